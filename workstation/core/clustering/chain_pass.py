"""One pass of the chain algorithm over the scan lines, and the parameters that govern it."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.methods import Parameters, parameter
from workstation.core.progress import tracked

_STRIPS_A_STEP = 20_000


@dataclass(frozen=True, kw_only=True)
class ChainParameters(Parameters):
    """The settings of `chain`."""

    threshold: float = parameter(0.0, "Start a cluster at this distance from all others, in counts; 0 suggests one")
    most_clusters: int = parameter(100, "A suggested threshold leaves at most this many clusters", low=1, high=500)
    distance: str = parameter("euclidean", "How distance is measured", choices=("euclidean", "city-block"))
    sequential_search: bool = parameter(True, "Try the largest clusters first, and stop within half the threshold")
    strips: bool = parameter(True, "Assign runs of similar pixels along a row as one")
    strip_ratio: float = parameter(1.0, "End a strip when its scatter passes this multiple of the threshold", high=10)
    debris_percent: float = parameter(5.0, "The smallest clusters, up to this share of the pixels, are debris", high=50)
    lump_debris: bool = parameter(False, "Make one cluster of the debris; otherwise it joins the nearest clusters")


@dataclass(frozen=True, eq=False)
class ScanLines:
    """`pixels` (pixels, channels) in counts, row after row, and whether each is `adjoining` the one before it."""

    pixels: Floats
    adjoining: Booleans

    @classmethod
    def of(cls, image: Floats, chosen: Booleans) -> Self:
        """Scan the `chosen` pixels (rows, cols) of `image` (rows, cols, channels)."""
        left_is_chosen = np.pad(chosen[:, :-1], ((0, 0), (1, 0)))
        return cls(image[chosen].astype(np.float32, copy=False), left_is_chosen[chosen])

    def sample(self, pieces: int, length: int) -> Self:
        """Evenly spread `pieces` of `length` pixels each, which keep their strips; or everything, if that is less."""
        if len(self.pixels) <= pieces * length:
            return self
        steps = np.arange(length)
        indexes = np.linspace(0, len(self.pixels) - length, pieces, dtype=int)[:, None] + steps
        return type(self)(self.pixels[indexes.ravel()], (self.adjoining[indexes] & (steps > 0)).ravel())


@dataclass(frozen=True, eq=False)
class Pass:
    """Each pixel's cluster (pixels,), numbered in order of birth; which of them are `debris` (clusters,); the work."""

    threshold: float
    groups: Integers
    debris: Booleans
    strips: int
    computations: int

    @property
    def significant(self) -> int:
        """How many clusters are left after debris collection."""
        return int(np.count_nonzero(~self.debris))


def run_pass(scan: ScanLines, threshold: float, parameters: ChainParameters, room: int, activity: str) -> Pass | None:
    """Cluster `scan` at `threshold`, in counts. Gives up, with None, if the clusters outgrow their `room`."""
    from workstation.core.clustering import chain_kernels as kernels

    count, channels = scan.pixels.shape
    threshold = float(threshold)
    euclidean = parameters.distance == "euclidean"
    adjoining = scan.adjoining & parameters.strips
    bounds = kernels.strip_bounds(scan.pixels, adjoining, parameters.strip_ratio * threshold, euclidean)
    computations = int(np.count_nonzero(adjoining))  # each was tested against the strip on its left
    sizes, _, ranking, _ = clusters = kernels.empty_clusters(room, channels)
    groups = np.empty(count, np.int16)
    for first in tracked(range(0, len(bounds) - 1, _STRIPS_A_STEP), activity):
        step = bounds[first : first + _STRIPS_A_STEP + 1]
        made = kernels.assign_strips(
            scan.pixels, step, clusters, threshold, euclidean, parameters.sequential_search, groups
        )
        if made < 0:
            return None
        computations += made
    smallest_first = ranking[: np.count_nonzero(sizes)][::-1]
    debris = np.empty(len(smallest_first), bool)
    debris[smallest_first] = 100 * sizes[smallest_first].cumsum() < parameters.debris_percent * count
    return Pass(threshold, groups, debris, len(bounds) - 1, computations)
