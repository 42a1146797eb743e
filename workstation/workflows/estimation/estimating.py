"""A segment's crop area estimate."""

from collections.abc import Callable
from dataclasses import astuple, dataclass, field, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError, NotReadyError
from workstation.core.estimation.assisted import dots_for_margin
from workstation.core.labeling.scrutiny import Scrutiny
from workstation.core.legend import sown_title
from workstation.core.methods import Method, MethodTable, Parameters
from workstation.core.sowing import Sowings, sowing_note, sowings_in
from workstation.store.records import STRATIFIED, Result
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.classification.state import UNCLASSIFIED
from workstation.workflows.clusters.training_pixels import is_labelled
from workstation.workflows.estimation import classic
from workstation.workflows.estimation.assisted import assisted_shares
from workstation.workflows.estimation.by_own_map import stratified_shares
from workstation.workflows.estimation.checked import SegmentChecks, covered_by, with_checks
from workstation.workflows.estimation.shares import EstimatedShares, designated_areas
from workstation.workflows.labels.scrutiny import scrutiny_of
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind, is_extended
from workstation.workflows.sampling.labelled_sample import Labelled, ceilings_of, parents_in, sample_dots

_NO_LOCAL_DOTS = "This is extended from other segments, and has no interval. Label dots here to correct it."
_NO_DESIGN = "There is no random sample of labelled dots, so nothing corrects this result and it has no interval."


@dataclass(frozen=True)
class ClassEstimate:
    """One class's estimate in a segment. Shares run from 0 to 1, and what is not known is None.

    Attributes:
        proportion, standard_error: The class's share of the counted area, and its standard error.
        low, high: The ends of the share's 95 % interval.
        hectares: The class's area.
        could_fall, could_rise: How far the dots that were passed over could move the share.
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
    """The areas of a segment's classes. Hectares are None where the size of a pixel is not known.

    Attributes:
        method: The name of the estimator.
        classes: Each class's estimate, by name. Their shares add up to 1.
        groups: The estimate of each parent class together with the classes under it.
        dots: How many labelled dots it rests on.
        hectares: The area that was counted.
        excluded_share: The part of the segment, from 0 to 1, that was not counted.
        cautions: Why the intervals may mislead, and what to do about it.
        do_hectares: The area of the fields marked DO, which is counted as other.
        du_hectares: The area of the fields marked DU, which is not counted.
        covers: What the intervals assume of the labels, in words.
        checks: What the checks of the labels found, or None without any.
        scrutiny: How the labels compare with the machine's classes, if any proposal was accepted.
        sown: Each crop's sown area, where the legend's classes name crops. Its share of the land may exceed 1.
        sowings: The classes that count toward each crop, and how many times.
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
    covers: str = ""
    checks: SegmentChecks | None = None
    scrutiny: Scrutiny | None = None
    sown: dict[str, ClassEstimate] = field(default_factory=dict)
    sowings: Sowings = field(default_factory=dict)

    @property
    def rows(self) -> dict[str, ClassEstimate]:
        """The classes, the groups and the sown crops, under the names that a table shows."""
        groups = {f"all {name}": row for name, row in self.groups.items()}
        return self.classes | groups | {sown_title(name): row for name, row in self.sown.items()}

    @property
    def margin(self) -> float | None:
        """Half the width of the widest class's interval, as a share, or None if there is no interval."""
        widths = [row.high - row.low for row in self.classes.values() if row.high is not None and row.low is not None]
        return max(widths) / 2 if widths else None

    def dots_for(self, margin: float) -> int:
        """Return about how many more labelled dots would bring every class's interval within ± `margin`, a share.

        Any checks must grow in the same proportion.
        """
        if not 0 < margin < 1:
            raise InputError(f"No interval can be ±{100 * margin:g} points.", "Give a margin between 0 and 100 points.")
        if self.margin is None:
            remedy = "Draw dots and label them, and estimate by a method that uses them."
            raise NotReadyError("This estimate has no interval to narrow.", remedy)
        return dots_for_margin(self.dots, self.margin, margin)

    @property
    def _comparison(self) -> str:
        """How often the labels differ from the machine, unless no proposal was accepted or a caution says it."""
        summary = self.scrutiny.summary if self.scrutiny else ""
        return "" if any(summary in caution for caution in self.cautions) else summary

    @property
    def basis(self) -> str:
        """What the estimate rests on, in a sentence or two."""
        dots = f" from {self.dots} dots" if self.dots else ""
        area = "" if self.hectares is None else f", over {self.hectares:,.0f} ha"
        title = ESTIMATORS[self.method if self.dots else "pixel-count"].title
        sentences = [f"{title}{dots}{area}."]
        if self.excluded_share:
            sentences.append(f"{self.excluded_share:.1%} of the segment is not counted.")
        if self.du_hectares:
            sentences.append(
                f"Of that, {self.du_hectares:,.1f} ha lie outside the district, or are unidentifiable (DU)."
            )
        if self.do_hectares:
            sentences.append(f"Fields that are not cropland (DO) add {self.do_hectares:,.1f} ha to other.")
        return " ".join(filter(None, [*sentences, self.covers, self._comparison, sowing_note(self.sowings)]))


