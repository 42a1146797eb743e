"""How the cascade's map and estimate firm up as the season goes on."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification import Training
from workstation.core.classification.cascade import Cascade
from workstation.core.errors import NotReadyError
from workstation.core.estimation import assisted_estimate
from workstation.core.geometry import Window
from workstation.core.listing import Cell, Listing
from workstation.core.parallel import one_thread_for_algebra
from workstation.core.progress import quietly, tracked
from workstation.core.signature import OWN_MAP, UNDATED, Channel
from workstation.store.records import Dot
from workstation.workflows import results
from workstation.workflows.classification.classifying import current_class_map, current_training
from workstation.workflows.classification.multistage import CASCADE
from workstation.workflows.classification.recipes import classifier_for, recipe_of, training_source
from workstation.workflows.estimation.classic import correcting_dots
from workstation.workflows.estimation.estimating import Estimate, described_estimate
from workstation.workflows.estimation.model import other_teachers
from workstation.workflows.estimation.shares import EstimatedShares, shares_from
from workstation.workflows.labels.standing import standing_labels
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.results import Kind
from workstation.workflows.sampling.designs import BALANCED
from workstation.workflows.sampling.labelled_sample import Labelled, indicators_of, sums_of

_FOLDS = 10
_MOST_PIXELS = 70_000
_ABOUT = (
    "Each row has only the imagery up to its date. Its shares are the cascade's, corrected by dots that it had not "
    "learned from, with 95 % intervals that hold for one date at a time."
)
_NO_SAMPLE = "No sample dots correct these shares of the map, so they are biased and have no interval."


@dataclass(frozen=True)
class DatedEstimate:
    """What the cascade says with the imagery up to one date. Shares run from 0 to 1.

    Attributes:
        date: The last date that is used, or None before any imagery.
        seen: The share of the ground that has been clear by then.
        settled: The share of the ground that has its final class.
        mapped: Each class's share of the map, by name.
        estimate: Those shares as the sample dots correct them, or None without such dots.
        hindsight: How many of the dots were labelled after later imagery was taken.
        classes: The map (rows, cols), thinned if it is large. It has each pixel's class id, 0 where nothing is known
            yet, and -1 where the pixel is not counted.
    """

    date: datetime.date | None
    seen: float
    settled: float
    mapped: dict[str, float]
    estimate: Estimate | None
    hindsight: int
    classes: Integers = field(compare=False, repr=False)


@dataclass(frozen=True)
class SeasonEstimates:
    """A segment's estimates through the season.

    Attributes:
        dates: The estimate before any imagery, and then that after each date.
        cautions: The cautions that go with them all.
    """

    dates: tuple[DatedEstimate, ...]
    cautions: tuple[str, ...]

    @property
    def listing(self) -> Listing:
        """A table with a row for each date, in percent."""
        last = self.dates[-1]
        names = list(last.estimate.rows if last.estimate else last.mapped)
        rows: list[list[Cell]] = [
            [str(dated.date or "before any"), f"{100 * dated.seen:.0f}", f"{100 * dated.settled:.0f}", *_cells(dated)]
            for dated in self.dates
        ]
        header = ["imagery up to", "seen, %", "map as at the end, %", *(f"{name}, %" for name in names)]
        remark = f"{_ABOUT} {last.estimate.covers}" if last.estimate else ""
        return Listing("Date by date", header, rows, remark)


def _cells(dated: DatedEstimate) -> list[str]:
    if dated.estimate is None:
        return [f"{100 * share:.1f}" for share in dated.mapped.values()]
    rows = dated.estimate.rows.values()
    return [f"{100 * row.proportion:.1f} ({100 * (row.low or 0):.0f}-{100 * (row.high or 0):.0f})" for row in rows]


def estimate_by_date(segment: Segment) -> SeasonEstimates:
    """Work out what the cascade would have said on each date, with the imagery up to then and today's labels.

    Args:
        segment: A segment that was last classified by the method "cascade".

    Returns:
        The estimates, in the order of their dates.
    """
    latest = results.latest(segment, Kind.CLASSES)
    if latest is None or latest.method != CASCADE:
        raise NotReadyError(f"{segment.name} has no class map by the cascade.", "Classify by the cascade first.")
    current_class_map(segment)
    with one_thread_for_algebra():
        return _estimate_by_date(segment)


@dataclass(frozen=True, eq=False)
class _Trained:
    """A cascade, and the legend's id of each class that it gives chances for."""

    cascade: Cascade
    class_ids: list[int]

    @classmethod
    def on(cls, segment: Segment, training: Training, parameters: dict[str, Any]) -> "_Trained":
        with quietly():  # The map has given its notices.
            ids, cascade = classifier_for(segment, CASCADE, training, parameters)
        assert isinstance(cascade, Cascade)
        return cls(cascade, [ids[index] for index in cascade.classes])

    def chances(self, segment: Segment, pixels: Floats) -> Floats:
        """The chances (stages + 1, pixels, the legend's classes) of `pixels` (pixels, channels)."""
        indicators = indicators_of(segment.project.class_tree, self.class_ids).astype(np.float32)
        return np.array([chances @ indicators for chances in self.cascade.chances(pixels)])


