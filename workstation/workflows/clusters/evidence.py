"""Clusters as the plots show them, and the pixels that an analyst lights by picking some or by a lasso."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Integers
from workstation.core.geometry import Window
from workstation.core.signature import Channel, Signature
from workstation.store.records import Result
from workstation.workflows.clusters.state import Clusters, latest_clusters
from workstation.workflows.imagery.evidence import Curve
from workstation.workflows.imagery.trajectories import curve_within
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class Lasso:
    """An outline of three or more vertices in the plane of two channels, in counts."""

    channels: tuple[Channel, Channel]
    outline: tuple[tuple[float, float], ...]


Lit = Lasso | Sequence[int]
"""A lasso, or the ids of clusters."""


def lit_pixels(segment: Segment, lit: Lit, window: Window) -> Booleans:
    if isinstance(lit, Lasso) and not segment.missing(lit.channels):
        across, up = np.moveaxis(segment.pixels(lit.channels, window), -1, 0)
        return np.asarray(shapely.contains_xy(shapely.make_valid(shapely.Polygon(lit.outline)), across, up))
    if not isinstance(lit, Lasso):
        clusters = latest_clusters(segment)
        if clusters:
            return np.isin(clusters.ids_at(window), lit)
    return np.zeros(window.shape, bool)


def lit_curve(segment: Segment, lit: Lit, series: str) -> Curve | None:
    """The lit pixels' season in one series, from a sample of the segment."""
    return curve_within(segment, series, segment.sample, lit_pixels(segment, lit, segment.sample))


def measured_in(clusters: Clusters, channels: Sequence[Channel]) -> dict[int, Signature]:
    """Each cluster in some channels, which need not be those that it was found in."""
    segment = clusters.segment
    pixels = segment.pixels(channels, segment.sample)
    ids = _sampled_ids(segment, clusters.result)
    clear = np.isfinite(pixels).all(axis=-1)
    members = {number: pixels[clear & (ids == number)] for number in clusters.signatures}
    return {number: Signature.of(channels, sample) for number, sample in members.items() if len(sample) > 2}


@derived()
def _sampled_ids(segment: Segment, clustering: Result) -> Integers:
    return Clusters.of(segment, clustering).ids_at(segment.sample)
