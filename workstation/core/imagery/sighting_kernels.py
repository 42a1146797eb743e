"""Compiled inner loops. Importing this module loads numba, so its users import it on first use."""

import numba
import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers

# The rows of one pixel's series. A band that the sensor lacks is NaN, and every comparison with it is false.
SHORT, RED, NIR, SWIR, INDEX, DAY = range(6)
_CLOUD, _HAZE, _SHADOW, _DIP = range(4)

_CLOUD_RISE = 0.12
_RISE_PER_VEIL = 1.5
_SOIL_RISE_PER_SWIR = 0.3
_BARE_RISE_PER_SWIR = 0.55
_SOIL_SWIR_PER_SHORT = 2.0
_SOIL_NIR_PER_RED = 1.9
_WETTING_LOSS = 0.25
_AIRLIGHT = 0.3
_WATER_NIR = 0.2
_WATER_SWIR_PER_SHORT = 1.3
_WATER_NIR_PER_RED = 1.3
_NEIGHBOURS = 2
_DOUBLING_DAYS = 60.0
_ONE_SIDED = 2.0


@numba.njit(cache=True, nogil=True)
def weigh(
    days: Floats, reflectance: Floats, columns: Integers, slope: float, limits: Floats
) -> tuple[Floats, Booleans]:
    """The weight of each sighting, and whether its doubt is of shadow, both (dates, pixels).

    `columns` are the bands of `SHORT` to `INDEX`, or -1. `limits` are those of the tests for cloud, haze, shadow
    and a dip in the index, or 0 to leave one out.
    """
    dates, pixels, _ = reflectance.shape
    weights = np.zeros((dates, pixels), np.float32)
    shaded = np.zeros((dates, pixels), np.bool_)
    series = np.full((DAY + 1, dates), np.nan, np.float32)
    # Assigning the whole row would take seconds to compile.
    for date in range(dates):
        series[DAY, date] = days[date]
    kept = np.empty(dates, np.int64)
    doubts = np.empty(dates, np.float32)
    for pixel in range(pixels):
        count = _read_series(reflectance, pixel, columns, series, kept)
        for place in range(count):
            weights[kept[place], pixel] = 1
        # What one test doubts is no yardstick for the next.
        for test in range(len(limits)):
            if count < 2 or not limits[test]:
                continue
            if test == _CLOUD:
                _thick_cloud(series, kept, count, slope, limits[test], doubts)
            else:
                _stand_out(series, kept, count, test, slope, limits[test], doubts)
            remaining = 0
            for place in range(count):
                date = kept[place]
                weight = max(1.5 - doubts[place], 0)
                if weight < weights[date, pixel]:
                    weights[date, pixel] = weight
                    shaded[date, pixel] = test == _SHADOW
                if weight >= 0.5:
                    kept[remaining] = date
                    remaining += 1
            count = remaining
    return weights, shaded


@numba.njit(cache=True, nogil=True, inline="always")
def _read_series(reflectance: Floats, pixel: int, columns: Integers, series: Floats, kept: Integers) -> int:
    """Fill `series` with a pixel's bands, and `kept` with the dates that have them all. Returns their number."""
    count = 0
    for date in range(len(reflectance)):
        total = 0.0
        for row in range(DAY):
            if columns[row] >= 0:
                series[row, date] = reflectance[date, pixel, columns[row]]
                total += series[row, date]
        if np.isfinite(total):
            kept[count] = date
            count += 1
    return count


@numba.njit(cache=True, nogil=True, inline="always")
def _thick_cloud(series: Floats, kept: Integers, count: int, slope: float, limit: float, doubts: Floats) -> None:
    """How much brighter and whiter each sighting is than the pixel's darkest, however long the cloud lasts."""
    darkest = kept[0]
    for place in range(count):
        if series[SHORT, kept[place]] < series[SHORT, darkest]:
            darkest = kept[place]
    for place in range(count):
        rise = series[SHORT, kept[place]] - series[SHORT, darkest]
        veil = rise - slope * (series[RED, kept[place]] - series[RED, darkest])
        is_pale_soil = series[SWIR, kept[place]] > _SOIL_SWIR_PER_SHORT * series[SHORT, kept[place]]
        # The weight starts to fall at the limits, and is gone at 1.5 times them.
        doubts[place] = 0.0 if is_pale_soil else 2 * min(rise / _CLOUD_RISE, veil / limit) - 1.5


@numba.njit(cache=True, nogil=True, inline="always")
def _stand_out(
    series: Floats, kept: Integers, count: int, test: int, slope: float, limit: float, doubts: Floats
) -> None:
    """How far each sighting stands out from those before it and also from those after it, as a share of `limit`."""
    reach = 1 if test == _DIP else _NEIGHBOURS
    for place in range(count):
        date = kept[place]
        doubt = np.inf
        for step in (-1, 1):
            if not 0 <= place + step < count or doubt <= 0.5:
                continue
            most = 0.0
            for distance in range(1, reach + 1):
                if 0 <= place + step * distance < count:
                    other = kept[place + step * distance]
                    allowance = 1 + abs(series[DAY, date] - series[DAY, other]) / _DOUBLING_DAYS
                    most = max(most, _difference(series, date, other, test, slope) / (limit * allowance))
            doubt = min(doubt, most)
        if place in (0, count - 1):
            # At either end nothing shows that the change passed, and a low index is as likely bare ground.
            doubt = 0.0 if test == _DIP else doubt / _ONE_SIDED
        doubts[place] = 0.0 if doubt > 0.5 and _is_water(series, date) else doubt


@numba.njit(cache=True, nogil=True, inline="always")
def _difference(series: Floats, date: int, other: int, test: int, slope: float) -> float:
    if test == _DIP:
        return float(series[INDEX, other] - series[INDEX, date])
    if test == _HAZE:
        rise = series[SHORT, date] - series[SHORT, other]
        veil = min(rise - slope * (series[RED, date] - series[RED, other]), rise / _RISE_PER_VEIL)
        # Bared soil brightens the shortwave infrared most, which haze hardly touches.
        per_swir = _BARE_RISE_PER_SWIR if _is_bare(series, date) else _SOIL_RISE_PER_SWIR
        beyond_soil = rise - per_swir * (series[SWIR, date] - series[SWIR, other])
        return float(beyond_soil if beyond_soil < veil else veil)
    # Shadow darkens every band, though red less for the light of the air. Mowing brightens red and shortwave.
    loss = min(_loss(series, NIR, date, other), _loss(series, RED, date, other) + _AIRLIGHT)
    of_swir = _loss(series, SWIR, date, other)
    loss = of_swir if of_swir < loss else loss
    # Rain and tillage darken bare soil just as a light shadow does.
    return loss - _WETTING_LOSS if _is_bare(series, other) else loss


@numba.njit(cache=True, nogil=True, inline="always")
def _is_bare(series: Floats, date: int) -> bool:
    return bool(series[NIR, date] < _SOIL_NIR_PER_RED * series[RED, date])


@numba.njit(cache=True, nogil=True, inline="always")
def _loss(series: Floats, row: int, date: int, other: int) -> float:
    return float((series[row, other] - series[row, date]) / (abs(series[row, other]) + 0.01))


@numba.njit(cache=True, nogil=True, inline="always")
def _is_water(series: Floats, date: int) -> bool:
    """A flooded field is dark and blue, as hazy shadow is, but has lost its infrared."""
    return bool(
        series[NIR, date] < _WATER_NIR
        and (
            series[NIR, date] < _WATER_NIR_PER_RED * series[RED, date]
            or series[SWIR, date] < _WATER_SWIR_PER_SHORT * series[SHORT, date]
        )
    )
