"""The simulated county's calendars: how much green leaf and dead matter each cover carries through the year."""

from dataclasses import dataclass
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats

YEAR = 2024

# When the average wheat field reaches Robertson biostages 1 to 7.
STAGE_DATES = (
    date(YEAR, 5, 2),  # planting
    date(YEAR, 5, 15),  # emergence
    date(YEAR, 6, 12),  # jointing
    date(YEAR, 7, 1),  # heading
    date(YEAR, 7, 22),  # soft dough
    date(YEAR, 8, 6),  # ripe
    date(YEAR, 8, 18),  # harvest
)


def day_of_year(when: date) -> int:
    return when.timetuple().tm_yday


@dataclass(frozen=True)
class Calendar:
    """A season as turning points, joined by straight lines.

    Each point is a day of the year, the green leaf area index, and the share of the ground under dead matter.
    """

    points: tuple[tuple[int, float, float], ...]

    def on(self, days: ArrayLike) -> Floats:
        """The leaf area index and the share of dead matter on these days of the year, stacked in that order."""
        turning_days, *curves = np.transpose(self.points)
        return np.array([np.interp(np.asarray(days), turning_days, curve) for curve in curves], dtype=np.float32)

    def earlier(self, days: int) -> "Calendar":
        return Calendar(tuple((day - days, leaf_area, dead) for day, leaf_area, dead in self.points))


def _day(month: int, day: int) -> int:
    return day_of_year(date(YEAR, month, day))


_PLANTING, _EMERGENCE, _JOINTING, _HEADING, _SOFT_DOUGH, _RIPE, _HARVEST = map(day_of_year, STAGE_DATES)

WHEAT = Calendar(
    (
        (_PLANTING, 0.0, 0.0),
        (_EMERGENCE, 0.05, 0.0),
        (_EMERGENCE + 14, 0.5, 0.0),
        (_JOINTING, 1.9, 0.0),
        (_HEADING, 3.4, 0.1),
        (_SOFT_DOUGH, 1.5, 0.55),
        (_RIPE, 0.15, 0.8),
        (_HARVEST - 1, 0.03, 0.8),
        (_HARVEST, 0.02, 1.0),  # the combine spreads bright straw over everything
        (_HARVEST + 35, 0.25, 0.55),  # the stubble weathers and spilled grain sprouts
    )
)
BARLEY = WHEAT.earlier(7)
CORN = Calendar(
    (
        (_day(5, 24), 0.0, 0.0),
        (_day(6, 12), 0.3, 0.0),
        (_day(7, 2), 1.7, 0.0),
        (_day(7, 24), 4.0, 0.0),
        (_day(8, 20), 3.8, 0.1),
        (_day(9, 14), 2.0, 0.5),
        (_day(10, 5), 0.1, 0.85),
    )
)
SOYBEANS = Calendar(
    (
        (_day(6, 1), 0.0, 0.0),
        (_day(6, 20), 0.3, 0.0),
        (_day(7, 6), 1.1, 0.0),
        (_day(8, 2), 3.9, 0.0),
        (_day(8, 24), 3.8, 0.05),
        (_day(9, 14), 1.0, 0.45),
        (_day(9, 28), 0.0, 0.5),
    )
)
# Cut three times, and growing back after each.
ALFALFA = Calendar(
    (
        (_day(4, 15), 0.1, 0.4),
        (_day(6, 13), 3.8, 0.2),
        (_day(6, 14), 0.4, 0.6),
        (_day(7, 21), 3.3, 0.3),
        (_day(7, 22), 0.4, 0.6),
        (_day(8, 31), 2.7, 0.3),
        (_day(9, 1), 0.4, 0.6),
        (_day(10, 10), 1.4, 0.5),
    )
)
# Weeds come up, and are tilled under twice.
FALLOW = Calendar(
    (
        (_day(5, 1), 0.0, 0.4),
        (_day(6, 15), 0.35, 0.35),
        (_day(6, 16), 0.0, 0.15),
        (_day(8, 5), 0.3, 0.15),
        (_day(8, 6), 0.0, 0.0),
        (_day(10, 1), 0.1, 0.0),
    )
)
GRASS = Calendar(((_day(4, 15), 0.1, 0.8), (_day(6, 18), 1.8, 0.6), (_day(8, 5), 1.2, 0.7), (_day(10, 15), 0.4, 0.85)))
TREES = Calendar(((_day(4, 28), 0.2, 0.6), (_day(6, 8), 3.6, 0.6), (_day(9, 5), 3.2, 0.6), (_day(10, 20), 0.3, 0.7)))
BARE = Calendar(((_day(1, 1), 0.0, 0.0),))
