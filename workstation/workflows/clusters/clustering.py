"""Clustering a segment."""

import datetime
import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields, replace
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
from workstation.core.parallel import tracked_in_parallel
from workstation.core.progress import notify, tracked
from workstation.core.signature import Channel
from workstation.formats.signatures import SignatureSet, named
from workstation.store.inputs import identity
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


@dataclass(frozen=True)
class ClusterSettings:
    """What all methods of clustering share. `cluster` explains each."""

    dates: tuple[datetime.date, ...] = ()
    features: str = "bands"
    layers: str | None = None
    grad_filter: bool = False
    supervised: bool = False
    seed: int = 0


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
    """Group a segment's pixels into spectral classes.

    Args:
        segment: The segment.
        method: "isocls" (the default), "lsdp", "chain", "clustm", "multi-block", "spectral-spatial" or "echo".
        dates: The dates to use. By default, up to six clear ones.
        features: "bands", "tasselled-cap" or "brightness-greenness".
        layers: "means", "dates" or "none". It overrides, for this run, what `set_layer` says of every layer.
        grad_filter: Whether only the centres of fields, as GRAD finds them, form the clusters.
        supervised: Whether each class's fields are clustered apart.
        seed: The seed of the random choices. The same seed gives the same result.
        parameters: The method's own settings. `workstation cluster --help` lists them.

    Returns:
        The clusters.
    """
    settings = ClusterSettings(as_dates(dates), features, layers, grad_filter, supervised, checked_seed(seed))
    earlier = latest_clusters(segment)
    found = find_clusters(segment, method, settings, parameters)
    if earlier and earlier.is_worked_on and identity(earlier.result) != identity(found.result):
        notify("Your work on the earlier clusters stays with them, and returns if you cluster in that way again.")
    return describe_clusters(found)


def find_clusters(
    segment: Segment, method: str | None, settings: ClusterSettings, parameters: Mapping[str, Any]
) -> Clusters:
    chosen = CLUSTERERS[method]
    configured = chosen.configure(parameters)
    started = time.perf_counter()
    with results.recording() as inputs:
        channels = analysis_channels(segment, settings.dates, settings.features, settings.layers)
        patches = _patches(segment, len(channels))
        given = _sample(segment, channels, patches, settings.seed, grad_filter=settings.grad_filter)
        classes: list[int] = []
        if settings.supervised:
            found, classes = _by_class(segment, given, patches, lambda part: chosen.run(part, configured))
        else:
            starts = segment.starting_dots if chosen.needs == "dots" else []
            found = chosen.run(replace(given, starts=segment.pixels(channels, positions(starts))), configured)
        del given  # A tile's map needs the room.
        is_whole = patches == [segment.grid.whole] and not settings.supervised
        membership = found.membership if is_whole else _assign_all(segment, channels, means_of(found.signatures))
        numbered = tuple(named(str(number), signature) for number, signature in enumerate(found.signatures, start=1))
        sizes = segment.counts(membership, len(numbered)).tolist()
        seconds = time.perf_counter() - started
        summary = Found(SignatureSet(channels, numbered), sizes, classes, found.listings, seconds)
        stored_settings = asdict(settings) | asdict(configured)
        result = results.record(segment, Kind.CLUSTERS, chosen.name, stored_settings, inputs, summary, membership)
    return Clusters.of(segment, result)


def list_clusters(segment: Segment) -> list[Cluster]:
    """Give the latest clusters, which are found first if there are none.

    Args:
        segment: The segment.

    Returns:
        The clusters, with any labels, names, merges and splits.
    """
    return describe_clusters(latest_clusters(segment) or current_clusters(segment))


def current_clusters(segment: Segment) -> Clusters:
    """The latest clusters, found again as they were set up if they are stale, unless an analyst has worked on them."""
    latest = latest_clusters(segment)
    if latest and ((latest.is_worked_on and latest.is_readable) or results.is_fresh(segment, latest.result)):
        return latest
    return find_clusters(segment, *setup_of_clusters(segment))


def setup_of_clusters(segment: Segment) -> tuple[str | None, ClusterSettings, dict[str, Any]]:
    """The method, settings and parameters of the latest clusters, or else the usual ones."""
    result = results.latest(segment, Kind.CLUSTERS)
    if result is None:
        return None, ClusterSettings(), {}
    parameters = results.settings_again(segment, result)
    shared = {field.name: parameters.pop(field.name, field.default) for field in fields(ClusterSettings)}
    return result.method, ClusterSettings(**shared), parameters


def _patches(segment: Segment, channels: int) -> list[Window]:
    """All of a segment that fits; otherwise an even spread of squares, since methods look at neighbours too."""
    whole = segment.grid.whole
    most = min(_MOST_CLUSTERED_PIXELS, _MOST_CLUSTERED_VALUES // channels)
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
    complete = given.complete()
    parts = {}
    for class_id in sorted({field.class_id for field in segment.classed_fields if field.class_id}):
        eligible: Booleans = _gather(patches, partial(class_mask, segment, class_id)) & complete
        if eligible.any():
            parts[class_id] = run(replace(given, eligible=eligible))
        else:
            name = segment.project.class_tree[class_id].name
            notify(f"The fields of {name} have no clear centre pixel, and were left out.")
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

    frame = segment.frame()
    blocks = segment.grid.whole.blocks()
    membership = np.empty(segment.grid.shape, np.int16)
    for block, found in tracked_in_parallel(assign, blocks, "Mapping the clusters"):
        membership[block.slices] = found
    return membership
