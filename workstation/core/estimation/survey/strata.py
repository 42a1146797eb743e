"""Strata of counties, from thresholds or quantiles of their statistics (LARS part B.1)."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError

MOST_STRATA = 100
_EQUAL_PARTS = {"median": 2, "terciles": 3, "quartiles": 4, "quintiles": 5, "deciles": 10}
_SYNTAX = 'Write it like "farm size: 190", "corn / farmland: 40%, 60%" or "wheat: quartiles".'
# A slash inside brackets belongs to a unit, as in "yield (t/ha)".
_DIVISION = re.compile(r"/(?![^(\[]*[)\]])")


@dataclass(frozen=True)
class Split:
    """A column, or the ratio of two, cut at `limits`: values or, `by_rank`, percentiles of the counties."""

    columns: tuple[str, ...]
    limits: tuple[float, ...]
    by_rank: bool = False

    @classmethod
    def parse(cls, text: str) -> "Split":
        variable, _, rule = (part.strip() for part in text.rpartition(":"))
        columns = tuple(name.strip() for name in _DIVISION.split(variable))
        if not all(columns) or len(columns) > 2:
            raise InputError(f"{text!r} does not name a column, or a ratio of two, before a colon.", _SYNTAX)
        parts = _EQUAL_PARTS.get(rule.lower())
        if parts:
            return cls(columns, tuple(100 * part / parts for part in range(1, parts)), by_rank=True)
        if re.search(r"\d,\d{3}(?!\d)", rule):
            remedy = "Write thousands without a separator, and put a space after a comma between limits."
            raise InputError(f"The comma in {rule!r} is ambiguous.", remedy)
        words = [word.strip() for word in rule.split(",")]
        ranked = {word.endswith("%") for word in words}
        try:
            limits = sorted({float(word.removesuffix("%")) for word in words})
        except ValueError:
            raise InputError(f"{rule!r} is no list of limits.", _SYNTAX) from None
        low, high = (0, 100) if True in ranked else (-math.inf, math.inf)
        if len(ranked) > 1 or not all(low < limit < high for limit in limits):
            raise InputError(f"{rule!r} is neither all numbers nor all percentiles between 0 and 100.", _SYNTAX)
        return cls(columns, tuple(limits), ranked.pop())

    @property
    def variable(self) -> str:
        return " / ".join(self.columns)

    def values(self, statistics: Mapping[str, Floats]) -> Floats:
        """A county with none of the denominator, such as farmland, has a ratio of 0."""
        values, *divisors = (np.asarray(statistics[column], float) for column in self.columns)
        for divisor in divisors:
            values = np.divide(values, divisor, out=np.zeros(len(values)), where=divisor != 0)
        return values

    def thresholds(self, values: Floats) -> Floats:
        return np.unique(np.percentile(values, self.limits) if self.by_rank else np.array(self.limits))


def form_strata(splits: Sequence[Split], statistics: Mapping[str, Floats], counties: int) -> tuple[Integers, list[str]]:
    """Each county's stratum (counties,), and each stratum's definition.

    The strata are those combinations of the splits' classes that hold a county. A value on a limit goes below it.
    """
    if not splits:
        return np.zeros(counties, int), ["all counties"]
    values = [split.values(statistics) for split in splits]
    thresholds = [split.thresholds(own) for split, own in zip(splits, values, strict=True)]
    classes = np.column_stack([np.searchsorted(*pair) for pair in zip(thresholds, values, strict=True)])
    combinations, strata = np.unique(classes, axis=0, return_inverse=True)
    if len(combinations) > MOST_STRATA:
        cause = f"The limits make {len(combinations):,} strata; the most is {MOST_STRATA}."
        raise InputError(cause, "Use fewer variables, or fewer limits.")
    return strata.ravel(), [", ".join(map(_definition, splits, thresholds, row)) for row in combinations.tolist()]


def _definition(split: Split, thresholds: Floats, index: int) -> str:
    limits = [np.format_float_positional(limit, 4, fractional=False, trim="-") for limit in thresholds]
    if index == 0:
        return f"{split.variable} up to {limits[0]}"
    return f"{split.variable} over {limits[index - 1]}" + (f" to {limits[index]}" if index < len(limits) else "")
