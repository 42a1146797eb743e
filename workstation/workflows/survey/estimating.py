"""The regional estimate, and the reasons for which a sample cannot give one."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from workstation.core.errors import NotReadyError
from workstation.core.estimation.survey.allocation import LEAST_SEGMENTS
from workstation.core.estimation.survey.regional import StratumSample, Totals, regional_totals, stratum_totals
from workstation.core.labeling.scrutiny import Scrutiny
from workstation.core.legend import sown_title
from workstation.core.sowing import Sowings, sowing_note
from workstation.core.words import some_of
from workstation.workflows.estimation.check_findings import LABELS_ASSUMED, CheckFindings
from workstation.workflows.estimation.estimating import ClassEstimate
from workstation.workflows.project.project import Project
from workstation.workflows.survey.checks import PooledChecks
from workstation.workflows.survey.cutting import LEAST_SEEN
from workstation.workflows.survey.progress import Stage, Standing, standings, update_estimates
from workstation.workflows.survey.state import Design, Stratum, require_survey

_NOTABLY_UNSEEN = 0.05
_FEW_SEGMENTS = 10
_MOST_CAUTIONS_QUOTED = 3


@dataclass(frozen=True)
class ClassArea:
    """One class's area in a region or a stratum.

    Attributes:
        hectares, standard_error: The area and its standard error, in hectares.
        low, high: The ends of its 95 % interval, in hectares.
        proportion: Its share of the whole area.
        between_share: The share of its variance, from 0 to 1, that lies between segments and not within them.
    """

    hectares: float
    standard_error: float
    low: float
    high: float
    proportion: float
    between_share: float


@dataclass(frozen=True)
class AreaEstimate:
    """The areas of the classes in a region, or in one of its strata.

    Attributes:
        classes: Each class's area, by name, and then that of each parent together with the classes under it.
        hectares: The area that the segments were drawn from.
        segments: How many segments the estimate rests on.
        sown: Each crop's sown area, where the legend's classes name crops. It may exceed the land.
    """

    classes: dict[str, ClassArea]
    hectares: float
    segments: int
    sown: dict[str, ClassArea] = field(default_factory=dict, kw_only=True)

    @property
    def rows(self) -> dict[str, ClassArea]:
        """The classes, the groups and the sown crops, under the names that a table shows."""
        return self.classes | {sown_title(name): area for name, area in self.sown.items()}


@dataclass(frozen=True)
class RegionalEstimate(AreaEstimate):
    """The estimate of a whole region, with those of its strata.

    Attributes:
        strata: Each stratum's estimate, by its number from 1.
        left_out_hectares: The area of the cells that were passed over for having too little farmland.
        left_out_farmland: The hectares of farmland in those cells.
        cautions: Why the intervals may mislead, and what to do about it.
        covers: What the intervals assume of the labels, in words.
        checks: What the pooled checks found, or None without any.
        segment_cautions: The cautions of every counted segment that has any, by its name.
        sowings: The classes that count toward each sown crop, and how many times.
    """

    strata: dict[int, AreaEstimate]
    left_out_hectares: float
    left_out_farmland: float
    cautions: tuple[str, ...]
    covers: str = LABELS_ASSUMED
    checks: CheckFindings | None = None
    segment_cautions: dict[str, tuple[str, ...]] = field(default_factory=dict)
    sowings: Sowings = field(default_factory=dict)

    @property
    def basis(self) -> str:
        """What the estimate rests on, in words."""
        strata = "1 stratum" if len(self.strata) == 1 else f"{len(self.strata)} strata"
        left_out = (
            f" It leaves out {self.left_out_hectares:,.0f} ha in cells that were passed over, with"
            f" {self.left_out_farmland:,.0f} ha of farmland."
        )
        basis = f"From {self.segments} segments in {strata}, over {self.hectares:,.0f} ha."
        basis += left_out if self.left_out_hectares >= 1 else ""
        return f"{basis} {self.covers} {sowing_note(self.sowings)}".strip()


def estimate_region(project: Project) -> RegionalEstimate:
    """Estimate each class's area in a survey's region, estimating first the segments that are due.

    It raises `NotReadyError` if a segment was chosen by hand, if a stratum has too few segments with an estimate, or if
    one of those has no standard error.

    Args:
        project: A project with a survey whose segments are labelled.

    Returns:
        The estimate of the region and of its strata.
    """
    _refuse_chosen(standings(project))
    update_estimates(project)
    return aggregate(require_survey(project).design, standings(project))


def aggregate(design: Design, sample: Sequence[Standing]) -> RegionalEstimate:
    _refuse_chosen(sample)
    finished = [standing for standing in sample if standing.estimate]
    without_error = [standing.name for standing in finished if _lacks_an_error(standing)]
    if without_error:
        raise NotReadyError(
            f"The estimate of {some_of(without_error)} has no standard error, as with counted pixels or dots picked "
            "by hand.",
            "Draw and label dots there, and estimate by a method that gives an interval.",
        )
    counted = [standing for standing in finished if (standing.seen or 0) >= LEAST_SEEN]
    hidden = [standing.name for standing in finished if (standing.seen or 0) < LEAST_SEEN]
    groups = {
        number: (stratum, [standing for standing in counted if standing.site.stratum == number - 1])
        for number, stratum in enumerate(design.strata, start=1)
        if stratum.cells
    }
    thin = [
        str(number) for number, (stratum, own) in groups.items() if len(own) < min(LEAST_SEGMENTS, len(stratum.cells))
    ]
    if thin:
        which = f"Stratum {thin[0]} has" if len(thin) == 1 else f"Strata {some_of(thin)} have"
        also = f" Add clear imagery to {some_of(hidden)}." if hidden else ""
        raise NotReadyError(
            f"{which} fewer than two finished segments, so the spread between segments is unknown.",
            f"Finish at least two in every stratum.{also}",
        )
    names = list(_rows(counted[0]))
    pooled = PooledChecks(counted, np.array([_stands_for(standing, design, counted) for standing in counted]), names)
    totals = {number: stratum_totals(_sample(*group, pooled)) for number, group in groups.items()}
    sowings = counted[0].estimate.sowings if counted[0].estimate else {}
    whole = _areas(regional_totals(list(totals.values())), pooled, counted, sowings)
    strata = {number: _areas(totals[number], pooled, own, sowings) for number, (_, own) in groups.items()}
    of_segments = {standing.name: standing.cautions for standing in counted if standing.cautions}
    unexamined = [] if pooled.findings else _unexamined(counted)
    cautions = (*_cautions(sample, counted, hidden), *unexamined, *_quoted(of_segments), *pooled.cautions)
    return RegionalEstimate(
        classes=whole.classes,
        hectares=whole.hectares,
        segments=len(counted),
        sown=whole.sown,
        strata=strata,
        left_out_hectares=design.passed_hectares,
        left_out_farmland=design.passed_farmland,
        cautions=cautions,
        covers=pooled.findings.covers if pooled.findings else LABELS_ASSUMED,
        checks=pooled.findings,
        segment_cautions=of_segments,
        sowings=sowings,
    )


def _refuse_chosen(sample: Sequence[Standing]) -> None:
    chosen = [standing.name for standing in sample if standing.site.by_hand]
    if chosen:
        raise NotReadyError(
            f"A segment chosen by hand stands for no known area, and the survey has {some_of(chosen)}.",
            "Take such segments out of the survey, and draw more at random instead.",
        )


def _rows(standing: Standing) -> dict[str, ClassEstimate]:
    return standing.estimate.rows if standing.estimate else {}


def _lacks_an_error(standing: Standing) -> bool:
    return any(row.standard_error is None for row in _rows(standing).values())


def _stands_for(standing: Standing, design: Design, counted: Sequence[Standing]) -> float:
    """The hectares of its stratum that a segment stands for."""
    site = standing.site
    sampled = sum(other.site.hectares for other in counted if other.site.stratum == site.stratum)
    return design.strata[site.stratum].hectares * site.hectares / sampled


def _sample(stratum: Stratum, counted: Sequence[Standing], pooled: PooledChecks) -> StratumSample:
    values = np.array([pooled.shares(standing) for standing in counted])
    sizes, seen = np.array([(standing.site.hectares, standing.seen) for standing in counted]).T
    return StratumSample(len(stratum.cells), stratum.hectares, sizes, values[:, 0], values[:, 1], 1 - seen)


def _areas(totals: Totals, pooled: PooledChecks, members: Sequence[Standing], sowings: Sowings) -> AreaEstimate:
    ceilings = np.array([1] * (len(pooled.names) - len(sowings)) + [max(own.values()) for own in sowings.values()])
    most = ceilings * totals.hectares
    lent_variance, unseen_reach = pooled.beyond(members)
    totals = replace(totals, total=totals.total.clip(0, most), within=totals.within + lent_variance)
    down, up = np.hypot(np.array(totals.interval(ceilings)) - totals.total, ceilings * unseen_reach)
    interval = (totals.total - down).clip(0), (totals.total + up).clip(max=most)
    between = totals.between / (totals.standard_error**2).clip(1e-12)
    values = [totals.total, totals.standard_error, *interval, totals.total / totals.hectares, between]
    areas = {name: ClassArea(*row) for name, row in zip(pooled.names, np.column_stack(values).tolist(), strict=True)}
    sown = {name: areas.pop(sown_title(name)) for name in sowings}
    return AreaEstimate(areas, totals.hectares, len(members), sown=sown)


def _cautions(sample: Sequence[Standing], counted: Sequence[Standing], hidden: Sequence[str]) -> tuple[str, ...]:
    unfinished = [standing.name for standing in sample if not standing.estimate]
    partial = [f"{standing.name} ({standing.text})" for standing in counted if standing.stage is not Stage.FINISHED]
    clouded = [standing.name for standing in counted if (standing.seen or 0) < 1 - _NOTABLY_UNSEEN]
    cautions = {
        f"Provisional, without {some_of(unfinished)}. It holds only if the unfinished are like the rest.": unfinished,
        f"Provisional, with dots unlabelled in {some_of(partial)}. The labels so far are counted.": partial,
        f"Not counted, since less than half of the cell is seen: {some_of(hidden)}.": hidden,
        f"Partly unseen: {some_of(clouded)}. The seen part stands for the cell, with a wider error.": clouded,
        f"With only {len(counted)} segments, the intervals are wide and rough.": len(counted) < _FEW_SEGMENTS,
    }
    return tuple(text for text, applies in cautions.items() if applies)


def _unexamined(counted: Sequence[Standing]) -> list[str]:
    """The blind dots of all segments together may show what those of no single one can."""
    each = [standing.estimate.scrutiny for standing in counted if standing.estimate and standing.estimate.scrutiny]
    return [f"Over all segments: {caution}" for caution in sum(each, Scrutiny()).cautions]


def _quoted(of_segments: dict[str, tuple[str, ...]]) -> list[str]:
    """The first few of the segments' cautions in full, and the names of the segments that have more."""
    every = [(name, caution) for name, cautions in of_segments.items() for caution in cautions]
    quoted = [f"{name}: {caution}" for name, caution in every[:_MOST_CAUTIONS_QUOTED]]
    others = list(dict.fromkeys(name for name, _ in every[_MOST_CAUTIONS_QUOTED:]))
    return [*quoted, f"The list of segments has more cautions, for {some_of(others)}."] if others else quoted