def estimate(segment: Segment, method: str | None = None) -> Estimate:
    """Estimate each class's share and area, clustering and classifying first where the method needs it.

    Args:
        segment: A segment with labelled dots.
        method: "assisted", "procedure-1", "regression", "stratified", "dots" or "pixel-count". The default is
            "assisted" or, in a segment without imagery, "stratified".

    Returns:
        The estimate, which is also recorded in the project.
    """
    chosen = ESTIMATORS[method]
    if chosen is ESTIMATORS.default:
        chosen = ESTIMATORS[default_estimator(segment)]
    with results.recording() as inputs:
        shares = chosen.run(segment, chosen.configure({}))
        found = described_estimate(segment, chosen.name, shares)
        results.record(segment, Kind.ESTIMATE, chosen.name, {}, inputs, found)
    return found


def running_estimate(segment: Segment) -> Estimate:
    """The default estimate from the labels so far. It is not recorded, and so disturbs nothing."""
    shares = _assisted(segment) if segment.acquisitions else _stratified(segment)
    return described_estimate(segment, default_estimator(segment), shares)


def unrecorded_estimate(segment: Segment, method: str) -> Estimate:
    """The estimate by one method, which leaves the segment's recorded estimate as it is."""
    chosen = ESTIMATORS[method]
    if chosen is ESTIMATORS.default:
        return running_estimate(segment)
    return described_estimate(segment, chosen.name, chosen.run(segment, chosen.configure({})))


def default_estimator(segment: Segment) -> str:
    """Without imagery there is no model to assist, and the own map takes its place."""
    return ESTIMATORS.default.name if segment.acquisitions else STRATIFIED


def described_estimate(segment: Segment, method: str, estimated: EstimatedShares) -> Estimate:
    """An estimator's shares by name, corrected by any checks, with their hectares and cautions."""
    excluded, counted = segment.areas(segment.seen(), 2).tolist()
    hectares = counted if segment.grid.metres_per_pixel else None
    legend = segment.project.class_tree
    names = [crop.name for crop in legend] + [f"all {legend[parent].name}" for parent in parents_in(legend)]
    sowings = sowings_in(legend)
    estimated, checks = with_checks(segment, estimated, [*names, *map(sown_title, sowings)])
    rows = _rows(estimated, ceilings_of(legend), hectares)
    classes = {crop.name: row for crop, row in zip(legend, rows, strict=False)}
    rest = 1 - sum(row.proportion for row in classes.values())
    if rest > 1e-6:
        classes[UNCLASSIFIED] = ClassEstimate(rest, None, None, None, hectares and rest * hectares)
    groups = {legend[parent].name: row for parent, row in zip(parents_in(legend), rows[len(legend) :], strict=False)}
    sown = dict(zip(sowings, rows[len(names) :], strict=True))
    do_hectares, du_hectares = designated_areas(segment) if hectares else (None, None)
    scrutiny = scrutiny_of(segment)
    # Checks measure the errors of the accepted labels with all the others.
    unexamined = [] if checks and checks.is_applied else scrutiny.cautions
    return Estimate(
        method=method,
        classes=classes,
        groups=groups,
        dots=estimated.dots,
        hectares=hectares,
        excluded_share=excluded / (excluded + counted),
        cautions=(*unexamined, *estimated.cautions),
        do_hectares=do_hectares,
        du_hectares=du_hectares,
        covers=covered_by(estimated.shares, checks),
        checks=checks,
        scrutiny=scrutiny if scrutiny.accepted else None,
        sown=sown,
        sowings=sowings,
    )


