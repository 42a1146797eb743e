"""The pixels that stand for a segment when dots are balanced, and when a model's mean is taken."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.season import SeasonContext
from workstation.core.estimation import balanced_groups, random_dots
from workstation.core.geometry import Grid
from workstation.store.rasters import Points
from workstation.store.records import Dot, Draw
from workstation.workflows.imagery.seasons import features_at, season_of
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.sampling.frames import frames_of, sampled_ground

NO_GROUP = -1
_MOST_PIXELS = 70_000


@dataclass(frozen=True, eq=False)
class Pool:
    """All the pixels that are sampled or, in a large segment, a random `share` of them; row by row."""

    grid: Grid
    points: Points
    share: float
    season: SeasonContext
    features: Floats

    def indexes_of(self, dots: Sequence[Dot]) -> Integers:
        """Each dot's place in the pool, or -1."""
        own, wanted = (np.ravel_multi_index(points, self.grid.shape) for points in (self.points, positions(dots)))
        found = np.searchsorted(own, wanted).clip(max=len(own) - 1)
        return np.where(own[found] == wanted, found, -1)

    def groups(self, count: int, taken: Sequence[Dot], frame: Booleans) -> Integers:
        """Each pixel's group, of up to `count`. Those of the dots `taken`, and those outside `frame`, are in none."""
        free = np.isin(np.arange(len(self.features)), self.indexes_of(taken), invert=True) & frame[self.points]
        groups = np.full(len(free), NO_GROUP)
        if free.any():
            features = self.season.for_balancing(self.features)[free]
            groups[free] = balanced_groups(features, min(count, len(features)))
        return groups


def pool_of(segment: Segment, seed: int = 0) -> Pool:
    """The seed of the segment's first sample dot chooses the pixels, or `seed` if it has none yet.

    DO fields stay in the pool as long as it has dots that were drawn before them.
    """
    wider = frames_of(segment).with_later_do
    if np.count_nonzero(sampled_ground(segment, wider)) <= _MOST_PIXELS:
        return _pool(segment, 0, wider)
    return _pool(segment, next((dot.seed or 0 for dot in segment.dots if dot.is_sampled), seed), wider)


@derived()
def _pool(segment: Segment, seed: int, wider: tuple[Draw, ...]) -> Pool:
    frame = sampled_ground(segment, wider)
    size = int(np.count_nonzero(frame))
    places = np.argwhere(frame) if size <= _MOST_PIXELS else random_dots(frame, _MOST_PIXELS, seed + (1 << 63))
    rows, cols = places[np.lexsort(places.T[::-1])].T
    season = season_of(segment)
    features = features_at(segment, (rows, cols), season, as_halves=True)
    return Pool(segment.grid, (rows, cols), len(rows) / max(size, 1), season, features)
