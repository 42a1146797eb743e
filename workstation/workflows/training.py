"""What a classifier learns from: labelled clusters, or fields."""

import numpy as np

from workstation.core.classification import Training
from workstation.core.errors import InputError, NotReadyError
from workstation.core.progress import notify
from workstation.core.signature import Signature
from workstation.workflows import results
from workstation.workflows.channels import choose_channels
from workstation.workflows.clusters import cluster_classes, current_clustering, signatures_of, training_dots
from workstation.workflows.fields.measuring import class_pixels
from workstation.workflows.labels import verdicts
from workstation.workflows.segment import Segment

TRAININGS = {"clusters": "Labelled clusters", "fields": "Fields"}


def train_on(segment: Segment, source: str | None) -> tuple[Training, dict[str, str]]:
    """Signatures with their class ids, and the fingerprint of what they rest on."""
    if source is not None and source not in TRAININGS:
        raise InputError(f"A classifier cannot train on {source!r}.", f"Choose from {', '.join(TRAININGS)}.")
    labelled = verdicts(segment).keys() & {dot.id for dot in segment.dots if dot.type == 1}
    if source == "fields" or (source is None and not labelled and any(field.class_id for field in segment.fields)):
        inputs = results.fingerprint(segment, "fields", "labeling methods", *["type 1 labels"] * (source is None))
        return _from_fields(segment), inputs
    training_dots(segment)  # Fails now, not after clustering.
    clustering = current_clustering(segment)
    inputs = results.fingerprint(segment, "clusters", "type 1 labels")
    return Training(signatures_of(segment, clustering), cluster_classes(segment, clustering)), inputs


def _from_fields(segment: Segment) -> Training:
    channels, signatures = choose_channels(segment, (), "bands"), {}
    for class_id, pixels in class_pixels(segment, channels).items():
        if len(clear := pixels[np.isfinite(pixels).all(axis=1)]):
            signatures[class_id] = Signature.of(channels, clear)
        else:
            notify(f"The fields of {segment.project.legend[class_id].name} have no clear pixel, and were left out.")
    if not signatures:
        raise NotReadyError(f"No field of {segment.name} with a class has clear pixels.", "Give some fields a class.")
    return Training(tuple(signatures.values()), np.array(list(signatures)))
