"""The pixels of a segment whose classes are known."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.classification import Training
from workstation.core.errors import NotReadyError
from workstation.core.signature import Channel
from workstation.store.rasters import Points
from workstation.store.records import Designation, Dot, Field
from workstation.workflows.clusters.labeling import cluster_classes
from workstation.workflows.clusters.state import Clusters, latest_clusters
from workstation.workflows.fields.measuring import class_pixels, typical_pixels
from workstation.workflows.labels.dots import picked_beside
from workstation.workflows.labels.standing import has_labels, labelled_dots, training_dots
from workstation.workflows.project.segment import Segment, positions

_MOST_SAMPLES_A_CLASS = 5000
_MOST_FIELD_POINTS = 600
_MOST_POINTS_A_FIELD = 20


def is_labelled(segment: Segment) -> bool:
    if has_labels(segment):
        return True
    clusters = latest_clusters(segment)
    return clusters is not None and bool(clusters.work.classes)


def labelled_pixels(
    segment: Segment, channels: Sequence[Channel], source: str = "labels", seed: int = 0, *, spare_type_2: bool = False
) -> tuple[Floats, Integers]:
    """The values (samples, channels) and class ids of labelled dots, of fields' centre pixels, or of both."""
    dots, of_dots = _dots_to_train_on(segment, source, spare_type_2)
    parts = [(segment.pixels(channels, positions(dots)), np.array(of_dots, int))]
    for class_id, pixels in class_pixels(segment, channels).items() if source != "dots" else ():
        kept = np.random.default_rng(seed).permutation(pixels)[:_MOST_SAMPLES_A_CLASS]
        parts.append((kept, np.full(len(kept), class_id)))
    samples, labels = (np.concatenate(columns) for columns in zip(*parts, strict=True))
    seen = np.isfinite(samples).any(axis=1)
    return samples[seen], labels[seen]


def labelled_points(segment: Segment, source: str, *, spare_type_2: bool = False) -> tuple[Points, Integers]:
    """The places and class ids of the labelled dots, of a few pixels in each field, or of both."""
    dots, of_dots = _dots_to_train_on(segment, source, spare_type_2)
    fields = list(segment.classed_fields) if source != "dots" else []
    other = segment.project.class_tree.other
    if other and source != "dots" and (dots or fields):
        # A lake that is marked DO teaches what the ponds beside it are.
        fields += [replace(field, class_id=other.id) for field in segment.designated(Designation.DO)]
    points, of_fields = field_points(segment, fields)
    rows, cols = np.hstack([positions(dots), points])
    return (rows, cols), np.array([*of_dots, *of_fields], int)


def field_points(segment: Segment, fields: Sequence[Field]) -> tuple[Points, Integers]:
    """A few of the centre pixels of each field, since the rest would tell little more, and their class ids."""
    random = np.random.default_rng(0)
    found = [np.empty((0, 3), int)]
    each = min(max(_MOST_FIELD_POINTS // max(len(fields), 1), 1), _MOST_POINTS_A_FIELD)
    for index in random.permutation(len(fields))[:_MOST_FIELD_POINTS].tolist():
        window, typical = typical_pixels(segment, fields[index])
        places = random.permutation(np.argwhere(typical))[:each] * window.step + (window.top, window.left)
        found.append(np.column_stack([places, np.full(len(places), fields[index].class_id)]))
    rows, cols, classes = np.vstack(found).T
    seen = segment.seen()[rows, cols]
    return (rows[seen], cols[seen]), classes[seen]


def known_pixels(segment: Segment, channels: Sequence[Channel]) -> tuple[Floats, Integers]:
    """The labelled dots and fields or, where there are none, a sample of the clusters that were labelled by hand."""
    samples, classes = labelled_pixels(segment, channels)
    clusters = None if len(samples) else latest_clusters(segment)
    if clusters:
        samples, classes = _cluster_pixels(clusters, cluster_classes(clusters), channels)
    if not len(samples):
        raise NotReadyError(f"Nothing in {segment.name} that has a label is clear on these dates.", "Label some dots.")
    return samples, classes


def training_from_clusters(clusters: Clusters, classes: Mapping[int, int], seed: int) -> Training:
    signatures = tuple(clusters.signatures[number] for number in classes)
    return Training(
        signatures, np.array(list(classes.values())), *_cluster_pixels(clusters, classes, clusters.channels), seed
    )


def _dots_to_train_on(segment: Segment, source: str, spare_type_2: bool) -> tuple[list[Dot], list[int]]:
    if source == "fields":
        return [], []
    if spare_type_2:
        telling = picked_beside(segment, [dot for dot in segment.dots if dot.type == 2])
        labelled = [(dot, class_id) for dot, class_id in training_dots(segment) if dot.id not in telling]
    else:
        labelled = labelled_dots(segment)
    return [dot for dot, _ in labelled], [class_id for _, class_id in labelled]


def _cluster_pixels(
    clusters: Clusters, classes: Mapping[int, int], channels: Sequence[Channel]
) -> tuple[Floats, Integers]:
    pixels = clusters.segment.pixels(channels, clusters.segment.sample)
    ids = clusters.ids_at(clusters.segment.sample)
    kept = np.isin(ids, list(classes)) & np.isfinite(pixels).all(axis=-1)
    return pixels[kept], np.array([classes[number] for number in ids[kept].tolist()], int)
