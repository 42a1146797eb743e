"""Telling radar from optical imagery, and what its files hold."""

import datetime
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.imagery.radar import POLARISATIONS, UNITS, to_power
from workstation.core.options import Option
from workstation.formats.rasters import radar_products as products
from workstation.formats.rasters.dates import file_date, layer_date
from workstation.formats.rasters.files import RasterFile

_SENTINEL_1 = re.compile(r"(S1[A-D]?|SENTINEL[-_ ]?1[A-D]?)[-_ .]", re.IGNORECASE)
_UNIT_WORDS = {
    "db": {"db", "decibel", "decibels"},
    "amplitude": {"amp", "amplitude"},
    "power": {"pow", "pwr", "power", "intensity", "lin", "linear"},
}
# Midway, in dB, between the usual power of land and its usual amplitude.
_MOST_CO_POLAR_POWER = 0.2
_MOST_CROSS_POLAR_POWER = 0.055
_SAMPLE_PIXELS = 10_000
# The identifiers in Sentinel-1's names, such as 4DB1, are no words.
_HEXADECIMAL = re.compile(r"(?<![a-z0-9])(?=[a-f]*\d)[0-9a-f]{4,6}(?![a-z0-9])")
_SKIP = ("-", "SKIP")


@dataclass(frozen=True)
class RadarBand:
    """One layer of a file. `scale` and `offset` turn what is stored into `units`, a key of `UNITS`."""

    raster: RasterFile
    index: int
    polarisation: str
    date: datetime.date
    scale: float
    offset: float
    units: str = ""

    def to_power(self, stored: Floats) -> Floats:
        """Linear power from stored values, with NaN for no data. Among floats, exactly 0 is fill even in dB."""
        if np.dtype(self.raster.dtype).kind == "f":
            stored = np.where(stored == 0, np.float32(np.nan), stored)
        return to_power(stored * self.scale + self.offset, self.units)

    def sample(self) -> Floats:
        values = self.raster.read([self.index], self.raster.grid.whole.thinned(_SAMPLE_PIXELS))
        return np.asarray(values[np.isfinite(values) & (values != 0)] * self.scale + self.offset)


def is_radar(raster: RasterFile) -> bool:
    """Whether the file names a polarisation. "S1" alone is not enough: it may as well mean a first segment."""
    if products.is_side_file(raster):
        return False
    if any(_polarisations(layer.description) for layer in raster.layers):
        return True
    is_described = any(layer.description for layer in raster.layers)
    if raster.cube and is_described:
        return False
    return len(_polarisations(raster.name)) == len(raster.layers) and (
        not is_described or bool(_SENTINEL_1.match(raster.name) or products.provider_units(raster))
    )


def radar_files(rasters: Sequence[RasterFile]) -> list[RasterFile]:
    """The radar among `rasters`, with the masks, previews and layers of geometry that came with it."""
    sides = {raster.location for raster in _side_files(rasters)}
    return [raster for raster in rasters if raster.location in sides or is_radar(raster)]


def radar_bands(
    rasters: Sequence[RasterFile],
    bands: Sequence[str] = (),
    dates: Sequence[datetime.date] = (),
    units: str | None = None,
    scale: float | None = None,
) -> list[RadarBand]:
    """The polarised layers of the files, without data where a mask marks layover or shadow.

    `bands` names one date's layers in order, and `dates` follow the files and stacks. `units` is a key of `UNITS`, and
    `scale` multiplies the stored values. Side files among `rasters` are left out.
    """
    if units not in (None, *UNITS):
        raise InputError(f"Radar cannot be in {units!r}.", f"Choose from {', '.join(UNITS)}.")
    sides = _side_files(rasters)
    left_out = {raster.location for raster in sides}
    stated = [band.upper() for band in bands]
    images = [raster for raster in rasters if raster.location not in left_out]
    scenes = [(raster, scene) for raster in images for scene in _scenes(raster, stated)]
    scene_counts = Counter(raster.location for raster, _ in scenes)
    found = []
    for (raster, scene), given in zip(scenes, _dealt(dates, scenes), strict=True):
        for polarisation, index in scene.items():
            layer = raster.layers[index]
            date = given or layer_date(layer)
            if date is None and scene_counts[raster.location] == 1:
                date = file_date(raster) or products.folder_date(raster)
            if date is None:
                cause = f"The date of the radar in {raster.path.name} is not known."
                raise InputError(cause, "Add the radar on its own, and give its date.", [Option.RADAR_DATES])
            mask = products.layover_mask(raster, index, date, sides)
            masked = mask.applied_to(raster) if mask else raster
            found.append(RadarBand(masked, index, polarisation, date, scale or layer.scale, layer.offset))
    return [replace(band, units=units) for band in found] if units else _with_units(found)


