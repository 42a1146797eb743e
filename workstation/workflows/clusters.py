"""Clustering a segment, and labeling its clusters."""

import colorsys
import datetime
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.clustering import CLUSTERERS, ClusterInput, Signature
from workstation.core.clustering.base import NO_CLUSTER, means_of, nearest_mean
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.core.imagery import COUNT
from workstation.core.labeling import label_by_nearest_dot
from workstation.core.progress import tracked
from workstation.core.signature import Channel
from workstation.store.records import Dot, Result
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.channels import choose_channels
from workstation.workflows.imagery import as_dates
from workstation.workflows.labels import verdicts
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment, positions

_MOST_CLUSTERED_PIXELS = 250_000


@dataclass(frozen=True)
class Cluster:
    """`id` counts from 1, largest first. `mean` is the reflectance in each of `channels`."""

    id: int
    pixels: int
    channels: tuple[Channel, ...]
    mean: tuple[float, ...]
    label: str | None


@dataclass(frozen=True)
class _Summary:
    """`pixels` counts each cluster on the map; `measured` counts the pixels behind its statistics."""

    channels: tuple[Channel, ...]
    pixels: list[int]
    measured: list[int]
    means: list[list[float]]
    covariances: list[list[list[float]]]


def cluster(
    segment: Segment,
    method: str | None = None,
    *,
    dates: Sequence[datetime.date | str] = (),
    features: str = "bands",
    **parameters: Any,
) -> list[Cluster]:
    """Cluster the segment on `dates`, by default up to six clear ones, and on its bands or its tasselled cap."""
    chosen = CLUSTERERS[method]
    configured = chosen.configure(parameters)
    inputs = results.fingerprint(segment, "imagery", "type 1 dots")
    channels = choose_channels(segment, as_dates(dates), features)
    sample = segment.grid.whole.thinned(_MOST_CLUSTERED_PIXELS)
    starts = segment.pixels(channels, positions([dot for dot in segment.dots if dot.type == 1]))
    found = chosen.run(ClusterInput(channels, _pixels(segment, channels, sample), starts), configured)
    membership = found.membership if sample.step == 1 else _assign_all(segment, channels, means_of(found.signatures))
    sizes = np.zeros(len(found.signatures), int)
    for block in segment.grid.whole.blocks():
        members = membership[block.slices]
        sizes += np.bincount(members[members != NO_CLUSTER], minlength=len(sizes))
    summary = _Summary(
        channels,
        sizes.tolist(),
        [signature.pixels for signature in found.signatures],
        [signature.mean.tolist() for signature in found.signatures],
        [signature.covariance.tolist() for signature in found.signatures],
    )
    settings = {"dates": as_dates(dates), "features": features, **asdict(configured)}
    result = results.record(segment, Kind.CLUSTERS, chosen.name, settings, inputs, summary, membership)
    return clusters_of(segment, result)


def current_clustering(segment: Segment) -> Result:
    """The latest clustering, run again as it was set up if it is stale."""
    if result := results.fresh(segment, Kind.CLUSTERS):
        return result
    stale = results.latest(segment, Kind.CLUSTERS)
    settings = dict(stale.parameters) if stale else {}
    settings["dates"] = [date for date in as_dates(settings.get("dates", ())) if date in segment.dates]
    cluster(segment, stale.method if stale else None, **settings)
    return segment.rows(Result, kind=Kind.CLUSTERS)[-1]


def signatures_of(segment: Segment, result: Result) -> tuple[Signature, ...]:
    def unpack() -> tuple[Signature, ...]:
        summary = converter.structure(result.summary, _Summary)
        statistics = zip(summary.measured, summary.means, summary.covariances, strict=True)
        return tuple(Signature(summary.channels, n, np.array(mean), np.array(it)) for n, mean, it in statistics)

    return segment.derived(("signatures", result.id), unpack)


def training_dots(segment: Segment) -> dict[Dot, int]:
    """The labelled type 1 dots with their class ids. There is at least one."""
    classes = verdicts(segment)
    dots = {dot: classes[dot.id] for dot in segment.dots if dot.type == 1 and dot.id in classes}
    if not dots:
        raise NotReadyError(f"No type 1 dot of {segment.name} has a label.", "Draw dots and label them first.")
    return dots


def cluster_classes(segment: Segment, result: Result) -> Integers:
    """The class id of each cluster, from the type 1 dots as they are labelled now."""
    dots = training_dots(segment)
    signatures = signatures_of(segment, result)
    spectra = segment.pixels(signatures[0].channels, positions(list(dots)))
    return label_by_nearest_dot(means_of(signatures), spectra, np.array(list(dots.values())))


def clusters_of(segment: Segment, result: Result) -> list[Cluster]:
    signatures, legend = signatures_of(segment, result), segment.project.legend
    names: list[str | None] = [None] * len(signatures)
    if {channel.date for channel in signatures[0].channels} <= set(segment.dates):
        with suppress(NotReadyError):
            names = [legend[class_id].name for class_id in cluster_classes(segment, result).tolist()]
    described = zip(signatures, result.summary["pixels"], names, strict=True)
    return [
        Cluster(number, pixels, signature.channels, tuple((signature.mean * COUNT).tolist()), name)
        for number, (signature, pixels, name) in enumerate(described, start=1)
    ]


def cluster_colour(number: int) -> str:
    """Hues a golden angle apart, so that any number of clusters stay distinct from their neighbours in the list."""
    levels = colorsys.hls_to_rgb(number * 0.381966 % 1, (0.42, 0.58, 0.72)[number % 3], 0.7)
    return "#" + bytes(round(255 * level) for level in levels).hex()


def _pixels(segment: Segment, channels: Sequence[Channel], window: Window) -> Floats:
    """No cluster is spent on DO fields."""
    pixels = segment.pixels(channels, window)
    pixels[~segment.frame()[window.slices]] = np.nan
    return pixels


def _assign_all(segment: Segment, channels: Sequence[Channel], means: Floats) -> Integers:
    membership = np.empty(segment.grid.shape, np.int16)
    for block in tracked(segment.grid.whole.blocks(), "Mapping the clusters"):
        pixels = _pixels(segment, channels, block).reshape(-1, len(channels))
        membership[block.slices] = nearest_mean(pixels, means).reshape(block.shape)
    return membership
