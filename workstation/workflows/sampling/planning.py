"""Planning a sample that is stratified by the segment's own map."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError, NotReadyError
from workstation.core.estimation.designs import dots_by_stratum
from workstation.core.estimation.planning import (
    anticipated_shares,
    compromise_shares,
    dots_for_margins,
    expected_margins,
)
from workstation.core.estimation.sample import LEAST_DOTS
from workstation.core.legend import name_key
from workstation.core.listing import Cell, Listing
from workstation.core.words import counted, some_of
from workstation.store.records import BY_CLASS, STRATIFIED, Dot
from workstation.workflows.labels.dots import MOST_DOTS
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.own_map.state import mapped_areas, mapped_at, stratum_names
from workstation.workflows.project.derived import derived
from workstation.workflows.project.outside import OFF_THE_MAP
from workstation.workflows.project.segment import Segment, positions

USUAL_ACCURACY = 0.75
USUAL_LEAST = 10
_DOTS_THAT_TELL_THE_CLASSES = 20
_SAME_SHARE = 0.02


@dataclass(frozen=True)
class SamplePlan:
    """The dots that a stratified sample needs. Strata and classes go by name, and shares run from 0 to 1.

    Attributes:
        allocation: The dots to add in each stratum.
        has: The dots that each stratum has already.
        weights: Each stratum's share of the area.
        shares: Each class's expected share of the area.
        margins: Half the expected width of each class's 95 % interval, as a share of the area.
        random_dots: The size of a simple random sample that would meet the same margins.
    """

    allocation: dict[str, int]
    has: dict[str, int]
    weights: dict[str, float]
    shares: dict[str, float]
    margins: dict[str, float]
    random_dots: int

    @property
    def count(self) -> int:
        """How many dots to add in all."""
        return sum(self.allocation.values())

    @property
    def listings(self) -> list[Listing]:
        """The dots by stratum and the expected margins, as tables."""
        strata: list[list[Cell]] = [
            [name, 100 * self.weights[name], self.has[name], dots] for name, dots in self.allocation.items()
        ]
        classes: list[list[Cell]] = [
            [name, 100 * share, 100 * self.margins[name], 100 * self.margins[name] / share if share else None]
            for name, share in self.shares.items()
        ]
        about_dots = f"Add {counted(self.count, 'dot')}. A simple random sample would need {self.random_dots:,} in all."
        about_margins = "These margins hold if the map is as good as you expect. Plan again after labeling."
        return [
            Listing("Dots by stratum", ["stratum", "area, %", "dots now", "dots to add"], strata, about_dots),
            Listing("Expected margins", ["class", "share, %", "± points", "± % of its area"], classes, about_margins),
        ]


def plan_sample(
    segment: Segment,
    margin: float | None = None,
    *,
    relative_margin: float | None = None,
    classes: Iterable[str] = (),
    accuracy: float = USUAL_ACCURACY,
    least: int = USUAL_LEAST,
) -> SamplePlan:
    """Find the fewest dots in each class of your own map that give the wanted margins.

    Args:
        segment: A segment with an own map. The dots that it has are counted, and their labels used.
        margin: Half the width of each class's 95 % interval, as a share of the segment: 0.02 is 2 points.
        relative_margin: The same as a share of the class's own area, which suits rare crops. Both may be given.
        classes: The classes for which the margins must hold. By default, all.
        accuracy: How often the map is expected to be right where it shows a small class.
        least: The fewest dots in any stratum.

    Returns:
        The plan, whose `allocation` you can hand to `draw_dots`.
    """
    _check_wishes(margin, relative_margin, accuracy, least)
    strata, weights, pixels = _strata(segment)
    names, shares = _anticipated(segment, accuracy)
    shares = shares[strata]
    overall = weights @ shares
    wanted = np.minimum(margin or np.inf, relative_margin * overall.clip(1e-9) if relative_margin else np.inf)
    wanted = np.where(_chosen(names, [classes] if isinstance(classes, str) else list(classes)), wanted, np.inf)
    has = np.bincount(mapped_at(segment, positions(poolable_dots(segment))), minlength=strata.max() + 1)[strata]
    fewest = np.minimum(np.maximum(has, least), pixels)
    dots = dots_for_margins(weights, shares, wanted, fewest, np.minimum(pixels, MOST_DOTS + 1))
    # A draw is a sample of the whole only if it has dots in every stratum.
    added = np.minimum(np.maximum(dots - has, LEAST_DOTS * (dots > has).any()), (pixels - has).clip(0))
    if added.sum() + len(segment.dots) > MOST_DOTS:
        raise InputError(
            f"That would take more than {MOST_DOTS:,} dots.", "Allow a wider margin, or name fewer classes."
        )
    margins = expected_margins(weights, shares, added + has)
    at_random = dots_for_margins(np.ones(1), overall[None], wanted, np.array([LEAST_DOTS]), pixels.sum(keepdims=True))
    titles = [stratum_names(segment)[stratum] for stratum in strata]
    return SamplePlan(
        allocation=dict(zip(titles, added.tolist(), strict=True)),
        has=dict(zip(titles, has.tolist(), strict=True)),
        weights=dict(zip(titles, weights.tolist(), strict=True)),
        shares=dict(zip(names, overall.tolist(), strict=True)),
        margins=dict(zip(names, margins.tolist(), strict=True)),
        random_dots=int(at_random[0]),
    )


def allocate(segment: Segment, count: int, allocation: Mapping[str, int] | None, available: Integers) -> Integers:
    """The dots (strata,) of a draw, up to those `available`: as the `allocation` says, or else `count` shared out."""
    names = stratum_names(segment)
    if allocation is None:
        areas = mapped_areas(segment)
        shares = compromise_shares(areas / areas.sum(), _anticipated(segment, USUAL_ACCURACY)[1])
        return dots_by_stratum(shares, count, available)
    _chosen(names, list(allocation))
    by_key = {name_key(name): dots for name, dots in allocation.items()}
    sizes = np.minimum([by_key.get(name_key(name), 0) for name in names], available)
    thin = [name for name, size, most in zip(names, sizes, available, strict=True) if size < min(LEAST_DOTS, most)]
    if thin:
        raise InputError(f"The allocation has too few dots in {some_of(thin)}.", "Give every stratum two or more.")
    return np.asarray(sizes)


def poolable_dots(segment: Segment) -> list[Dot]:
    """The sample dots whose chances were equal within each class of the own map, as it is now."""
    dots = [dot for dot in segment.dots if dot.is_sampled]
    mapped = mapped_at(segment, positions(dots)).tolist()
    strata, weights, _ = _strata(segment)
    shares = dict(zip(strata.tolist(), weights.tolist(), strict=True))

    def is_poolable(dot: Dot, stratum: int) -> bool:
        if dot.design != STRATIFIED:
            return dot.design not in BY_CLASS
        return dot.stratum == stratum and abs(shares.get(stratum, 0) - dot.share) <= _SAME_SHARE * dot.share

    other_draws = {dot.draw for dot, stratum in zip(dots, mapped, strict=True) if not is_poolable(dot, stratum)}
    return [dot for dot in dots if dot.draw not in other_draws]


@derived()
def _strata(segment: Segment) -> tuple[Integers, Floats, Integers]:
    """The strata that have ground in the frame, their shares of it, and their numbers of pixels."""
    count = len(stratum_names(segment))
    codes = np.where(segment.frame(), mapped_at(segment, segment.grid.whole), count)
    areas = segment.areas(codes, count + 1)[:-1]
    strata = np.flatnonzero(areas)
    if not len(strata):
        remedy = "Check its fields that are marked not cropland (DO) or unidentifiable (DU)."
        raise NotReadyError(f"The segment {segment.name} has no ground left to sample.", remedy)
    return strata, areas[strata] / areas.sum(), segment.counts(codes, count + 1)[strata]


def _anticipated(segment: Segment, accuracy: float) -> tuple[list[str], Floats]:
    """The classes to plan for, and their expected shares (strata, classes). They are the map's until dots tell ours."""
    legend = segment.project.class_tree
    strata = stratum_names(segment)
    areas = mapped_areas(segment)
    classes = verdicts(segment)
    dots = [dot for dot in segment.dots if dot.is_sampled and dot.id in classes]
    names = [name for name, area in zip(strata[:-1], areas, strict=False) if area] or [OFF_THE_MAP]
    if len(dots) >= _DOTS_THAT_TELL_THE_CLASSES:
        on_the_map = {name_key(name) for name in names}
        in_use = {classes[dot.id] for dot in dots}
        names = [crop.name for crop in legend if crop.id in in_use or name_key(crop.name) in on_the_map]
    keys = [name_key(name) for name in names]
    named = np.equal.outer([name_key(name) for name in strata], keys).astype(float)
    counts = np.zeros(named.shape)
    for dot, stratum in zip(dots, mapped_at(segment, positions(dots)).tolist(), strict=True):
        counts[stratum] += np.equal(keys, name_key(legend[classes[dot.id]].name))
    overall = areas @ ((counts + named) / (counts + named).sum(axis=1, keepdims=True).clip(1))
    return names, anticipated_shares(named, overall / max(overall.sum(), 1e-12), accuracy, counts)