def radar_alone(
    rasters: Sequence[RasterFile],
    bands: Sequence[str] = (),
    dates: Sequence[datetime.date] = (),
    units: str | None = None,
    scale: float | None = None,
) -> list[RadarBand]:
    """As `radar_bands`, where there is nothing else to import, so that finding none is an error."""
    found = radar_bands(rasters, bands, dates, units, scale)
    if not found:
        raise InputError("Only side files of radar are given.", "Choose the files of VV and VH, or their folder.")
    return found


def named_units(band: RadarBand) -> str | None:
    """The units that the metadata or the name state, or else those that the provider delivers."""
    layer = band.raster.layers[band.index]
    tags = {key.lower(): value for key, value in (band.raster.tags | layer.tags).items()}
    for text in (tags.get("units", ""), tags.get("unit", ""), layer.description, band.raster.name):
        words = set(re.findall("[a-z]+", _HEXADECIMAL.sub("", text.lower())))
        for units, names in _UNIT_WORDS.items():
            if names & words:
                return units
    return products.provider_units(band.raster)


def _side_files(rasters: Sequence[RasterFile]) -> list[RasterFile]:
    """Those that a provider names as such, and those named after a radar file, as x_mask is after x_VV."""
    scenes = {products.without_polarisation(raster.name) for raster in rasters if is_radar(raster)}

    def is_named_after_radar(raster: RasterFile) -> bool:
        is_candidate = products.is_named_as_side_layer(raster.name) and not is_radar(raster)
        return is_candidate and products.without_side_layer(raster.name) in scenes

    return [raster for raster in rasters if products.is_side_file(raster) or is_named_after_radar(raster)]


def _dealt(
    dates: Sequence[datetime.date], scenes: Sequence[tuple[RasterFile, dict[str, int]]]
) -> Sequence[datetime.date | None]:
    """The stated date of each scene. The files of a scene's several polarisations may share one."""
    if len(dates) in (0, len(scenes)):
        return dates or [None] * len(scenes)
    keys = [
        (PurePath(raster.location).parent, products.without_polarisation(raster.name), *scene.values())
        for raster, scene in scenes
    ]
    distinct = list(dict.fromkeys(keys))
    if len(dates) != len(distinct):
        cause = f"{len(dates)} dates are given for {len(distinct)} radar images."
        raise InputError(cause, "Give one for each.", [Option.RADAR_DATES])
    return [dates[distinct.index(key)] for key in keys]


def _polarisations(text: str) -> list[str]:
    return [word for word in re.findall("[A-Z]+", text.upper()) if word in POLARISATIONS]


def _scenes(raster: RasterFile, stated: Sequence[str]) -> list[dict[str, int]]:
    """Each date's layers by polarisation. Others, such as the angle of incidence, are left out."""
    count = len(raster.layers)
    if stated and (count % len(stated) or set(stated) - {*POLARISATIONS, *_SKIP}):
        cause = f"The {count} layers of {raster.path.name} cannot be {', '.join(stated)}."
        raise InputError(
            cause, f"Name each layer of one date: {', '.join(POLARISATIONS)} or skip.", [Option.POLARISATIONS]
        )
    described = [_polarisations(layer.description) for layer in raster.layers]
    names = list(stated) * (count // len(stated)) if stated else [own[0] if len(own) == 1 else "" for own in described]
    if not any(names) and len(_polarisations(raster.name)) == count:
        names = _polarisations(raster.name)
    scenes: list[dict[str, int]] = []
    for index, name in enumerate(names):
        if name in POLARISATIONS:
            scene = next((earlier for earlier in scenes if name not in earlier), None)
            if scene is None:
                scenes.append({name: index})
            else:
                scene[name] = index
    if not scenes:
        cause = f"{raster.path.name} does not name its polarisations."
        raise InputError(cause, "Add the radar on its own, and name them, such as VV,VH.", [Option.POLARISATIONS])
    return scenes


def _with_units(bands: Sequence[RadarBand]) -> list[RadarBand]:
    """Only dB are negative. Power and amplitude overlap, so all the files that name neither are judged together."""
    told = []
    brightness = []
    for band in bands:
        values = band.sample()
        median = float(np.median(values)) if values.size else np.nan
        told.append("db" if median < 0 else named_units(band))
        if told[-1] is None and median > 0:
            is_co_polar = band.polarisation[0] == band.polarisation[1]
            brightness.append(np.log(median / (_MOST_CO_POLAR_POWER if is_co_polar else _MOST_CROSS_POLAR_POWER)))
    judged = "amplitude" if sum(brightness) > 0 else "power"
    return [replace(band, units=units or judged) for band, units in zip(bands, told, strict=True)]
