"""How well each pixel's season fits each cover, allowing for its timing, its vigour and its soil."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.profiles import Cover, Feature
from workstation.core.labeling.season import Season

SHIFTS = np.arange(-35.0, 36.0, 7.0)
"""The days by which a field may run behind the calendar."""

_USUAL_SHIFT_DAYS = 12
# How a field may differ from a curve all season long, as (gain, offset, chance): by its vigour, or by its soil.
_VARIANTS: dict[Feature, tuple[tuple[float, float, float], ...]] = {
    "green_number": ((0.65, 0, 0.15), (0.82, 0, 0.25), (1, 0, 0.4), (1.2, 0, 0.2)),
    "moisture": ((1, -10, 0.3), (1, 0, 0.4), (1, 10, 0.3)),
    "brightness": ((1, -18, 0.25), (1, 0, 0.5), (1, 18, 0.25)),
}
_DAYS_ALIKE = 40
_DEGREES_OF_FREEDOM = 4
# The features repeat each other in part, and soil and sensor sway the green number least.
_FEATURE_WEIGHTS: dict[Feature, float] = {"green_number": 0.8, "moisture": 0.5, "brightness": 0.25}
# A profile's deviation includes differences of timing and vigour, which are here allowed for separately.
_UNEXPLAINED_DEVIATION = 0.85
_PIXELS_AT_ONCE = 500


def log_likelihoods(season: Season, calendar: CropCalendar, covers: Sequence[Cover]) -> Floats:
    """The log probability (covers, shifts, pixels) of each of `SHIFTS` and of what was seen, given the cover."""
    season = season.near(calendar)
    shifted = calendar.biostages(season.days - SHIFTS[:, None])
    count = season.green_numbers.shape[1]
    fits = np.zeros((len(covers), len(SHIFTS), count))
    for start in range(0, count, _PIXELS_AT_ONCE):
        pixels = slice(start, start + _PIXELS_AT_ONCE)
        fits[..., pixels] = _fit_covers(season.only(pixels=pixels), shifted, covers)
    prior = _log_student(SHIFTS / _USUAL_SHIFT_DAYS)
    fits += (prior - np.logaddexp.reduce(prior))[:, None]
    return fits


def _fit_covers(season: Season, biostages: Floats, covers: Sequence[Cover]) -> Floats:
    fits = np.zeros((len(covers), len(SHIFTS), season.green_numbers.shape[1]))
    sightings = _sighting_weights(season)
    for feature, seen in season.features().items():
        if not all(feature in cover.curves for cover in covers):
            continue
        weights = _FEATURE_WEIGHTS[feature] * sightings * np.isfinite(seen)
        values = np.where(np.isfinite(seen), seen, 0)
        for fit, cover in zip(fits, covers, strict=True):
            mean = cover.curves[feature].mean_at(biostages)
            deviation = cover.curves[feature].deviation_at(biostages) * _UNEXPLAINED_DEVIATION
            by_variant = [
                np.log(chance) + _fit_curve(values, weights, gain * mean + offset, np.sqrt(gain) * deviation)
                for gain, offset, chance in _VARIANTS[feature]
            ]
            fit += np.logaddexp.reduce(by_variant)
    return fits


def _sighting_weights(season: Season) -> Floats:
    """Weights (dates, pixels). Dates close together repeat each other, so they share one vote."""
    clarity = season.clarity()
    correlation = (1 - np.abs(season.days[:, None] - season.days) / _DAYS_ALIKE).clip(0)
    weights: Floats = clarity / np.maximum(correlation @ clarity, 1)
    return weights


def _fit_curve(values: Floats, weights: Floats, mean: Floats, deviation: Floats) -> Floats:
    """The weighted log density (shifts, pixels) of `values` (dates, pixels) about curves (shifts, dates)."""
    densities = _log_student((values - mean[..., None]) / deviation[..., None])
    fit: Floats = np.einsum("sdp,dp->sp", densities, weights) - np.log(deviation) @ weights
    return fit


def _log_student(deviates: Floats) -> Floats:
    """Student's t, less its constant. Its heavy tails keep one shadow or bad date from deciding a pixel."""
    return -(_DEGREES_OF_FREEDOM + 1) / 2 * np.log(1 + deviates**2 / _DEGREES_OF_FREEDOM)
