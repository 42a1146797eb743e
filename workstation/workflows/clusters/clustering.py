"""Clustering a segment."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.clustering import CLUSTERERS, Clustering, ClusterInput
from workstation.core.clustering.base import means_of, nearest_mean
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.core.imagery.gradient import field_centres, grad
from workstation.core.methods import checked_seed
from workstation.core.parallel import in_parallel
from workstation.core.progress import notify, tracked
from workstation.core.signature import Channel
from workstation.formats.signatures import SignatureSet, named
from workstation.workflows import results
from workstation.workflows.clusters.labeling import Cluster, describe_clusters
from workstation.workflows.clusters.state import Clusters, Found, latest_clusters
from workstation.workflows.fields.measuring import class_mask
from workstation.workflows.project.arguments import AnyDate, as_dates
from workstation.workflows.project.channels import analysis_channels
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.results import Kind

_MOST_CLUSTERED_PIXELS = 1_100_000
_MOST_CLUSTERED_VALUES = 30_000_000
_PATCH = 64


def cluster(
    segment: Segment,
    method: str | None = None,
    *,
    dates: Sequence[AnyDate] = (),
    features: str = "bands",
    layers: str | None = None,
    grad_filter: bool = False,
    supervised: bool = False,
    seed: int = 0,
    **parameters: Any,
) -> list[Cluster]:
    """Cluster the segment on `dates`, by default up to six clear ones, and on its bands or its tasselled cap.

    With `grad_filter`, only field centres form the clusters. `supervised` clusters each class's fields apart.
    `layers` ("means", "dates" or "none") overrides, for this run, how radar and the other layers are set to be used.
    """
    chosen, started, earlier = CLUSTERERS[method], time.perf_counter(), latest_clusters(segment)
    configured = chosen.configure(parameters)
    needs = ["imagery"]
    if supervised:
        needs.append("fields")
    elif chosen.needs == "dots":
        needs.append("starting dots")
    inputs = results.fingerprint(segment, *needs)
    channels = analysis_channels(segment, as_dates(dates), features, layers)
    patches = _patches(segment, len(channels))
    given = _sample(segment, channels, patches, checked_seed(seed), grad_filter=grad_filter)
    if supervised:
        found, classes = _by_class(segment, given, patches, lambda part: chosen.run(part, configured))
    else:
        starts = segment.pixels(channels, positions(results.starting_dots(segment)))
        found, classes = chosen.run(replace(given, starts=starts), configured), []
    del given  # A tile's map needs the room.
    is_whole = patches == [segment.grid.whole] and not supervised
    membership = found.membership if is_whole else _assign_all(segment, channels, means_of(found.signatures))
    signatures = SignatureSet(
        channels, tuple(named(str(number), it) for number, it in enumerate(found.signatures, start=1))
    )
    sizes = segment.counts(membership, len(found.signatures)).tolist()
    summary = Found(signatures, sizes, classes, found.listings, time.perf_counter() - started)
    settings = {
        "dates": as_dates(dates),
        "features": features,
        "layers": layers,
        "grad_filter": grad_filter,
        "supervised": supervised,
        "seed": seed,
    }
    result = results.record(
        segment, Kind.CLUSTERS, chosen.name, settings | asdict(configured), inputs, summary, membership
    )
    if earlier and earlier.is_worked_on and results.identity(earlier.result) != results.identity(result):
        notify("Your work on the earlier clusters stays with them, and returns if you cluster in that way again.")
    return describe_clusters(Clusters.of(segment, result))


def list_clusters(segment: Segment) -> list[Cluster]:
    """The latest clusters, with the analyst's work on them. They are found first if there are none."""
    return describe_clusters(latest_clusters(segment) or current_clusters(segment))


def current_clusters(segment: Segment) -> Clusters:
    """The latest clusters, found again as they were set up if they are stale, unless an analyst has worked on them."""
    latest = latest_clusters(segment)
    if latest and (not results.changed_inputs(segment, latest.result) or (latest.is_worked_on and latest.is_readable)):
        return latest
    settings = results.settings_again(segment, latest.result) if latest else {}
    cluster(segment, latest.result.method if latest else None, **settings)
    return Clusters.of(segment, results.require(segment, Kind.CLUSTERS))


def _patches(segment: Segment, channels: int) -> list[Window]:
    """All of a segment that fits; otherwise an even spread of squares, since methods look at neighbours too."""
    whole, most = segment.grid.whole, min(_MOST_CLUSTERED_PIXELS, _MOST_CLUSTERED_VALUES // channels)
    if whole.height * whole.width <= most:
        return [whole]
    height, width = min(_PATCH, whole.height), min(_PATCH, whole.width)
    step = math.sqrt(whole.height * whole.width / most)
    tops, lefts = (
        np.linspace(0, size - side, max(int(size / side / step), 1)).astype(int).tolist()
        for size, side in ((whole.height, height), (whole.width, width))
    )
    return [Window(top, left, height, width) for top in tops for left in lefts]


def _gather(patches: Sequence[Window], read: Callable[[Window], Any]) -> Any:
    """The patches, one below the other."""
    return np.concatenate([read(patch) for patch in tracked(patches, "Reading the imagery")])


def _sample(
    segment: Segment, channels: tuple[Channel, ...], patches: Sequence[Window], seed: int, *, grad_filter: bool
) -> ClusterInput:
    pixels = _gather(patches, lambda patch: _pixels(segment, channels, patch))
    return ClusterInput(channels, pixels, eligible=field_centres(grad(pixels)) if grad_filter else None, seed=seed)


def _by_class(
    segment: Segment, given: ClusterInput, patches: Sequence[Window], run: Callable[[ClusterInput], Clustering]
) -> tuple[Clustering, list[int]]:
    """Each class's clusters, from the centre pixels of its fields (Lambeck and Rice 7.3), and the class of each."""
    complete, parts = given.complete(), {}
    for class_id in sorted({field.class_id for field in segment.fields if field.class_id}):
        eligible: Booleans = _gather(patches, partial(class_mask, segment, class_id)) & complete
        if eligible.any():
            parts[class_id] = run(replace(given, eligible=eligible))
        else:
            notify(
                f"The fields of {segment.project.legend[class_id].name} have no clear centre pixel, and were left out."
            )
    if not parts:
        raise NotReadyError(
            f"No field of {segment.name} has a class and clear centre pixels.", "Give larger fields a class."
        )
    signatures = tuple(signature for part in parts.values() for signature in part.signatures)
    classes = [class_id for class_id, part in parts.items() for _ in part.signatures]
    return Clustering(signatures, np.empty((0, 0), np.int16)), classes


def _pixels(segment: Segment, channels: Sequence[Channel], window: Window) -> Floats:
    """No cluster is spent on DO fields."""
    pixels = segment.pixels(channels, window)
    pixels[~segment.frame()[window.slices]] = np.nan
    return pixels


def _assign_all(segment: Segment, channels: Sequence[Channel], means: Floats) -> Integers:
    def assign(block: Window) -> Integers:
        pixels = segment.pixels(channels, block).reshape(-1, len(channels))
        return np.where(frame[block.slices], nearest_mean(pixels, means).reshape(block.shape), -1)

    frame, blocks, membership = segment.frame(), segment.grid.whole.blocks(), np.empty(segment.grid.shape, np.int16)
    for block, found in zip(tracked(blocks, "Mapping the clusters"), in_parallel(assign, blocks), strict=True):
        membership[block.slices] = found
    return membership
