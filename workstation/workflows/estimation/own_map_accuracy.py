"""How accurate the user's own map is, and how far counting its pixels is off."""

from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.estimation.accuracy import share_among
from workstation.core.legend import Legend
from workstation.core.listing import Cell, Listing
from workstation.core.words import some_of
from workstation.workflows.estimation.accuracy import IN_BRACKETS, Rate, matrix_listing, rates_listing, rates_of
from workstation.workflows.estimation.by_own_map import estimated_areas, stratified_sample
from workstation.workflows.estimation.estimating import Estimate
from workstation.workflows.estimation.witnesses import witnesses_among
from workstation.workflows.labels.checks import answered_checks
from workstation.workflows.own_map.state import mapped_areas, mapped_at, require_own_map
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.sampling.labelled_sample import Labelled

_NOTABLE_GAP = 0.001
_BIAS_UNCORRECTED = "The checks do not correct the pixel-count bias."


@dataclass(frozen=True)
class PixelCountBias:
    """How far counting a map's pixels is off for one class. Shares run from 0 to 1.

    Attributes:
        mapped, estimated: The class's share of the map, and its estimated share of the ground.
        bias, standard_error: The first share less the second, and the standard error of that.
        low, high: The ends of the bias's 95 % interval.
        hectares: The bias as an area, or None if areas are not known.
    """

    mapped: float
    estimated: float
    bias: float
    standard_error: float
    low: float
    high: float
    hectares: float | None


@dataclass(frozen=True)
class OwnMapAccuracy:
    """The accuracy of your own map, on the ground that it covers. Shares run from 0 to 1.

    The map is right at a dot if its class has the name of the dot's label, or of a parent of that.

    Attributes:
        source: Where the map came from.
        dots: How many labelled dots lie on the map.
        cover: The share of the segment that the map covers.
        overall, users, producers: As in `MapAccuracy`. A rate is None where no dot tells.
        pixel_count_bias: By class, how far the map's area is from the estimated one.
        matrix: The share of the area by mapped class, and then by label.
        unmatched: The map's classes that have no namesake in the legend. They count as wrong, and have no rates.
        cautions: Why the figures may mislead.
    """

    source: str
    dots: int
    cover: float
    overall: Rate | None
    users: dict[str, Rate | None]
    producers: dict[str, Rate | None]
    pixel_count_bias: dict[str, PixelCountBias]
    matrix: dict[str, dict[str, float]]
    unmatched: tuple[str, ...]
    cautions: tuple[str, ...] = ()

    @property
    def listings(self) -> list[Listing]:
        """The accuracies, the biases and the error matrix as tables, in percent."""
        matrix = replace(matrix_listing("Error matrix of your map", self.matrix), decimals=2)
        if self.users:
            return [self._rates(), self._biases(), matrix]
        advice = "To get the map's accuracy, name its classes as the legend does."
        return [replace(matrix, remark=" ".join([matrix.remark, advice, *self.cautions]))]

    def _rates(self) -> Listing:
        overall = f"Overall {self.overall} %, by {self.dots} dots." if self.overall else "No dot lies on the map."
        remarks = [overall, IN_BRACKETS]
        if self.cover < 1 - _NOTABLE_GAP:
            remarks.append(f"The map covers {self.cover:.1%} of the segment.")
        if self.unmatched:
            remarks.append(f"These are not in the legend, and count as wrong: {some_of(self.unmatched)}.")
        return rates_listing("Accuracy of your map", self.users, self.producers, " ".join([*remarks, *self.cautions]))

    def _biases(self) -> Listing:
        rows: list[list[Cell]] = [
            [
                name,
                f"{100 * row.bias:+z.1f} ({100 * row.low:+z.1f} to {100 * row.high:+z.1f})",
                None if row.hectares is None else f"{row.hectares:+z,.0f}",
                100 * row.mapped,
                100 * row.estimated,
            ]
            for name, row in self.pixel_count_bias.items()
        ]
        header = ["class", "bias, points", "bias, ha", "mapped, %", "estimated, %"]
        remark = "A bias above 0 means that the map shows too much."
        if _BIAS_UNCORRECTED in self.cautions:
            remark += f" {_BIAS_UNCORRECTED}"
        return Listing("Pixel-count bias of your map", header, rows, remark)


