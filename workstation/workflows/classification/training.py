"""What a classifier learns from: labelled clusters, dots, fields, signatures from a file, or other segments."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.classification import Training
from workstation.core.classification.context import Context
from workstation.core.classification.season import SeasonContext
from workstation.core.classification.whole_season import SeasonTraining
from workstation.core.errors import InputError, NotReadyError
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.signature import Channel
from workstation.core.words import some_of
from workstation.formats.signatures import SignatureSet, named, read_signatures, write_signatures
from workstation.store.records import Topic
from workstation.workflows.clusters.clustering import current_clusters, find_clusters, setup_of_clusters
from workstation.workflows.clusters.labeling import cluster_classes
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.clusters.training_pixels import labelled_pixels, labelled_points, training_from_clusters
from workstation.workflows.extension.carrying import carried_training
from workstation.workflows.extension.matching import current_extension
from workstation.workflows.imagery.seasons import CompositeReader
from workstation.workflows.imagery.surroundings import described_at
from workstation.workflows.labels.standing import training_dots
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.channels import ANALYSIS_DATES, analysis_channels, usual_channels
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.segment import Segment

TRAININGS = {
    "clusters": "Labelled clusters",
    "labels": "Dots and fields",
    "dots": "Dots",
    "fields": "Fields",
    "signatures": "Loaded signatures",
    "extension": "Other segments, as extended",
}

_SIGNATURES = DecisionKey(Topic.SIGNATURES, SignatureSet)


def train_on(
    segment: Segment,
    source: str,
    dates: Sequence[datetime.date],
    features: str | None,
    seed: int,
    layers: str | None = None,
    *,
    spare_type_2: bool = False,
) -> Training:
    """Training whose classes are ids of the legend."""
    if source not in TRAININGS:
        raise InputError(f"A classifier cannot train on {source!r}.", f"Choose from {', '.join(TRAININGS)}.")
    if source == "signatures":
        return _from_signatures(segment)
    if source == "extension":
        return carried_training(current_extension(segment), seed)
    if source == "clusters":
        return _from_clusters(segment, dates, features, seed, layers)
    channels = analysis_channels(segment, dates, features or "bands", layers)
    samples, classes = labelled_pixels(segment, channels, source, seed, spare_type_2=spare_type_2)
    _check_clear(segment, source, samples)
    training = Training.from_samples(channels, samples, classes, seed)
    legend = segment.project.class_tree
    sizes = zip(training.classes.tolist(), training.signatures, strict=True)
    few = [f"{legend[class_id].name} ({own.pixels})" for class_id, own in sizes if own.pixels <= len(channels)]
    if few:
        notify(f"Few training pixels for {len(channels)} channels, so these classes are uncertain: {', '.join(few)}.")
    return training


def train_in_surroundings(
    segment: Segment, source: str, description: SeasonContext | Context, seed: int, *, spare_type_2: bool = False
) -> Training:
    """Training on the labelled dots or fields, each as `description` sees it. Its classes are ids of the legend."""
    points, classes = labelled_points(segment, source, spare_type_2=spare_type_2)
    channels = description.channels
    if isinstance(description, SeasonContext) and len({channel.date for channel in channels}) > ANALYSIS_DATES:
        # The classifier learns from the features alone, so the samples need not be read from every date again.
        channels = description.compositor.composites
        samples = CompositeReader(segment, description.compositor).at(*points)
    else:
        samples = segment.pixels(channels, points)
    _check_clear(segment, source, samples)
    training = Training.from_samples(channels, samples, classes, seed)
    features = described_at(segment, description, points)
    if isinstance(description, SeasonContext):
        return SeasonTraining(**vars(training), season=description, features=features)
    return replace(training, context=description, described=features)


def train_on_dates(
    segment: Segment, source: str, channels: Sequence[Channel], seed: int, *, spare_type_2: bool = False
) -> Training:
    """Training on the labelled dots or a few pixels of each field, for a method that takes few channels at a time."""
    points, classes = labelled_points(segment, source, spare_type_2=spare_type_2)
    samples = segment.pixels(channels, points)
    _check_clear(segment, source, samples)
    return Training.from_samples(channels, samples, classes, seed)


def in_own_bands(segment: Segment, source: str, training: Training) -> Training:
    """`training` with samples and signatures that can be saved or plotted. Composites give way to the usual dates."""
    if not isinstance(training, SeasonTraining) or training.channels == training.season.channels:
        return training
    return replace(training, **vars(train_on_dates(segment, source, usual_channels(segment), training.seed)))


def _check_clear(segment: Segment, source: str, samples: Floats) -> None:
    if not np.isfinite(samples).any():
        remedy = "Give some fields a class." if source == "fields" else "Draw dots and label them first."
        raise NotReadyError(f"Nothing in {segment.name} that has a label is clear on these dates.", remedy)


def save_signatures(segment: Segment, training: Training, file: AnyPath) -> None:
    legend = segment.project.legend
    entries = tuple(
        named(legend[class_id].name, signature)
        for class_id, signature in zip(training.classes.tolist(), training.signatures, strict=True)
    )
    uses_cap = any(channel.band in segment.cap.axes for channel in training.channels)
    write_signatures(Path(file), SignatureSet(training.channels, entries, segment.cap.title if uses_cap else None))


def load_signatures(segment: Segment, file: AnyPath) -> None:
    """Keep a file's signatures with a segment, for `classify` with `training="signatures"`.

    Args:
        segment: A segment that has all the signatures' bands and dates.
        file: A JSON file, as `export` writes it. Its class names join the legend.
    """
    found = read_signatures(Path(file))
    _check_fit(segment, found, Path(file).name)
    with segment.project.edit("Load signatures"):
        add_classes(segment.project, [signature.name for signature in found.signatures])
        _SIGNATURES.write(segment, found, "Load signatures")


def _check_fit(segment: Segment, signatures: SignatureSet, name: str) -> None:
    missing = segment.missing(signatures.channels)
    if missing:
        cause = f"{name} needs channels that {segment.name} lacks: {some_of(missing, 4)}."
        raise InputError(cause, "Use it on imagery of those bands and dates.")
    if signatures.cap not in (None, segment.cap.title):
        raise InputError(f"{name} is in the tasselled cap {signatures.cap}.", f"Choose that one for {segment.name}.")


def _from_signatures(segment: Segment) -> Training:
    loaded = _SIGNATURES.read(segment)
    if loaded is None:
        raise NotReadyError(
            f"No signatures are loaded for {segment.name}.", "Load a file of them first.", [Option.SIGNATURES]
        )
    _check_fit(segment, loaded, "The file of signatures")
    class_ids = [segment.project.class_tree.named(signature.name).id for signature in loaded.signatures]
    return Training(loaded.unpacked(), np.array(class_ids))


def _from_clusters(
    segment: Segment, dates: Sequence[datetime.date], features: str | None, seed: int, layers: str | None
) -> Training:
    latest = latest_clusters(segment)
    if not (training_dots(segment) or segment.classed_fields or (latest and latest.work.classes)):
        raise _no_labelled_cluster(segment)
    if dates or features or layers:
        method, settings, parameters = setup_of_clusters(segment)
        if dates or features:
            settings = replace(settings, dates=tuple(dates), features=features or "bands")
        settings = replace(settings, layers=layers or settings.layers)
        wanted = analysis_channels(segment, settings.dates, settings.features, settings.layers)
        if not (latest and latest.channels == wanted):
            find_clusters(segment, method, settings, parameters)
    clusters = current_clusters(segment)
    classes = cluster_classes(clusters)
    if not classes:
        raise _no_labelled_cluster(segment)
    unlabelled = len(clusters.signatures) - len(classes)
    if unlabelled:
        notify(f"{unlabelled} of the clusters have no label. Their pixels go to the classes most like them.")
    return training_from_clusters(clusters, classes, seed)


def _no_labelled_cluster(segment: Segment) -> NotReadyError:
    remedy = "Label type 1 dots, or give fields or clusters a class."
    return NotReadyError(f"No cluster of {segment.name} has a label.", remedy)