def _chosen(names: list[str], wanted: list[str]) -> list[bool]:
    """Which of the `names` are wanted; all, if none is named."""
    for name in wanted:
        if name_key(name) not in map(name_key, names):
            raise InputError(f"There is no class called {name!r} to plan for.", f"Choose from {some_of(names, 20)}.")
    return [not wanted or name_key(name) in map(name_key, wanted) for name in names]


def _check_wishes(margin: float | None, relative_margin: float | None, accuracy: float, least: int) -> None:
    if margin is None and relative_margin is None:
        raise InputError("A plan needs a margin.", "Give one in points, or as a share of each class's own area.")
    if margin is not None and not 0 < margin < 1:
        raise InputError(f"No interval can be ±{100 * margin:g} points.", "Give a margin between 0 and 100 points.")
    if relative_margin is not None and not 0 < relative_margin <= 1:
        raise InputError(f"The relative margin cannot be {100 * relative_margin:g} %.", "Give one from 1 to 100 %.")
    if not 0 <= accuracy < 1:
        raise InputError(f"A map's accuracy cannot be {100 * accuracy:g} %.", "Give one from 0 to 99 %.")
    if least < LEAST_DOTS:
        raise InputError(f"A stratum cannot do with {counted(least, 'dot')}.", "Allow it two or more.")
