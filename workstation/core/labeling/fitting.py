"""Moving reference curves toward what was seen."""

from dataclasses import replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.profiles import Cover, StageCurve
from workstation.core.labeling.season import Season

_REACH_IN_STAGES = 0.75
_SIGHTINGS_A_CURVE_IS_WORTH = 5
_LEAST_DEVIATION = 8  # counts: the soil line alone differs by about this much between scenes
_DEVIATIONS_PER_MEAN_ERROR = np.sqrt(np.pi / 2)


def move_cover(cover: Cover, season: Season, calendar: CropCalendar) -> Cover:
    """`cover` with its curves moved toward all the pixels of `season`."""
    clarity = season.clarity()
    biostages = np.broadcast_to(calendar.biostages(season.days)[:, None], clarity.shape)
    moved = {
        feature: move_curve(cover.curves[feature], biostages, values, clarity)
        for feature, values in season.features().items()
        if feature in cover.curves
    }
    return replace(cover, curves=cover.curves | moved)


def move_curve(curve: StageCurve, biostages: Floats, values: Floats, weights: Floats) -> StageCurve:
    """`curve` moved toward weighted sightings, given as three arrays of one shape.

    Each knot moves by the mean error of the sightings near it, held back as if a few more lay on the old curve.
    So the curve keeps its shape between sparse dates, and a knot that no sighting reaches stays as it was.
    """
    seen = np.isfinite(values) & (weights > 0)
    biostages = biostages[seen]
    values = values[seen]
    pull = _nearness(curve.stages, biostages) * weights[seen]
    pull /= pull.sum(axis=1, keepdims=True) + _SIGHTINGS_A_CURVE_IS_WORTH
    reached = pull.any(axis=1)

    mean = curve.mean + pull @ (values - curve.mean_at(biostages))
    # Absolute errors, since squares would let one mislabelled dot widen the band.
    errors = _DEVIATIONS_PER_MEAN_ERROR * np.abs(values - np.interp(biostages, curve.stages, mean))
    deviation = curve.deviation + pull @ (errors - curve.deviation_at(biostages))
    deviation = np.maximum(deviation, np.minimum(curve.deviation, _LEAST_DEVIATION))
    return StageCurve(
        curve.stages,
        tuple(np.where(reached, mean.round(1), curve.mean).tolist()),
        tuple(np.where(reached, deviation.round(1).clip(0.1), curve.deviation).tolist()),
    )


def _nearness(stages: tuple[float, ...], biostages: Floats) -> Floats:
    """Weights (knots, sightings) that fall from 1 at a knot to 0 at its reach, or at the next knot if further."""
    gaps = np.diff(stages, prepend=stages[0], append=stages[-1]).clip(_REACH_IN_STAGES)[:, None]
    after = biostages - np.array(stages)[:, None]
    nearness: Floats = (1 - np.abs(after) / np.where(after < 0, gaps[:-1], gaps[1:])).clip(0)
    return nearness