@derived()
def _estimate_by_date(segment: Segment) -> SeasonEstimates:
    recipe, parameters = recipe_of(segment, results.require(segment, Kind.CLASSES))
    with quietly():
        training = current_training(segment)
    whole = _Trained.on(segment, training, parameters)
    window = segment.grid.whole.thinned(_MOST_PIXELS)
    pixels = segment.pixels(whole.cascade.channels, window)
    source = training_source(segment, CASCADE, recipe)
    has_learned_from_dots = source in ("labels", "dots")
    try:
        labelled = Labelled.of(segment) if has_learned_from_dots else correcting_dots(segment)
    except NotReadyError:
        labelled = None
    dates = [None, *(stage.date for stage in whole.cascade.stages)]
    estimates: list[Estimate | None] = [None] * len(dates)
    if labelled:
        folds = [whole]
        if has_learned_from_dots:
            folds = _cross_fitted(labelled, training.channels, parameters, with_fields=source == "labels")
        estimates = [described_estimate(segment, "assisted", one) for one in _shares(labelled, folds, pixels, window)]
    maps = list(_maps(segment, whole, pixels, window))
    is_counted = segment.seen()[window.slices]
    labelled_on = _days_of_labels(segment)
    legend = segment.project.class_tree
    found = [
        DatedEstimate(
            date=date,
            seen=_share(is_seen, is_counted),
            settled=_share(classes == maps[-1][0], is_counted),
            mapped={crop.name: _share(classes == crop.id, is_counted) for crop in legend},
            estimate=estimate,
            hindsight=_with_hindsight(segment, date, labelled_on),
            classes=classes,
        )
        for date, (classes, is_seen), estimate in zip(dates, maps, estimates, strict=True)
    ]
    if UNDATED in dates:
        # A layer without a date, such as elevation, is known before any imagery.
        found = [replace(found[1], date=None), *found[2:]]
    own = estimates[-1].cautions if estimates[-1] else (_NO_SAMPLE,)
    return SeasonEstimates(tuple(found), (*_hindsight_cautions(segment, found, len(labelled_on), source), *own))


def _cross_fitted(
    labelled: Labelled, channels: tuple[Channel, ...], parameters: dict[str, Any], *, with_fields: bool
) -> list[_Trained]:
    """A cascade for each fold of the sample dots, which has learned from all the labels but that fold's."""
    segment = labelled.segment
    others, other_classes = other_teachers(labelled, with_fields=with_fields)
    rows, cols = np.hstack([positions(labelled.dots), others])
    samples = segment.pixels(channels, (rows, cols))
    classes = np.array([*(labelled.classes[dot.id] for dot in labelled.dots), *other_classes])
    count = min(_FOLDS, len(labelled.dots))
    folds = np.concatenate([np.arange(len(labelled.dots)) % count, np.full(len(other_classes), -1)])
    return [
        _Trained.on(
            segment, Training.from_samples(channels, samples[folds != fold], classes[folds != fold]), parameters
        )
        for fold in tracked(range(count), "Holding dots back")
    ]


