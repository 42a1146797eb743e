"""The compiled loops of the whole season, against plain versions in float64."""

import datetime
import subprocess
import sys

import numpy as np
import pytest
from scipy.ndimage import uniform_filter

from tests.scenes import BANDS
from workstation.core.classification.composites import Compositor, in_halves
from workstation.core.classification.context import PASSES, REACH
from workstation.core.classification.season import SeasonContext
from workstation.core.classification.whole_season import SeasonProcess
from workstation.core.imagery import COUNT
from workstation.core.imagery.sightings import sighting_weights
from workstation.core.signature import UNDATED, Channel

FIRST = datetime.date(2024, 3, 1)


def cloudy_fields(dates, bands, rows, cols):
    """The days, the channels, and pixels (rows, cols, channels) in counts, of which the first was never seen."""
    random = np.random.default_rng(dates)
    days = np.cumsum(random.integers(1, 20, dates))
    fields = random.normal(0, 0.5, (rows // 6 + 1, cols // 6 + 1, dates, len(bands)))
    pixels = 40 * np.exp(fields.repeat(6, axis=0).repeat(6, axis=1)[:rows, :cols])
    pixels += random.normal(0, 3, pixels.shape)
    pixels[random.random((rows, cols, dates)) < np.linspace(0, 0.95, cols)[:, None]] = np.nan
    pixels[0, 0] = np.nan
    channels = [Channel(FIRST + datetime.timedelta(int(day)), band) for day in days for band in bands]
    return FIRST.toordinal() + days, channels, pixels.reshape(rows, cols, -1).astype(np.float32)


def plain_composites(days, knots, values, weights):
    """Of one band of one pixel."""
    seen = np.isfinite(values)
    if not seen.any():
        return np.full(len(knots), np.nan)
    shares = np.array([np.interp(days, knots, own) for own in np.eye(len(knots))])[:, seen] * weights[seen].clip(1e-3)
    known = shares.sum(axis=1) > 0
    means = shares[known] @ np.log(values[seen].clip(0) + 0.01) / shares[known].sum(axis=1)
    return np.interp(knots, np.array(knots)[known], means)


def plain_summaries(context, composites):
    filled = np.where(np.isnan(composites), context.mean, composites).astype(float)
    components = (filled - context.mean) * context.scales @ context.axes
    layers = np.dstack([filled, components])
    for step, tolerance in PASSES:
        shifted = [np.roll(layers, (down, across), (0, 1)) for down in (-step, 0, step) for across in (-step, 0, step)]
        squared_gaps = ((np.array(shifted) - layers)[..., filled.shape[-1] :] ** 2).sum(axis=-1, keepdims=True)
        weights = np.exp(-squared_gaps / (2 * tolerance**2))
        layers = (weights * shifted).sum(axis=0) / weights.sum(axis=0)
    near = uniform_filter(components, (3, 3, 1))
    roughness = uniform_filter(uniform_filter(((components - near) ** 2).sum(axis=-1), 3), 3)
    return np.dstack([layers, 0.5 * near, 0.45 * np.log(roughness**0.5 + 0.02)])[REACH:-REACH, REACH:-REACH]


def test_halves_are_rounded_as_numpy_rounds_them():
    every_half = np.arange(1 << 16, dtype=np.uint16).view(np.float16)
    exact = np.sort(every_half[np.isfinite(every_half)]).astype(np.float32)
    ties = (exact[1:] + exact[:-1]) / 2
    values = np.concatenate([exact, ties, np.random.default_rng(0).normal(0, 9, 1001).astype(np.float32)])
    assert np.array_equal(in_halves(values), values.astype(np.float16))
    assert np.isnan(in_halves(np.array([np.nan, np.inf, -1e6], np.float32))).all()


@pytest.mark.parametrize(("dates", "cols"), [(1, 1), (5, 17), (40, 45)])
def test_the_composites_equal_a_plain_version(dates, cols):
    days, channels, pixels = cloudy_fields(dates, BANDS, 3, cols)
    compositor = Compositor.of(channels, pixels)
    knots = compositor.series[0].description.knots
    series = pixels.reshape(-1, dates, len(BANDS)) * np.float32(COUNT)
    weights = (
        sighting_weights(days, series.swapaxes(0, 1), BANDS).T if dates > len(knots) else np.ones(series.shape[:2])
    )
    expected = [
        [plain_composites(days, knots, values, of_pixel) for values in pixel.T]
        for pixel, of_pixel in zip(series, weights, strict=True)
    ]
    np.testing.assert_allclose(compositor.compose(pixels).ravel(), np.ravel(expected), atol=2e-4)


@pytest.mark.parametrize(
    ("dates", "bands", "rows", "cols"), [(1, ["nir"], 15, 15), (20, BANDS, 70, 61), (3, BANDS, 16, 32)]
)
def test_the_summaries_features_and_classes_equal_plain_versions(dates, bands, rows, cols):
    _, channels, pixels = cloudy_fields(dates, bands, rows, cols)
    if dates > 1:
        channels.append(Channel(UNDATED, "elevation"))
        pixels = np.dstack([pixels, 100 + pixels[..., :1]])
    season = SeasonContext.of(channels, pixels)
    pixels[REACH, REACH] = np.nan
    composites = season.compositor.compose(pixels, as_halves=True)
    strips, seen = zip(*season.strips(composites), strict=True)
    assert np.array_equal(np.vstack(seen), np.isfinite(pixels).any(axis=-1)[REACH:-REACH, REACH:-REACH])
    summaries = np.concatenate(strips, axis=1)
    np.testing.assert_allclose(np.moveaxis(summaries, 0, -1), plain_summaries(season.context, composites), atol=2e-4)

    summaries = summaries.reshape(len(summaries), -1)
    count = composites.shape[-1]
    features = np.hstack([season.scale.apply(season.compositor.expand(summaries[:count]).T), summaries[count:].T])
    np.testing.assert_allclose(season.features(summaries), features, atol=2e-4)

    samples = features[::25]
    prior = np.full(7, 1 / 7)
    process = SeasonProcess(season, samples, np.eye(7)[np.arange(len(samples)) % 7], prior)
    chances, _ = process.predict(features, prior)
    indexes, confidence = process.chooser(prior).choose(season.grouped_features(summaries))[:, : len(features)]
    np.testing.assert_allclose(confidence, chances.max(axis=1), atol=1e-3)
    np.testing.assert_allclose(chances[np.arange(len(chances)), indexes.astype(int)], chances.max(axis=1), atol=1e-3)


def test_a_loop_that_was_compiled_before_runs_without_the_compiler():
    in_halves(np.ones(3, np.float32))
    script = """
import sys, numpy
from workstation.core.classification.composites import in_halves
print(in_halves(numpy.array([0.5])), "numba.np.arraymath" in sys.modules)
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["[0.5]", "False"]
