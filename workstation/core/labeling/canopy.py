"""LIST's canopy codes, read from green numbers, and whether they fit a biostage. Both are reconstructions."""

import math

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.labeling.published import Region

NONE = "-1"
INDETERMINATE = "0"
LOW = "1"
MEDIUM = "2"
HIGH = "3"
SENESCING = "4"
STUBBLE = "5"
BARE_BELOW = 10.0
MEDIUM_FROM = 25.0
_GREEN_NUMBERS = {
    NONE: (-math.inf, BARE_BELOW),
    LOW: (BARE_BELOW, MEDIUM_FROM),
    MEDIUM: (MEDIUM_FROM, 50.0),
    HIGH: (50.0, math.inf),
}
# The biostages at which each is expected, and at which it is possible.
_LATE_CANOPIES = {SENESCING: ((5.0, 6.8), (4.3, 7.5)), STUBBLE: ((6.5, math.inf), (5.5, math.inf))}
_MEMORY_DAYS = 75
_CANOPY_PEAK = 30.0
_TURNED_SHARE = 0.65


def canopy_code(days: Floats, green_numbers: Floats, index: int) -> str:
    """The canopy on one of a pixel's dates. Only earlier dates can tell turning and stubble from thin and bare."""
    green = green_numbers[index]
    if np.isnan(green):
        return INDETERMINATE
    recent = green_numbers[(days < days[index]) & (days >= days[index] - _MEMORY_DAYS)]
    peak = np.nan_to_num(recent).max(initial=0)
    if peak >= _CANOPY_PEAK and green < _TURNED_SHARE * peak:
        return STUBBLE if green < BARE_BELOW else SENESCING
    return next(code for code, (_, below) in _GREEN_NUMBERS.items() if green < below)


def canopy_region(code: str, biostage: float, mean: float, deviation: float) -> Region:
    """Figure A-10, redrawn from a profile: expected within one deviation of its mean, and possible within two.

    As in the report, an indeterminate canopy counts as none, and a border belongs to the stage before it.
    """
    if code in _LATE_CANOPIES:
        is_expected, is_possible = [start < biostage <= end for start, end in _LATE_CANOPIES[code]]
    else:
        low, high = _GREEN_NUMBERS.get(code, _GREEN_NUMBERS[NONE])
        is_expected, is_possible = [low <= mean + reach and high > mean - reach for reach in (deviation, 2 * deviation)]
    if is_expected:
        return Region.BLANK
    return Region.DOTTED if is_possible else Region.BARRED