def _shares(labelled: Labelled, folds: list[_Trained], pixels: Floats, window: Window) -> Iterator[EstimatedShares]:
    """The difference estimate before any date and after each. Every fold predicts its own dots and a part of the area.

    `pixels` (rows, cols, channels) are those of the `window`.
    """
    segment = labelled.segment
    sums = sums_of(segment.project.class_tree)
    weights = labelled.ground_weights(window)
    order = np.random.default_rng(0).permutation(np.count_nonzero(weights))
    ground = pixels[weights > 0][order]
    weights = weights[weights > 0][order] / weights.sum()
    overall: Any = 0.0
    squares: Any = 0.0
    parts = len(folds) if len(folds) > 1 else _FOLDS
    for index in tracked(range(parts), "Estimating date by date"):
        part = slice(index, None, parts)
        chances = folds[index % len(folds)].chances(segment, ground[part])
        overall += weights[part] @ chances
        squares += weights[part] @ (chances @ sums) ** 2
    thinning_variance = (squares - (overall @ sums) ** 2).clip(0) * (1 - 1 / window.step**2) / len(weights)
    at_dots = _predicted(segment, folds, labelled.dots)
    passed_over = _predicted(segment, folds, labelled.passed_over)
    for predicted, mean, variance, passed in zip(at_dots, overall, thinning_variance, passed_over, strict=True):
        shares = assisted_estimate(
            labelled.sample, labelled.indicators, predicted, mean, sums=sums, overall_variance=variance
        )
        yield replace(shares_from(labelled, shares, passed @ sums), predicted=predicted)


def _predicted(segment: Segment, folds: list[_Trained], dots: list[Dot]) -> Floats:
    """The chances (stages + 1, dots, classes) that each dot gets from its fold."""
    cascade = folds[0].cascade
    found = np.empty((len(cascade.stages) + 1, len(dots), len(segment.project.class_tree)))
    if dots:
        pixels = segment.pixels(cascade.channels, positions(dots))
        for index, trained in enumerate(folds):
            found[:, index :: len(folds)] = trained.chances(segment, pixels[index :: len(folds)])
    return found


def _maps(segment: Segment, trained: _Trained, pixels: Floats, window: Window) -> Iterator[tuple[Integers, Booleans]]:
    """The class ids (rows, cols) before any date and after each, and which pixels have been clear by then."""
    cascade = trained.cascade
    other = segment.project.class_tree.other
    is_counted = segment.seen()[window.slices]
    in_frame = segment.frame()[window.slices]
    is_known = np.isfinite(pixels[..., -1]) & (cascade.channels[-1] == OWN_MAP)
    is_seen = np.zeros(window.shape, bool)
    every = cascade.chances(pixels.reshape(-1, len(cascade.channels)))
    for stage, chances in zip(tracked([None, *cascade.stages], "Mapping date by date"), every, strict=True):
        if stage:
            is_clear = np.isfinite(pixels[..., stage.channels]).any(axis=-1)
            is_known = is_known | is_clear
            is_seen = is_seen | (is_clear & (stage.date != UNDATED))
        classes = np.array(trained.class_ids, np.int16)[chances.argmax(axis=1)].reshape(window.shape) * is_known
        classes[~in_frame] = other.id if other else 0
        classes[~is_counted] = -1
        yield classes, is_seen


def _share(chosen: Booleans, among: Booleans) -> float:
    return float(chosen[among].mean()) if among.any() else 0.0


def _days_of_labels(segment: Segment) -> list[str]:
    """The day on which each label was entered. One that has no time may be of any day."""
    labels = standing_labels(segment).values()
    return [label.time[:10] or str(datetime.date.max) for label in labels if label.verdict]


def _with_hindsight(segment: Segment, date: datetime.date | None, labelled_on: list[str]) -> int:
    later = [own.date for own in segment.acquisitions if own.usable and own.date > (date or UNDATED)]
    return sum(day >= str(later[0]) for day in labelled_on) if later else 0


def _hindsight_cautions(segment: Segment, found: list[DatedEstimate], labels: int, source: str) -> Iterator[str]:
    late = [dated for dated in found if dated.hindsight]
    if late:
        rows = f"every row up to {late[-1].date}" if late[-1].date else "the row before any imagery"
        count = "All" if late[-1].hindsight == labels else f"At least {late[-1].hindsight} of the"
        yield (
            f"{count} {labels} labels were given with hindsight for {rows}: they were entered after later imagery was "
            "taken. At the time, crops would have been harder to label without a visit, and the intervals do not "
            "allow for that."
        )
    if len(found) > 2 and any(dot.design == BALANCED for dot in segment.dots):
        yield "Balanced dots are placed by all the imagery at hand, which may have steadied the early figures."
    if source == "clusters":
        yield "The cascade learned from clusters, which were found with hindsight, on all its dates together."
    elif source in ("extension", "signatures"):
        yield "The cascade learned from labels that were given elsewhere, perhaps with hindsight."
    elif source in ("labels", "fields") and segment.classed_fields:
        yield "The cascade also learned from fields, whose classes may have been given with hindsight."
