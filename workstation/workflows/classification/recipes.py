"""How a class map is set up, and the classifier that follows from that."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from workstation.core.classification import (
    CLASSIFIERS,
    Classifier,
    Training,
)
from workstation.store.records import Result
from workstation.workflows import results
from workstation.workflows.classification.training import train_on
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.project.segment import Segment

GAUSSIAN_PROCESS, SUM_OF_DENSITIES = "gaussian-process", "sum-of-densities"


@dataclass(frozen=True)
class Recipe:
    training: str | None = None
    dates: tuple[datetime.date, ...] = ()
    features: str | None = None
    seed: int = 0
    smoothing: int = 1
    layers: str | None = None


def recipe_of(segment: Segment, result: Result) -> tuple[Recipe, dict[str, Any]]:
    settings = results.settings_again(segment, result)
    return Recipe(**{it.name: settings.pop(it.name, it.default) for it in fields(Recipe)}), settings


def training_for(
    segment: Segment, method: str, recipe: Recipe, *, spare_type_2: bool = False
) -> tuple[Training, dict[str, str]]:
    """A method that would take labels makes do with clusters where only those have been labelled, by hand."""
    has_labels = verdicts(segment) or any(field.class_id for field in segment.fields)
    source = recipe.training or CLASSIFIERS[method].needs or ("labels" if has_labels else "clusters")
    options = {"spare_type_2": spare_type_2, "in_surroundings": method == GAUSSIAN_PROCESS}
    return train_on(segment, source, recipe.dates, recipe.features, recipe.seed, recipe.layers, **options)


def classifier_for(
    segment: Segment, method: str, training: Training, parameters: dict[str, Any], more: Iterable[int] = ()
) -> tuple[list[int], Classifier]:
    """The ids of the map's classes, and a classifier that gives indexes into them."""
    chosen, other = CLASSIFIERS[method], segment.project.legend.other
    ids = sorted({*training.classes.tolist(), *more, *([other.id] if other else [])})
    of_samples = None if training.sample_classes is None else np.searchsorted(ids, training.sample_classes)
    indexed = replace(training, classes=np.searchsorted(ids, training.classes), sample_classes=of_samples)
    return ids, chosen.run(indexed, chosen.configure(parameters))
