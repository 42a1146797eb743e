"""A clustering as it stands: what the method found, with the analyst's merges, splits, names and labels."""

import colorsys
from dataclasses import dataclass, field, replace

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.clustering.editing import beyond_middle
from workstation.core.clustering.mean_image import mean_image
from workstation.core.geometry import Window
from workstation.core.listing import Listing
from workstation.core.signature import Channel, Signature, pooled
from workstation.formats.signatures import SignatureSet
from workstation.store.inputs import identity
from workstation.store.rasters import Points
from workstation.store.records import FROM_CLUSTERS, Dot, Result, Topic
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

NO_CLUSTER = 0
_MOST_REMEASURED_PIXELS = 1_000_000
Steps = tuple[tuple[int, ...], ...]


@dataclass(frozen=True)
class Found:
    """The summary of a clustering result. `sizes` are counted on the map; `classes` come with supervised clusters."""

    signatures: SignatureSet
    sizes: list[int]
    classes: list[int]
    listings: tuple[Listing, ...]
    seconds: float


@dataclass(frozen=True)
class Work:
    """What an analyst has done to one clustering. A step of one id splits it, and one of several merges them."""

    steps: Steps = ()
    names: dict[int, str] = field(default_factory=dict)
    classes: dict[int, int] = field(default_factory=dict)


WORK = DecisionKey(Topic.CLUSTER_WORK, Work)


@dataclass(frozen=True, eq=False)
class Clusters:
    """Clusters by their ids, which count from 1. The analyst's steps are replayed, so that they can be undone."""

    segment: Segment
    result: Result
    found: Found
    work: Work
    signatures: dict[int, Signature]
    sizes: dict[int, int]
    origins: dict[int, int]
    """The cluster, as it was found, that each descends from."""
    replayed: tuple[tuple[tuple[int, ...], int, Signature], ...] = ()
    """Each step, with the id that its pixels go to, and the signature that it acted on."""

    @classmethod
    def of(cls, segment: Segment, result: Result) -> "Clusters":
        work = _work_on(segment, result)
        return replace(replayed(segment, result, work.steps), work=work)

    @property
    def channels(self) -> tuple[Channel, ...]:
        return self.found.signatures.channels

    @property
    def is_worked_on(self) -> bool:
        return self.work != Work() or bool(self.segment.rows(Dot, design=FROM_CLUSTERS))

    @property
    def is_readable(self) -> bool:
        return not self.segment.missing(self.channels)

    def ids_at(self, where: Window | Points) -> Integers:
        """Each pixel's cluster, or `NO_CLUSTER`."""
        ids = results.map_of(self.segment, self.result, where) + 1
        has_split = any(len(step) == 1 for step, _, _ in self.replayed)
        pixels = self.segment.pixels(self.channels, where) if has_split else None
        for step, target, signature in self.replayed:
            moving = np.isin(ids, step)
            if len(step) == 1 and pixels is not None:
                moving[moving] = beyond_middle(signature, pixels[moving])
            ids[moving] = target
        return ids

    def means_at(self, window: Window) -> Floats:
        """CLUSTM's mean image (rows, cols, channels), in counts: NaN where a pixel is too far out to be pure."""
        indexes = np.full(max(self.origins) + 1, -1)
        indexes[list(self.signatures)] = range(len(self.signatures))
        return mean_image(
            tuple(self.signatures.values()), indexes[self.ids_at(window)], self.segment.pixels(self.channels, window)
        )

    def after(self, step: tuple[int, ...]) -> "Clusters":
        return self._split(step[0]) if len(step) == 1 else self._merge(step)

    def _merge(self, step: tuple[int, ...]) -> "Clusters":
        merged = pooled([self.signatures[number] for number in step])
        signatures = {
            number: signature
            for number, signature in (self.signatures | {step[0]: merged}).items()
            if number not in step[1:]
        }
        sizes = {number: self.sizes[number] for number in signatures}
        sizes[step[0]] = sum(self.sizes[number] for number in step)
        return replace(self, signatures=signatures, sizes=sizes, replayed=(*self.replayed, (step, step[0], merged)))

    def _split(self, number: int) -> "Clusters":
        window = self.segment.grid.whole.thinned(_MOST_REMEASURED_PIXELS)
        signature = self.signatures[number]
        new = max(self.origins) + 1
        pixels = self.segment.pixels(self.channels, window)[self.ids_at(window) == number]
        beyond = beyond_middle(signature, pixels)
        clear = np.isfinite(pixels).all(axis=1)
        halves = {number: pixels[clear & ~beyond], new: pixels[clear & beyond]}
        moved = round(self.sizes[number] * float(beyond.mean())) if len(beyond) else 0
        measured = {half: Signature.of(self.channels, own) if len(own) else signature for half, own in halves.items()}
        return replace(
            self,
            signatures=self.signatures | measured,
            sizes=self.sizes | {number: self.sizes[number] - moved, new: moved},
            origins=self.origins | {new: self.origins[number]},
            replayed=(*self.replayed, ((number,), new, signature)),
        )


def latest_clusters(segment: Segment) -> Clusters | None:
    result = results.latest(segment, Kind.CLUSTERS)
    return Clusters.of(segment, result) if result else None


@derived(keep=8)
def replayed(segment: Segment, result: Result, steps: Steps = ()) -> Clusters:
    """The clusters after some merges and splits, or without any as they were found. They have no names or labels."""
    found = converter.structure(result.summary, Found)
    signatures = dict(enumerate(found.signatures.unpacked(), 1))
    sizes = dict(enumerate(found.sizes, 1))
    clusters = Clusters(segment, result, found, Work(steps), signatures, sizes, {number: number for number in sizes})
    for step in steps if clusters.is_readable else ():
        clusters = clusters.after(step)
    return clusters


def count_clusters(segment: Segment, result: Result) -> int:
    """Without the cost of replaying the analyst's steps."""
    # The window asks on opening a project, when the clustering has not been digested yet.
    steps = _work_on(segment, result).steps if WORK.read_all(segment) else ()
    return len(result.summary["sizes"]) + sum(1 if len(step) == 1 else 1 - len(step) for step in steps)


def _work_on(segment: Segment, result: Result) -> Work:
    return WORK.read(segment, _identity(segment, result)) or Work()


@derived(keep=8)
def _identity(_: Segment, result: Result) -> str:
    """The window asks at every refresh, and a clustering in many channels is slow to digest."""
    return identity(result)


def cluster_colour(number: int) -> str:
    """Hues a golden angle apart, so that any number of clusters stay distinct from their neighbours in the list."""
    levels = colorsys.hls_to_rgb(number * 0.381966 % 1, (0.42, 0.58, 0.72)[number % 3], 0.7)
    return "#" + bytes(round(255 * level) for level in levels).hex()
