"""A segment's crop area estimate."""

import math
from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import NotReadyError
from workstation.core.estimation import Proportions, stratified_estimate
from workstation.core.legend import Legend
from workstation.core.methods import Method, MethodTable, Parameters
from workstation.store.records import Designation, Dot, Result
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.classes import UNCLASSIFIED, current_class_map, map_shares, strata_for_type_2_dots
from workstation.workflows.extension.extending import is_extended
from workstation.workflows.labels import decided_dots, verdicts
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment, covered, positions

_NOTABLE_GROWTH = 0.01
_NO_LOCAL_DOTS = "This is extended from other segments, and has no interval. Label dots here to correct it."
_NO_DESIGN = "The dots were not drawn by a design, so nothing corrects this result and it has no interval."


@dataclass(frozen=True)
class ClassEstimate:
    """Shares run from 0 to 1; `low` and `high` bound the 95 % interval. What is not known is None.

    `could_fall` and `could_rise` say how far the dots that were passed over could move `proportion`.
    """

    proportion: float
    standard_error: float | None
    low: float | None
    high: float | None
    hectares: float | None
    could_fall: float = 0.0
    could_rise: float = 0.0


@dataclass(frozen=True)
class Estimate:
    """`classes` add up to 1. `groups` has each parent class together with the classes under it.

    `hectares` is the area that was counted, and `excluded_share` the part of the segment that was not. Of that,
    `du_hectares` lie in fields marked DU. The `do_hectares` are among those counted, as other.
    """

    method: str
    classes: dict[str, ClassEstimate]
    groups: dict[str, ClassEstimate]
    dots: int
    hectares: float | None
    excluded_share: float
    cautions: tuple[str, ...]
    do_hectares: float | None = None
    du_hectares: float | None = None

    @property
    def rows(self) -> dict[str, ClassEstimate]:
        """The classes and then the groups, under the names that a table shows."""
        return self.classes | {f"all {name}": row for name, row in self.groups.items()}

    @property
    def basis(self) -> str:
        """What the estimate rests on, in a sentence or two."""
        dots = f" from {self.dots} dots" if self.dots else ""
        area = "" if self.hectares is None else f", over {self.hectares:,.0f} ha"
        excluded = f" {self.excluded_share:.1%} of the segment is not counted." if self.excluded_share else ""
        designated = f" DU fields leave out {self.du_hectares:,.1f} ha." if self.du_hectares else ""
        designated += f" DO fields add {self.do_hectares:,.1f} ha to other." if self.do_hectares else ""
        return f"{ESTIMATORS[self.method].title}{dots}{area}.{excluded}{designated}"


@dataclass(frozen=True, eq=False)
class _Figures:
    """What an estimator gives: arrays over the columns of `_membership`, and the inputs that they rest on."""

    shares: Proportions
    dots: int = 0
    swing: tuple[Floats, Floats] | None = None
    cautions: list[str] = field(default_factory=list)
    inputs: dict[str, str] = field(default_factory=dict)


def estimate(segment: Segment, method: str | None = None) -> Estimate:
    """Estimate each class's share and area, clustering and classifying first where the method needs it."""
    chosen = ESTIMATORS[method]
    inputs = results.fingerprint(segment, "imagery", "dots", "labels", "legend")
    figures = chosen.run(segment, chosen.configure({}))
    excluded, counted = segment.areas(segment.seen(), 2).tolist()
    hectares = counted if segment.grid.metres_per_pixel else None
    legend, rows = segment.project.legend, _rows(figures, hectares)
    classes = {crop.name: row for crop, row in zip(legend, rows, strict=False)}
    if (rest := 1 - sum(row.proportion for row in classes.values())) > 1e-9:
        classes[UNCLASSIFIED] = ClassEstimate(rest, None, None, None, hectares and rest * hectares)
    groups = {legend[parent].name: row for parent, row in zip(_parents(legend), rows[len(legend) :], strict=True)}
    excluded_share = excluded / (excluded + counted)
    designated = _designated_areas(segment) if hectares else (None, None)
    found = Estimate(
        chosen.name, classes, groups, figures.dots, hectares, excluded_share, tuple(figures.cautions), *designated
    )
    results.record(segment, Kind.ESTIMATE, chosen.name, {}, inputs | figures.inputs, found)
    return found


def current_estimate(segment: Segment) -> Estimate:
    """The latest estimate, made again by the same method if it is stale."""
    if result := results.fresh(segment, Kind.ESTIMATE):
        return estimate_of(result)
    stale = results.latest(segment, Kind.ESTIMATE)
    return estimate(segment, stale.method if stale else None)


def estimate_of(result: Result) -> Estimate:
    return converter.structure(result.summary, Estimate)


def _designated_areas(segment: Segment) -> tuple[float, float]:
    """The area that is counted as other for being DO, and the area in DU fields that is not counted."""
    if not segment.designated():
        return 0.0, 0.0
    unidentifiable = covered(segment.designated(Designation.DU), segment.grid.whole) & ~segment.seen()
    return float(segment.areas(segment.seen() & ~segment.frame(), 2)[1]), float(segment.areas(unidentifiable, 2)[1])


def _rows(figures: _Figures, hectares: float | None) -> list[ClassEstimate]:
    shares = figures.shares
    swing = figures.swing or np.zeros((2, len(shares.proportion)))
    rows = []
    for share, *interval, fall, rise in np.column_stack([*astuple(shares), *swing]).tolist():
        error, low, high = (None if np.isnan(figure) else figure for figure in interval)
        rows.append(ClassEstimate(share, error, low, high, hectares and share * hectares, fall, rise))
    return rows


