"""Telling which layer of a file is which band."""

from collections.abc import Iterator, Sequence

import numpy as np

from workstation.core.arrays import Floats
from workstation.formats.rasters.clues import band_number_in, role_in
from workstation.formats.rasters.files import RasterFile
from workstation.formats.sensors import GENERIC, sensors

SKIPPED = "-"
_CLEARLY_GREENER = 0.1

Candidate = tuple[str, tuple[str, ...]]


def guess_bands(
    raster: RasterFile, names: Sequence[str], sensor: str | None, sample: Floats, band_count: int | None
) -> Candidate | None:
    """The sensor and the roles of one date's layers, whose `names` may be blank; None if they cannot be told.

    Where band numbers or the layer count fit several sensors, the pixels decide: only the right reading puts the
    red edge of vegetation between red and near infrared. `sample` is (layers, pixels), date by date.
    """
    roles = [role_in(name) for name in names]
    if any(roles):
        return sensor or GENERIC, _without_repeats([role or SKIPPED for role in roles])
    if sensor is None and _is_photograph(raster, sample):
        return GENERIC, ("red", "green", "blue", SKIPPED)[: len(raster.layers)]
    best, best_greenness = None, -np.inf
    for candidate in _candidates(names, sensor, len(sample), band_count):
        greenness = _greenness(candidate[1], sample)
        if greenness > best_greenness + _CLEARLY_GREENER:
            best, best_greenness = candidate, greenness
    return best


def role_of(name: str, sensor: str | None) -> str:
    """The role meant by a band name that the user typed. A name of no known role is kept as it is."""
    number = band_number_in(name)
    if number and sensor:
        return sensors()[sensor].bands.get(number, SKIPPED)
    plain = name.strip().lower()
    return SKIPPED if plain in ("", "_", "skip") else role_in(name) or plain


def _candidates(names: Sequence[str], sensor: str | None, layers: int, band_count: int | None) -> Iterator[Candidate]:
    numbers = [band_number_in(name) for name in names]
    # GDAL and other programs call unnamed layers Band 1, Band 2 and so on.
    counted = [name.lower().replace("_", " ") for name in names] == [f"band {n + 1}" for n in range(len(names))]
    numbered = any(numbers) and not counted
    for name in [sensor] if sensor else sorted(sensors(), key=lambda name: (name != GENERIC, name == "hls")):
        known = sensors()[name]
        layouts = [layout.split() for layout in known.layouts]
        if not numbered:
            for layout in layouts:
                if layers % len(layout) == 0 and band_count in (None, len(layout)):
                    yield name, tuple(known.bands.get(number, SKIPPED) for number in layout)
        elif name == "mss" and numbers == ["B1", "B2", "B3", "B4"]:
            yield name, tuple(known.bands.values())
        elif sensor or set(filter(None, numbers)) <= {number for layout in layouts for number in layout}:
            yield name, _with_near_infrared([known.bands.get(number or "", SKIPPED) for number in numbers])


def _with_near_infrared(roles: list[str]) -> tuple[str, ...]:
    """Sentinel-2's narrow near infrared stands in where the broad one is missing."""
    several_without = len(roles) > 1 and "nir" not in roles
    return _without_repeats(["nir" if role == "nir2" and several_without else role for role in roles])


def _without_repeats(roles: list[str]) -> tuple[str, ...]:
    return tuple(SKIPPED if role in roles[:index] else role for index, role in enumerate(roles))


def _greenness(roles: tuple[str, ...], sample: Floats) -> float:
    """How green the greener pixels would be on the least green date, if the layers had these roles."""
    if not {"red", "nir"} <= set(roles) or not sample.size:
        return -1.0
    by_date = sample.reshape(-1, len(roles), sample.shape[1])
    visible = by_date[:, [index for index, role in enumerate(roles) if role in ("blue", "green", "red")]].max(axis=1)
    nir = by_date[:, roles.index("nir")]
    return float(np.percentile((nir - visible) / np.maximum(np.abs(nir + visible), 1e-9), 75, axis=1).min())


def _is_photograph(raster: RasterFile, sample: Floats) -> bool:
    colours = [layer.colour for layer in raster.layers]
    transparent_fourth = len(colours) == 4 and bool(np.isin(sample[3], (0, 255)).all())
    return colours[:3] == ["red", "green", "blue"] and (len(colours) == 3 or transparent_fourth)
