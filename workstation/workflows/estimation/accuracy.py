"""How accurate a segment's class map is, by the dots that it has not seen."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.estimation import Proportions, map_accuracy
from workstation.core.estimation.frames import widened
from workstation.core.listing import Cell, Listing
from workstation.workflows import results
from workstation.workflows.classification.classifying import looks_at_surroundings, spared_map
from workstation.workflows.classification.recipes import description_for, recipe_of
from workstation.workflows.classification.state import UNCLASSIFIED
from workstation.workflows.estimation.classic import correcting_dots
from workstation.workflows.estimation.model import learn
from workstation.workflows.estimation.witnesses import witnesses_among
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.results import IN_SURROUNDINGS, Kind
from workstation.workflows.sampling.frames import has_later_do
from workstation.workflows.sampling.labelled_sample import Labelled

IN_BRACKETS = "In brackets: 95 % intervals."


@dataclass(frozen=True)
class Rate:
    """A share from 0 to 1, with its uncertainty.

    Attributes:
        value, standard_error: The share, and its standard error.
        low, high: The ends of its 95 % interval.
    """

    value: float
    standard_error: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{100 * self.value:.0f} ({100 * self.low:.0f}–{100 * self.high:.0f})"


@dataclass(frozen=True)
class MapAccuracy:
    """The accuracy of the class map on the ground that the dots were drawn from, without any later DO field.

    Attributes:
        dots: How many dots judged the map.
        overall: The share of the ground on which the map is right.
        users: By class, how often the map is right where it shows the class. It is None where no dot tells.
        producers: By class, how much of the class the map finds. It is None where no dot tells.
        matrix: The share of the area, from 0 to 1, by mapped class and then by true class.
        cautions: Why the figures may mislead.
    """

    dots: int
    overall: Rate
    users: dict[str, Rate | None]
    producers: dict[str, Rate | None]
    matrix: dict[str, dict[str, float]]
    cautions: tuple[str, ...] = ()

    @property
    def listings(self) -> list[Listing]:
        """The accuracies and the error matrix as tables, in percent."""
        overall = f"Overall {self.overall} %, by {self.dots} dots that the map had not seen."
        remark = " ".join([overall, IN_BRACKETS, *self.cautions])
        return [
            rates_listing("Accuracy of the map", self.users, self.producers, remark),
            matrix_listing("Error matrix", self.matrix),
        ]


def rates_listing(
    title: str, users: Mapping[str, Rate | None], producers: Mapping[str, Rate | None], remark: str
) -> Listing:
    rows: list[list[Cell]] = [
        [name, *(str(rate) if rate else "no dot tells" for rate in (users[name], producers[name]))] for name in users
    ]
    return Listing(title, ["class", "user's, %", "producer's, %"], rows, remark)


def matrix_listing(title: str, matrix: Mapping[str, Mapping[str, float]]) -> Listing:
    """`matrix` has the share of the area by mapped class, and then by true class."""
    rows: list[list[Cell]] = [[name, *(100 * share for share in row.values())] for name, row in matrix.items()]
    true_classes = next(iter(matrix.values()))
    return Listing(title, ["mapped as", *(f"truly {name}" for name in true_classes)], rows, "In percent of the area.")


def accuracy(segment: Segment) -> MapAccuracy:
    """Judge the class map by the sample dots that people labelled. No dot judges a map that it has trained.

    Args:
        segment: A segment with labelled sample dots.

    Returns:
        The overall, user's and producer's accuracy, and the error matrix.
    """
    whole_sample, mapped = _left_out(segment) if looks_at_surroundings(segment) else _spared(segment)
    witnesses = witnesses_among(whole_sample)
    labelled = witnesses.labelled
    mapped = mapped[witnesses.rows]
    names = [crop.name for crop in segment.project.legend]
    found = map_accuracy(labelled.sample, mapped, labelled.indicators.argmax(axis=1), len(names) + 1)
    unknown = labelled.unknown_share
    overall = rates_of(found.overall, np.ones(1), unknown)[0]
    matrix = found.matrix.tolist()
    assert overall
    return MapAccuracy(
        len(mapped),
        overall,
        dict(zip(names, rates_of(found.users, found.matrix.sum(axis=1), unknown), strict=False)),
        dict(zip(names, rates_of(found.producers, found.matrix.sum(axis=0), unknown), strict=False)),
        {
            name: dict(zip(names, row, strict=False))
            for name, row in zip([*names, UNCLASSIFIED], matrix, strict=True)
            if name in names or any(row)
        },
        witnesses.cautions,
    )


def _left_out(segment: Segment) -> tuple[Labelled, Integers]:
    labelled = Labelled.of(segment)
    result = results.latest(segment, Kind.CLASSES)
    if result is None or result.method not in IN_SURROUNDINGS:
        return labelled, learn(labelled).left_out(labelled.dots).argmax(axis=1)
    recipe, parameters = recipe_of(segment, result)
    description = description_for(segment, result.method, recipe)
    model = learn(labelled, description, parameters, with_fields=recipe.training != "dots")
    return labelled, model.left_out(labelled.dots).argmax(axis=1)


def _spared(segment: Segment) -> tuple[Labelled, Integers]:
    labelled = correcting_dots(segment)
    spared = spared_map(segment, over_do=has_later_do(segment))
    ids = [crop.id for crop in segment.project.legend]
    indexes = np.array(
        [*(ids.index(class_id) if class_id in ids else len(ids) for class_id in spared.classes), len(ids)]
    )
    return labelled, indexes[spared.codes[positions(labelled.dots)]]


def rates_of(shares: Proportions, bases: Floats, unknown: float) -> list[Rate | None]:
    """Each is a share of its base, a share of the area. All the `unknown` share of the area may belong to that base."""
    if unknown:
        part = unknown / (unknown + (1 - unknown) * bases)
        shares = widened(shares, part * shares.proportion, part * (1 - shares.proportion))
    values = np.column_stack([shares.proportion, shares.standard_error, shares.low, shares.high]).tolist()
    return [None if math.isnan(row[0]) else Rate(*row) for row in values]