def _procedure_1(segment: Segment, parameters: Parameters) -> _Figures:
    extended = is_extended(segment)
    if extended and len(verdicts(segment).keys() & {dot.id for dot in _sample(segment)}) < 2:
        return replace(_pixel_count(segment, parameters), cautions=[_NO_LOCAL_DOTS])
    if segment.dots and not _sample(segment):
        return replace(_pixel_count(segment, parameters), cautions=[_NO_DESIGN])
    # An extended map has seen none of the sample, so all of it can correct.
    dots = [dot for dot in _sample(segment) if dot.type == 2 or extended]
    _require_labels(segment, dots, "type 2 dots")
    mapped, count = strata_for_type_2_dots(segment)
    inputs = results.fingerprint(segment, "class map")
    areas, strata = segment.areas(np.where(segment.frame(), mapped, count), count + 1)[:-1], mapped[positions(dots)]
    return replace(_with_do_fields(segment, _stratified(segment, dots, areas.tolist(), strata)), inputs=inputs)


def _count_dots(segment: Segment, _: Parameters) -> _Figures:
    dots = _sample(segment) or list(segment.dots)
    _require_labels(segment, dots, "dots")
    figures = _stratified(segment, dots, [1.0], np.zeros(len(dots), int))
    if not dots[0].is_sampled:
        return _Figures(Proportions.without_interval(figures.shares.proportion), figures.dots, cautions=[_NO_DESIGN])
    return _with_do_fields(segment, figures)


def _pixel_count(segment: Segment, _: Parameters) -> _Figures:
    class_map, legend = current_class_map(segment), segment.project.legend
    inputs = results.fingerprint(segment, "class map")
    by_name = map_shares(segment, class_map)
    shares = np.array([by_name[crop.name] for crop in legend]) @ _membership(legend, [crop.id for crop in legend])
    caution = "Counting pixels is biased by the map's errors, so it has no interval."
    return _Figures(Proportions.without_interval(shares), cautions=[caution], inputs=inputs)


ESTIMATORS: MethodTable[Segment, _Figures] = MethodTable(
    Method("procedure-1", "Procedure 1", "The class map's areas, corrected by the type 2 dots.", _procedure_1),
    Method("dots", "Counting dots", "Each class's share of the labelled dots, with no map.", _count_dots),
    Method("pixel-count", "Counting pixels (biased)", "Each class's share of the map, uncorrected.", _pixel_count),
)


def _sample(segment: Segment) -> list[Dot]:
    """The dots that may correct an estimate."""
    frame = segment.frame()
    return [dot for dot in segment.dots if dot.is_sampled and frame[dot.row, dot.col]]


def _with_do_fields(segment: Segment, figures: _Figures) -> _Figures:
    """From shares of the sampled area to shares of all that is counted. DO fields are other, with no error."""
    legend, cautions = segment.project.legend, figures.cautions
    if (grown := 1 - min(dot.frame or math.inf for dot in segment.dots) / segment.frame().sum()) > _NOTABLE_GROWTH:
        cautions = [
            *cautions,
            f"{grown:.0%} of the area was not open to all the dots when they were drawn. Draw them afresh.",
        ]
    known = _designated_areas(segment)[0]
    sampled = 1 - known / segment.areas(segment.seen(), 2)[1] if known else 1.0
    added = (1 - sampled) * _membership(legend, [legend.other.id if legend.other else None])[0]
    proportion, error, low, high = (sampled * figure for figure in astuple(figures.shares))
    swing = figures.swing and (sampled * figures.swing[0], sampled * figures.swing[1])
    return replace(
        figures,
        shares=Proportions(proportion + added, error, low + added, high + added),
        swing=swing,
        cautions=cautions,
    )


def _require_labels(segment: Segment, dots: Sequence[Dot], what: str) -> None:
    if len(verdicts(segment).keys() & {dot.id for dot in dots}) < 2:
        remedy = "Label more dots." if dots else "Draw dots and label them first."
        raise NotReadyError(f"{segment.name} has fewer than two labelled {what}.", remedy)


def _stratified(segment: Segment, dots: Sequence[Dot], areas: Sequence[float], strata: Integers) -> _Figures:
    classes = verdicts(segment)
    membership = _membership(segment.project.legend, [classes.get(dot.id) for dot in dots])
    labelled = np.array([dot.id in classes for dot in dots])
    shares = stratified_estimate(areas, strata[labelled], membership[labelled])

    # Dots after the last one looked at are merely not reached; those before it were left out by choice.
    looked_at = decided_dots(segment)
    last = max(index for index, dot in enumerate(dots) if dot.id in looked_at)
    reached = np.arange(len(dots)) <= last
    passed_over = int((reached & ~labelled).sum())
    if not passed_over:
        return _Figures(shares, int(labelled.sum()))
    least, most = (
        stratified_estimate(areas, strata[reached], np.where(labelled[:, None], membership, guess)[reached]).proportion
        for guess in (0, 1)
    )
    swing = (shares.proportion - least).clip(0), (most - shares.proportion).clip(0)
    caution = (
        f"Sample dots passed over without a label: {passed_over}. They could move a class by up to "
        f"{100 * np.max(swing):.1f} points, so give each your best label."
    )
    return _Figures(shares, int(labelled.sum()), swing, [caution])


def _parents(legend: Legend) -> list[int]:
    return [crop.id for crop in legend if any(other.parent == crop.id for other in legend)]


def _membership(legend: Legend, class_ids: Sequence[int | None]) -> Floats:
    """For each class id, which of the legend's classes it is, and then which parents it is or falls under."""
    parents = _parents(legend)
    lineages = [[] if class_id is None else legend.lineage(class_id) for class_id in class_ids]
    return np.array(
        [[line[:1] == [it.id] for it in legend] + [it in line for it in parents] for line in lineages], float
    )
