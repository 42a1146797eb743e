"""Describing a pixel by its whole season and by its surroundings."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.classification.composites import Compositor, in_halves
from workstation.core.classification.context import (
    LEAST_TEXTURE,
    NEAR_WEIGHT,
    PASSES,
    REACH,
    TEXTURE_WEIGHT,
    Context,
    LogContext,
)
from workstation.core.classification.series import FeatureScale
from workstation.core.parallel import in_parallel, one_thread_for_algebra
from workstation.core.signature import Channel

_PIXELS_AT_ONCE = 2048
_STRIP_PIXELS = 2048
_MOST_AXES = 16
_CONTEXT_ARRAYS = "scales", "mean", "covariance", "axes"
_SCALE_ARRAYS = "centre", "spread", "gain"


@dataclass(frozen=True, eq=False)
class SeasonContext:
    """How one scene's pixels are described, in three steps.

    The `compositor` reduces a pixel's dates to composites. `strips` smooths those within the pixel's field,
    and `features` spreads them out into ratios and trends of like size.
    """

    compositor: Compositor
    context: Context
    scale: FeatureScale
    axes: Floats
    """The first principal axes (features, axes) of the season's features, scaled to a total variance of 1 or less."""

    @classmethod
    def of(cls, channels: Sequence[Channel], scene: Floats, patch: Floats | None = None) -> Self:
        """From a sample (..., channels) of the scene, in counts and NaN where unusable.

        A `patch` (rows, cols, channels) of neighbouring pixels tells the scene's noise from its fields.
        """
        compositor = Compositor.of(channels, scene)
        composites = compositor.compose(scene.reshape(-1, len(channels)))
        context = LogContext.of(compositor.composites, composites)
        if patch is not None:
            context = context.without_noise(compositor.compose(patch))
        features = compositor.expand(composites.T).T
        scale = FeatureScale.of(features)
        return cls(compositor, context, scale, _principal_axes(scale.apply(features)))

    @classmethod
    def from_arrays(cls, channels: Sequence[Channel], arrays: Mapping[str, Floats]) -> Self:
        """The season of `channels` that gave these `arrays`."""
        compositor = Compositor.of_cover(channels, arrays["cover"])
        context = LogContext(compositor.composites, *(arrays[name] for name in _CONTEXT_ARRAYS))
        return cls(
            compositor, context, FeatureScale(**{name: arrays[name] for name in _SCALE_ARRAYS}), arrays["principal"]
        )

    @property
    def arrays(self) -> dict[str, Floats]:
        """All that was learned from the scene, by name."""
        of_context = {name: getattr(self.context, name) for name in _CONTEXT_ARRAYS}
        found = {"cover": self.compositor.cover, "principal": self.axes, **of_context, **vars(self.scale)}
        return {name: np.ascontiguousarray(array) for name, array in found.items()}

    @property
    def channels(self) -> tuple[Channel, ...]:
        return self.compositor.channels

    @property
    def surrounding_features(self) -> int:
        """How many of the last features tell of the surroundings."""
        return 2 * self.context.components + 1

    def strips(self, composites: Floats) -> Iterator[tuple[Floats, Booleans]]:
        """The summaries of `composites` (rows, cols, composites) with `REACH` all round, a few rows at a time.

        A summary has the composites, smoothed by a filter that stops at edges, and then the features of `Context`.
        Yields them as (values, rows, cols), and whether each pixel (rows, cols) was ever seen.
        """
        from workstation.core.classification import smoothing_kernels
        from workstation.core.lane_memory import aligned
        from workstation.core.lanes import WIDTH

        halves = in_halves(np.moveaxis(composites, -1, 0)).view(np.uint16)
        count, rows, cols = halves.shape
        groups = -(-cols // WIDTH)
        means = self.context.mean
        axes = np.pad(self._projection, ((0, 0), (0, -self.context.components % 4)))
        components = aligned(axes.shape[1], rows, (groups + 1) * WIDTH)
        seen = np.empty((rows, groups * WIDTH), bool)
        smoothing_kernels.project(halves, means, axes, aligned(count, WIDTH), components, seen)
        components = components[: self.context.components]
        near = _neighbourhood(components, cols)
        seen = seen[REACH : rows - REACH, REACH : cols - REACH]

        layers = count + len(components)
        steps = np.array([step for step, _ in PASSES])
        sharpnesses = np.array([0.5 / tolerance**2 for _, tolerance in PASSES])
        rings = aligned(int((2 * steps + 1).sum()) + 1, layers + -layers % 4, (groups + 1) * WIDTH)
        weights = aligned(groups, smoothing_kernels.NEIGHBOURS, WIDTH)
        height = max(_STRIP_PIXELS // (cols - 2 * REACH), 1)
        taken = 0
        for top in range(0, len(seen), height):
            own = slice(top, min(top + height, len(seen)))
            summaries = aligned(layers + len(near), *seen[own].shape, zeroed=False)
            needed = own.stop + 2 * REACH
            smoothing_kernels.smooth(
                halves, means, components, steps, sharpnesses, rings, weights, taken, needed, summaries
            )
            taken = needed
            summaries[layers:] = near[:, own]
            yield summaries, seen[own]

    def alone(self, composites: Floats) -> Floats:
        """The summaries (values, pixels) of `composites` (pixels, composites), as if each lay in an even field."""
        count = composites.shape[-1]
        summaries = np.zeros((count + self.surrounding_features, len(composites)), np.float32)
        means = self.context.mean[:, None]
        summaries[:count] = np.where(np.isnan(composites.T), means, composites.T)
        summaries[count : count + self.context.components] = self._projection.T @ (summaries[:count] - means)
        return summaries

    def features(self, summaries: Floats, *, as_halves: bool = False) -> Floats:
        """The features (pixels, features) of `summaries` (values, pixels). The season's have a variance near 1."""
        groups = self.grouped_features(summaries)
        groups = in_halves(groups) if as_halves else groups
        return groups.swapaxes(1, 2).reshape(-1, groups.shape[1])[: summaries.shape[1]]

    def grouped_features(self, summaries: Floats) -> Floats:
        """The same as compiled loops take them: (groups, features, lanes), with a pixel to a lane."""
        from workstation.core.lane_memory import aligned
        from workstation.core.lanes import WIDTH

        summaries = np.ascontiguousarray(summaries, np.float32)
        count = len(self.axes)
        groups = aligned(-(-summaries.shape[1] // WIDTH), count + self.surrounding_features, WIDTH, zeroed=False)
        self.compositor.fill_scaled(summaries, self.scale, groups)
        around = summaries[-self.surrounding_features :]
        if summaries.shape[1] % WIDTH:
            around = np.pad(around, ((0, 0), (0, -summaries.shape[1] % WIDTH)))
        groups[:, count:] = around.reshape(len(around), -1, WIDTH).swapaxes(0, 1)
        return groups

    def for_balancing(self, features: Floats) -> Floats:
        """A few values (pixels, values) of `features` (pixels, features), in which to group like pixels.

        On one date they are those of `Context`. With more, the season's principal components take over.
        """
        count = len(self.axes)
        share = 1 / self.compositor.knots
        nearby = self.context.for_balancing(features[:, count:].astype(np.float32))
        if share == 1:
            return nearby
        parts = np.array_split(features[:, :count], len(features) // _PIXELS_AT_ONCE + 1)
        with one_thread_for_algebra():
            components = np.vstack(list(in_parallel(lambda part: part.astype(np.float32) @ self.axes, parts)))
        return np.hstack([components * (1 - share) ** 0.5, nearby * share**0.5])

    @property
    def _projection(self) -> Floats:
        """What turns a pixel's composites, less their means, into its components: (composites, components)."""
        return np.ascontiguousarray(self.context.axes * self.context.scales[:, None], np.float32)


def _neighbourhood(components: Floats, cols: int) -> Floats:
    """The last features of `Context`, from `components` (components, rows, cols and some to spare), less `REACH`."""
    from workstation.core.classification import smoothing_kernels
    from workstation.core.lane_memory import aligned

    count, rows, padded = components.shape
    reach = smoothing_kernels.TEXTURE_REACH
    margin = REACH - reach
    found = aligned(count + 1, rows - 2 * margin, padded, zeroed=False)
    factors = NEAR_WEIGHT, TEXTURE_WEIGHT, LEAST_TEXTURE
    smoothing_kernels.neighbourhood(components, margin, cols - 2 * margin, factors, aligned(*found.shape[1:]), found)
    return found[:, reach:-reach, reach : cols - 2 * margin - reach]


def _principal_axes(features: Floats) -> Floats:
    centred = features - features.mean(axis=0)
    variances, axes = np.linalg.eigh((centred.T @ centred).astype(float) / len(centred))
    return np.asarray(axes[:, -_MOST_AXES:] / np.sqrt(variances.sum() + 1e-9), np.float32)
