"""Describing a pixel by its whole season and by its surroundings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.classification.composites import Compositor
from workstation.core.classification.context import PASSES, Context, LogContext, neighbourhood
from workstation.core.classification.series import FeatureScale
from workstation.core.signature import Channel

_PIXELS_AT_ONCE = 512
_MOST_AXES = 16


@dataclass(frozen=True, eq=False)
class Season:
    """How one scene's pixels are described, in three steps.

    The `compositor` reduces a pixel's dates to composites. `in_surroundings` smooths those within the pixel's field,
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

    @property
    def channels(self) -> tuple[Channel, ...]:
        return self.compositor.channels

    @property
    def surrounding_features(self) -> int:
        """How many of the last features tell of the surroundings."""
        return 2 * self.context.components + 1

    def in_surroundings(self, composites: Floats) -> Floats:
        """The summaries (rows, cols, values) of `composites` (rows, cols, composites) with `REACH` all round.

        A summary has the composites, smoothed by a filter that stops at edges, and then the features of `Context`.
        """
        from workstation.core.classification import kernels

        count = composites.shape[-1]
        layers = np.empty((count + self.context.components, *composites.shape[:-1]), np.float32)
        layers[:count] = np.moveaxis(composites, -1, 0)
        self._project(layers.reshape(len(layers), -1))
        near = neighbourhood(layers[count:])
        for step, tolerance in PASSES:
            weights = np.exp(kernels.squared_gaps(layers[count:], step) * np.float32(-0.5 / tolerance**2))
            weights /= weights.sum(axis=(0, 1))
            layers = kernels.smoothed(layers, weights, step)
        return np.moveaxis(np.concatenate([layers, near]), 0, -1)

    def alone(self, composites: Floats) -> Floats:
        """The summaries (pixels, values) of `composites` (pixels, composites), as if each lay in an even field."""
        count = composites.shape[-1]
        layers = np.zeros((count + self.surrounding_features, len(composites)), np.float32)
        layers[:count] = composites.T
        self._project(layers[: count + self.context.components])
        return layers.T

    def features(self, summaries: Floats) -> Floats:
        """The features (pixels, features) of `summaries` (pixels, values). The season's have a variance near 1."""
        count = len(self.compositor.composites)
        found = np.empty((len(self.scale.centre) + self.surrounding_features, len(summaries)), np.float32).T
        found[:, -self.surrounding_features :] = summaries[:, count:]
        for start in range(0, len(summaries), _PIXELS_AT_ONCE):
            part = slice(start, start + _PIXELS_AT_ONCE)
            expanded = self.compositor.expand(summaries[part, :count].T)
            found[part, : -self.surrounding_features] = self.scale.apply(expanded.T)
        return found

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
        components = np.vstack([part.astype(np.float32) @ self.axes for part in parts])
        return np.hstack([components * (1 - share) ** 0.5, nearby * share**0.5])

    def _project(self, layers: Floats) -> None:
        """Give the composites of `layers` (layers, pixels) their means where unseen, and put their components last."""
        context = self.context
        composites = layers[: len(context.mean)]
        np.copyto(composites, context.mean[:, None], where=np.isnan(composites))
        axes = (context.axes.T * context.scales).astype(np.float32)
        layers[len(context.mean) :] = axes @ composites - (axes @ context.mean)[:, None]


def _principal_axes(features: Floats) -> Floats:
    centred = features - features.mean(axis=0)
    variances, axes = np.linalg.eigh((centred.T @ centred).astype(float) / len(centred))
    return np.asarray(axes[:, -_MOST_AXES:] / np.sqrt(variances.sum() + 1e-9), np.float32)