def current_estimate(segment: Segment) -> Estimate:
    """The latest estimate, made again by the same method if it is stale."""
    result = results.fresh(segment, Kind.ESTIMATE)
    if result:
        return estimate_of(result)
    stale = results.latest(segment, Kind.ESTIMATE)
    return estimate(segment, stale.method if stale else None)


def has_map_to_count(segment: Segment) -> bool:
    """Whether there is an estimate, without an interval, even though no dot has a label."""
    return is_extended(segment) or (not segment.dots and results.latest(segment, Kind.CLASSES) is not None)


def estimate_of(result: Result) -> Estimate:
    return converter.structure(result.summary, Estimate)


def _rows(estimated: EstimatedShares, ceilings: Floats, hectares: float | None) -> list[ClassEstimate]:
    shares = estimated.shares
    swing = np.zeros((2, len(shares.proportion))) if estimated.swing is None else estimated.swing
    rows = []
    for share, *interval, fall, rise in (np.column_stack([*astuple(shares), *swing]) * ceilings[:, None]).tolist():
        error, low, high = (None if np.isnan(value) else value for value in interval)
        rows.append(ClassEstimate(share, error, low, high, hectares and share * hectares, fall, rise))
    return rows


def _assisted(segment: Segment) -> EstimatedShares:
    return assisted_shares(Labelled.of(segment))


def _stratified(segment: Segment) -> EstimatedShares:
    return stratified_shares(Labelled.of(segment))


def _with_a_sample(
    estimator: Callable[[Segment], EstimatedShares],
    otherwise: Callable[[Segment], EstimatedShares] = classic.count_pixels,
) -> Callable[[Segment, Parameters], EstimatedShares]:
    """Where there is something to map from but no sample to correct by, there is still a bare estimate."""

    def run(segment: Segment, _: Parameters) -> EstimatedShares:
        sample = sample_dots(segment)
        is_uncorrected = is_extended(segment) and len(verdicts(segment).keys() & {dot.id for dot in sample}) < 2
        if is_uncorrected and otherwise is classic.count_pixels:
            return replace(otherwise(segment), cautions=[_NO_LOCAL_DOTS])
        if not sample and is_labelled(segment):
            return replace(otherwise(segment), cautions=[_NO_DESIGN])
        return estimator(segment)

    return run


ESTIMATORS: MethodTable[Segment, EstimatedShares] = MethodTable(
    Method(
        "assisted",
        "Assisted estimate",
        "A model of every pixel, corrected by its misses at the dots. The most precise.",
        _with_a_sample(_assisted),
    ),
    Method(
        "procedure-1",
        "Procedure 1",
        "The areas of a map from clusters, corrected by the type 2 dots.",
        _with_a_sample(classic.procedure_1),
    ),
    Method(
        "regression",
        "Regression estimate",
        "The type 2 dots, regressed on what that map shows around them.",
        _with_a_sample(classic.regression),
    ),
    Method(
        STRATIFIED,
        "Stratified by your own map",
        "The areas of your own map, corrected by the dots, as Olofsson et al. (2014) advise.",
        lambda segment, _: _stratified(segment),
    ),
    Method(
        "dots",
        "Counting dots",
        "Each class's share of the labelled dots, with no map.",
        _with_a_sample(classic.count_dots, classic.count_picked_dots),
    ),
    Method(
        "pixel-count",
        "Counting pixels (biased)",
        "Each class's share of the map, uncorrected.",
        lambda segment, _: classic.count_pixels(segment),
    ),
)
