"""Describing each pixel by its spectrum and its surroundings, in a few features of like size."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from workstation.core.arrays import Booleans, Floats
from workstation.core.classification.missing import by_clear_channels
from workstation.core.imagery.image import SPECTRAL_ROLES
from workstation.core.signature import Channel

PASSES = ((1, 0.6), (2, 0.4), (4, 0.3))
"""For each pass of the smoothing: how far away its neighbours lie, and the difference at which they stop counting."""

REACH = sum(step for step, _ in PASSES)
"""How many pixels to each side a description looks."""

_MOST_COMPONENTS = 8
_WHITENING = 0.75
_DARK_COUNTS = 2.5
_USUAL_LOG_SPREAD = 0.3
_LEAST_PAIRS = 100
_AMPLE_AUTOCORRELATION = 0.5
NEAR_WEIGHT = 0.5
TEXTURE_WEIGHT = 0.45
LEAST_TEXTURE = 0.02


@dataclass(frozen=True, eq=False)
class Context:
    """A description of pixels by a scene's principal components, and by their surroundings.

    The components are those of log reflectance, nearly whitened, and with a total variance of 1. The small ones tell
    crops apart as well as the large ones do, but whitening them fully would blow up noise.
    """

    channels: tuple[Channel, ...]
    scales: Floats
    mean: Floats
    covariance: Floats
    axes: Floats

    @classmethod
    def of(cls, channels: Sequence[Channel], scene: Floats) -> Self:
        """Find the components from a sample `scene` (..., channels) in `channels`, in counts and NaN where unusable."""
        values = cls._compressed(channels, scene.reshape(-1, len(channels)))
        clear = np.isfinite(values)
        counts = clear.sum(axis=0).clip(1)
        mean = np.nansum(values, axis=0, dtype=float) / counts
        centred = np.where(clear, values - mean, 0)
        spread = np.sqrt((centred**2).sum(axis=0) / counts).clip(1e-6)
        scales = np.where(_is_reflectance(channels), 1, _USUAL_LOG_SPREAD / spread)
        centred *= scales / np.sqrt(counts)
        covariance = centred.T @ centred + 1e-6 * np.eye(len(channels))
        variances, axes = np.linalg.eigh(covariance)
        variances = variances[::-1][:_MOST_COMPONENTS]
        axes = axes[:, ::-1][:, :_MOST_COMPONENTS]
        axes = axes / variances ** (_WHITENING / 2) / np.sqrt((variances ** (1 - _WHITENING)).sum())
        return cls(tuple(channels), scales.astype(np.float32), mean.astype(np.float32), covariance, axes)

    @property
    def components(self) -> int:
        return int(self.axes.shape[1])

    def without_noise(self, patch: Floats) -> Self:
        """Return a context that turns down the components in which neighbours are far from alike.

        `patch` (rows, cols, channels) is an unbroken piece of the scene, in counts.
        """
        projected = self.project(patch)
        clear = np.asarray(np.isfinite(patch).any(axis=-1))
        pairs = clear[:, 1:] & clear[:, :-1]
        if pairs.sum() < _LEAST_PAIRS:
            return self
        variances = projected[clear].var(axis=0).clip(1e-12)
        autocorrelation = 1 - (np.diff(projected, axis=1)[pairs] ** 2).mean(axis=0) / (2 * variances)
        if autocorrelation.max() < _AMPLE_AUTOCORRELATION:
            return self
        weights = (autocorrelation / _AMPLE_AUTOCORRELATION).clip(0, 1)
        spread = (self.axes * (self.covariance @ self.axes)).sum(axis=0)
        return replace(self, axes=self.axes * weights / np.sqrt(spread @ weights**2))

    def project(self, pixels: Floats) -> Floats:
        """The components (..., components) of `pixels` (..., channels). Clouded channels follow from the clear ones."""
        values = (self._compressed(self.channels, pixels.reshape(-1, len(self.channels))) - self.mean) * self.scales
        projected = np.zeros((len(values), self.components), np.float32)
        for members, clear in by_clear_channels(values):
            slopes = np.linalg.solve(self.covariance[np.ix_(clear, clear)], self.covariance[clear])
            given = values[members] if clear.all() else values[np.ix_(members, clear)]
            projected[members] = given @ (slopes @ self.axes).astype(np.float32)
        return projected.reshape(*pixels.shape[:-1], self.components)

    def describe(self, pixels: Floats) -> Floats:
        """Return the features (rows, cols, ..., features) of `pixels` (rows, cols, ..., channels), in counts.

        The pixels need a margin of 7 all round, which the result leaves out. First come the components smoothed within
        the pixel's field, by a filter that stops at edges. Their plain mean over 3 x 3 pixels follows, and last the
        texture.
        """
        smooth = spectra = np.ascontiguousarray(np.moveaxis(self.project(pixels), -1, 0))
        for step, tolerance in PASSES:
            smooth = _smoothed_within_edges(smooth, step, tolerance)
        return np.moveaxis(np.concatenate([smooth, _neighbourhood(spectra)]), 0, -1)

    def for_balancing(self, features: Floats) -> Floats:
        """The smoothed components alone, drawn in so that a lake or a town cannot decide every split."""
        smooth = features[..., : self.components]
        return np.asarray(smooth / np.sqrt(1 + (smooth**2).sum(axis=-1, keepdims=True)))

    @staticmethod
    def _compressed(channels: Sequence[Channel], values: Floats) -> Floats:
        values = values.astype(np.float32, copy=False)
        return np.where(_is_reflectance(channels), np.log(values.clip(0) + np.float32(_DARK_COUNTS)), values)


class LogContext(Context):
    """For channels whose reflectances are logarithms already."""

    @staticmethod
    def _compressed(channels: Sequence[Channel], values: Floats) -> Floats:
        return values.astype(np.float32, copy=False)


def _neighbourhood(components: Floats) -> Floats:
    """The mean over 3 x 3 pixels of `components` (components, rows, cols, ...), and then the texture.

    The result is smaller by `REACH` all round.
    """
    components = _inner(components, REACH - 3)
    near = _box_mean(components)
    roughness = ((_inner(components, 1) - near) ** 2).sum(axis=0, keepdims=True)
    texture = np.log(np.sqrt(_box_mean(_box_mean(roughness))) + np.float32(LEAST_TEXTURE))
    return np.concatenate([NEAR_WEIGHT * _inner(near, 2), TEXTURE_WEIGHT * texture])


def _is_reflectance(channels: Sequence[Channel]) -> Booleans:
    return np.array([channel.band in SPECTRAL_ROLES for channel in channels])


def _inner(layers: Floats, margin: int) -> Floats:
    return layers[:, margin:-margin, margin:-margin]


def _neighbours(layers: Floats, step: int) -> Iterator[Floats]:
    """Nine views of `layers` (layers, rows, cols, ...), each `step` smaller all round."""
    rows, cols = layers.shape[1] - 2 * step, layers.shape[2] - 2 * step
    for down, across in np.ndindex(3, 3):
        yield layers[:, down * step : down * step + rows, across * step : across * step + cols]


def _box_mean(layers: Floats) -> Floats:
    down = layers[:, :-2] + layers[:, 1:-1]
    down += layers[:, 2:]
    total = down[:, :, :-2] + down[:, :, 1:-1]
    total += down[:, :, 2:]
    total *= np.float32(1 / 9)
    return np.asarray(total)


def _smoothed_within_edges(layers: Floats, step: int, tolerance: float) -> Floats:
    centre = _inner(layers, step)
    pull = np.zeros_like(centre)
    weights = np.zeros_like(centre[0])
    for neighbour in _neighbours(layers, step):
        gap = neighbour - centre
        weight = np.exp(np.einsum("l...,l...->...", gap, gap) * np.float32(-0.5 / tolerance**2))
        gap *= weight
        pull += gap
        weights += weight
    return np.asarray(centre + pull / weights)
