"""How a class map is set up, and the classifier that follows from that."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from workstation.core.classification import CLASSIFIERS, Classifier, Training
from workstation.core.classification.context import Context
from workstation.core.classification.season import SeasonContext
from workstation.store.records import Result
from workstation.workflows import results
from workstation.workflows.classification.multistage import MULTISTAGE, clearest_dates, with_project_knowledge
from workstation.workflows.classification.training import train_in_surroundings, train_on, train_on_dates
from workstation.workflows.imagery.seasons import season_of
from workstation.workflows.imagery.surroundings import context_of
from workstation.workflows.labels.standing import has_labels
from workstation.workflows.project.channels import analysis_channels
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import IN_SURROUNDINGS, WHOLE_SEASON

SUM_OF_DENSITIES = "sum-of-densities"
FROM_LABELS = ("labels", "dots", "fields")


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
    return Recipe(**{field.name: settings.pop(field.name, field.default) for field in fields(Recipe)}), settings


def training_source(segment: Segment, method: str, recipe: Recipe) -> str:
    """A method that would take labels makes do with clusters where only those have been labelled, by hand."""
    return recipe.training or CLASSIFIERS[method].needs or ("labels" if has_labels(segment) else "clusters")


def training_for(segment: Segment, method: str, recipe: Recipe, *, spare_type_2: bool = False) -> Training:
    source = training_source(segment, method, recipe)
    if method in IN_SURROUNDINGS and source in FROM_LABELS:
        description = description_for(segment, method, recipe)
        return train_in_surroundings(segment, source, description, recipe.seed, spare_type_2=spare_type_2)
    if method in MULTISTAGE and source in FROM_LABELS:
        features = recipe.features or "bands"
        dates = recipe.dates or clearest_dates(segment, features, recipe.layers)
        channels = analysis_channels(segment, dates, features, recipe.layers)
        return train_on_dates(segment, source, channels, recipe.seed, spare_type_2=spare_type_2)
    return train_on(
        segment, source, recipe.dates, recipe.features, recipe.seed, recipe.layers, spare_type_2=spare_type_2
    )


def description_for(segment: Segment, method: str, recipe: Recipe) -> SeasonContext | Context:
    """How a `method` that looks at the surroundings describes a pixel."""
    if method == WHOLE_SEASON:
        return season_of(segment, recipe.dates, recipe.features, recipe.layers)
    return context_of(segment, analysis_channels(segment, recipe.dates, recipe.features or "bands", recipe.layers))


def classifier_for(
    segment: Segment, method: str, training: Training, parameters: dict[str, Any], more: Iterable[int] = ()
) -> tuple[list[int], Classifier]:
    """The ids of the map's classes, and a classifier that gives indexes into them."""
    chosen = CLASSIFIERS[method]
    configured = chosen.configure(parameters)
    training = with_project_knowledge(segment, training, configured)
    other = segment.project.class_tree.other
    ids = sorted({*training.classes.tolist(), *more, *([other.id] if other else [])})
    of_samples = None if training.sample_classes is None else np.searchsorted(ids, training.sample_classes)
    indexed = replace(training, classes=np.searchsorted(ids, training.classes), sample_classes=of_samples)
    return ids, chosen.run(indexed, configured)
