"""What a classifier learns from: labelled clusters, dots, fields, signatures from a file, or other segments."""

import datetime
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workstation.core.classification import Training
from workstation.core.errors import InputError, NotReadyError
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.signatures import SignatureSet, named, read_signatures, write_signatures
from workstation.workflows import results
from workstation.workflows.clusters.clustering import cluster, current_clusters
from workstation.workflows.clusters.labeling import cluster_classes, training_dots
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.clusters.training_pixels import labelled_pixels, labelled_points, training_from_clusters
from workstation.workflows.extension.carrying import carried_training
from workstation.workflows.extension.matching import current_extension
from workstation.workflows.imagery.surroundings import context_of, described_at
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.channels import analysis_channels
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

Inputs = dict[str, str]


def train_on(
    segment: Segment,
    source: str,
    dates: Sequence[datetime.date],
    features: str | None,
    seed: int,
    layers: str | None = None,
    *,
    spare_type_2: bool = False,
    in_surroundings: bool = False,
) -> tuple[Training, Inputs]:
    """Training whose classes are ids of the legend, and the fingerprint of what it rests on."""
    if source not in TRAININGS:
        raise InputError(f"A classifier cannot train on {source!r}.", f"Choose from {', '.join(TRAININGS)}.")
    if source == "signatures":
        return _from_signatures(segment), results.fingerprint(segment, "signatures")
    if source == "extension":
        extension = current_extension(segment)
        inputs = results.fingerprint(segment, "extension", "local labels")
        for transfer in extension.transfers:
            inputs |= results.fingerprint_of_other(transfer.source, *results.LABEL_INPUTS)
        return carried_training(extension, seed), inputs
    if source == "clusters":
        return _from_clusters(segment, dates, features, seed, layers)
    learned_from = {"dots": ["labels"], "fields": ["fields"]}.get(source, ["labels", "fields"])
    inputs = results.fingerprint(segment, *learned_from)
    channels = analysis_channels(segment, dates, features or "bands", layers)
    if in_surroundings:
        points, classes = labelled_points(segment, source, spare_type_2=spare_type_2)
        samples = segment.pixels(channels, points)
    else:
        samples, classes = labelled_pixels(segment, channels, source, seed, spare_type_2=spare_type_2)
    if not np.isfinite(samples).any():
        remedy = "Give some fields a class." if source == "fields" else "Draw dots and label them first."
        raise NotReadyError(f"Nothing in {segment.name} that has a label is clear on these dates.", remedy)
    training = Training.from_samples(channels, samples, classes, seed)
    if in_surroundings:
        context = context_of(segment, channels)
        return replace(training, context=context, described=described_at(segment, context, points)), inputs
    legend, sizes = segment.project.legend, zip(training.classes.tolist(), training.signatures, strict=True)
    if few := [f"{legend[class_id].name} ({it.pixels})" for class_id, it in sizes if it.pixels <= len(channels)]:
        notify(f"Few training pixels for {len(channels)} channels, so these classes are uncertain: {', '.join(few)}.")
    return training, inputs


def save_signatures(segment: Segment, training: Training, file: AnyPath) -> None:
    legend = segment.project.legend
    entries = tuple(
        named(legend[it].name, signature)
        for it, signature in zip(training.classes.tolist(), training.signatures, strict=True)
    )
    uses_cap = any(channel.band in segment.cap.axes for channel in training.channels)
    write_signatures(Path(file), SignatureSet(training.channels, entries, segment.cap.title if uses_cap else None))


def load_signatures(segment: Segment, file: AnyPath) -> None:
    """Keep a file's signatures with the segment, to classify by. They must be of bands and dates that it has."""
    found = read_signatures(Path(file))
    _check_fit(segment, found, Path(file).name)
    with segment.project.edit("Load signatures"):
        add_classes(segment.project, [signature.name for signature in found.signatures])
        segment.project.choose(f"signatures of {segment.id}", found, "")


def _check_fit(segment: Segment, signatures: SignatureSet, name: str) -> None:
    if missing := segment.missing(signatures.channels):
        cause = f"{name} needs channels that {segment.name} lacks: {some_of(missing, 4)}."
        raise InputError(cause, "Use it on imagery of those bands and dates.")
    if signatures.cap not in (None, segment.cap.title):
        raise InputError(f"{name} is in the tasselled cap {signatures.cap}.", f"Choose that one for {segment.name}.")


def _from_signatures(segment: Segment) -> Training:
    loaded = segment.project.chosen(f"signatures of {segment.id}", SignatureSet)
    if loaded is None:
        raise NotReadyError(
            f"No signatures are loaded for {segment.name}.", "Load a file of them first (--signatures)."
        )
    _check_fit(segment, loaded, "The file of signatures")
    return Training(loaded.unpacked(), np.array([segment.project.legend.named(it.name).id for it in loaded.signatures]))


def _from_clusters(
    segment: Segment, dates: Sequence[datetime.date], features: str | None, seed: int, layers: str | None
) -> tuple[Training, Inputs]:
    latest = latest_clusters(segment)
    unlabelled = NotReadyError(
        f"No cluster of {segment.name} has a label.", "Label type 1 dots, or give fields or clusters a class."
    )
    if not (training_dots(segment) or any(it.class_id for it in segment.fields) or (latest and latest.work.classes)):
        raise unlabelled
    if dates or features or layers:
        settings = results.settings_again(segment, latest.result) if latest else {}
        if dates or features or not latest:
            settings.update(dates=dates, features=features or "bands")
        settings["layers"] = layers or settings.get("layers")
        wanted = analysis_channels(segment, settings["dates"], settings["features"], settings["layers"])
        if not (latest and latest.channels == wanted):
            cluster(segment, latest.result.method if latest else None, **settings)
    clusters = current_clusters(segment)
    inputs = results.fingerprint(segment, "clusters", "work on the clusters", "type 1 labels", "fields")
    if not (classes := cluster_classes(clusters)):
        raise unlabelled
    if left := len(clusters.signatures) - len(classes):
        notify(f"{left} of the clusters have no label. Their pixels go to the classes most like them.")
    return training_from_clusters(clusters, classes, seed), inputs