def own_map_accuracy(segment: Segment, estimate: Estimate | None = None) -> OwnMapAccuracy:
    """Judge your own map by the labelled sample dots.

    Args:
        segment: A segment with an own map.
        estimate: The segment's estimate. If it has intervals and the map covers the whole segment, the bias is measured
            against it. Otherwise it is measured against the dots that lie on the map.

    Returns:
        The map's overall, user's and producer's accuracy, and its pixel-count bias.
    """
    own_map = require_own_map(segment)
    legend = segment.project.class_tree
    witnesses = witnesses_among(Labelled.of(segment))
    labelled = witnesses.labelled
    sample = stratified_sample(labelled)
    names = [entry.name for entry in own_map.classes]
    matched = [index for index, name in enumerate(names) if legend.find(name)]
    titles = [names[index] for index in matched]
    shown = np.eye(len(names) + 1)[mapped_at(segment, positions(labelled.dots))][:, :-1]
    on_map = shown.sum(axis=1, keepdims=True)
    truly = on_map * (labelled.indicators @ _falls_under(legend, names))
    right = shown * truly
    unknown = labelled.unknown_share

    def rates(hits: Floats, among: Floats) -> list[Rate | None]:
        return rates_of(share_among(sample, hits, among), sample.mean(among), unknown)

    matrix = (sample.weights * shown.T) @ labelled.indicators / max(float(sample.mean(on_map)[0]), 1e-12)
    areas = mapped_areas(segment)
    cover = float(1 - areas[-1] / areas.sum())
    if estimate and estimate.margin is not None and cover > 1 - _NOTABLE_GAP and _are_apart(legend, titles):
        true_shares = _as_estimated(estimate, legend, titles)
        is_bias_corrected = estimate.checks is not None and estimate.checks.is_applied
    else:
        is_bias_corrected = False
        areas = estimated_areas(labelled)
        true_shares = rates(truly[:, matched], on_map.repeat(len(matched), axis=1))
    cautions = witnesses.cautions
    if answered_checks(segment, labelled.dots) and not is_bias_corrected:
        cautions += (_BIAS_UNCORRECTED,)
    return OwnMapAccuracy(
        source=own_map.source,
        dots=int(on_map.sum()),
        cover=cover,
        overall=rates(right.sum(axis=1, keepdims=True), on_map)[0] if matched else None,
        users=dict(zip(titles, rates(right[:, matched], shown[:, matched]), strict=True)),
        producers=dict(zip(titles, rates(right[:, matched], truly[:, matched]), strict=True)),
        pixel_count_bias=_biases(segment, titles, areas[matched], float(areas[:-1].sum()), true_shares),
        matrix={
            name: dict(zip((crop.name for crop in legend), row, strict=True))
            for name, row in zip(names, matrix.tolist(), strict=True)
        },
        unmatched=tuple(name for name in names if name not in titles),
        cautions=cautions,
    )


def _falls_under(legend: Legend, names: list[str]) -> Booleans:
    """Which class (legend's classes, map's classes) a label is in the map's terms: its own, or its nearest parent's."""
    columns = {crop.id: column for column, crop in enumerate(map(legend.find, names)) if crop}
    nearest: Integers = np.array(
        [next((columns[wider] for wider in legend.lineage(crop.id) if wider in columns), -1) for crop in legend]
    )
    return np.asarray(np.equal.outer(nearest, np.arange(len(names))))


def _are_apart(legend: Legend, names: list[str]) -> bool:
    """Whether none of these classes falls under another."""
    ids = {legend.named(name).id for name in names}
    return not any(ids.intersection(legend.lineage(class_id)[1:]) for class_id in ids)


def _as_estimated(estimate: Estimate, legend: Legend, names: list[str]) -> list[Rate | None]:
    rows = [(estimate.classes | estimate.groups).get(legend.named(name).name) for name in names]
    return [Rate(row.proportion, row.standard_error or 0, row.low or 0, row.high or 0) if row else None for row in rows]


def _biases(
    segment: Segment, names: list[str], areas: Floats, total: float, true_shares: list[Rate | None]
) -> dict[str, PixelCountBias]:
    biases = {}
    for name, area, true in zip(names, areas.tolist(), true_shares, strict=True):
        if true:
            mapped = area / total
            bias = mapped - true.value
            hectares = bias * total if segment.grid.metres_per_pixel else None
            low = mapped - true.high
            high = mapped - true.low
            biases[name] = PixelCountBias(mapped, true.value, bias, true.standard_error, low, high, hectares)
    return biases
