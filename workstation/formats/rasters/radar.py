"""Telling radar from optical imagery, and what its files hold."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.imagery.radar import POLARISATIONS, UNITS
from workstation.core.options import Option
from workstation.formats.rasters.clues import file_date, layer_date
from workstation.formats.rasters.files import RasterFile

_SENTINEL_1 = re.compile(r"(S1[A-D]?|SENTINEL[-_ ]?1[A-D]?)[-_ .]", re.IGNORECASE)
_UNIT_WORDS = {
    "db": {"db", "decibel", "decibels"},
    "amplitude": {"amp", "amplitude"},
    "power": {"pow", "pwr", "power", "intensity", "lin", "linear"},
}
# Midway, in dB, between the usual power of land and its usual amplitude.
_MOST_CO_POLAR_POWER, _MOST_CROSS_POLAR_POWER = 0.2, 0.055
_SAMPLE_PIXELS = 10_000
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

    def sample(self) -> Floats:
        values = self.raster.read([self.index], self.raster.grid.whole.thinned(_SAMPLE_PIXELS))
        return np.asarray(values[np.isfinite(values) & (values != 0)] * self.scale + self.offset)


def is_radar(raster: RasterFile) -> bool:
    """Whether the file names a polarisation. "S1" alone is not enough: it may as well mean a first segment."""
    if raster.told:
        return False
    if any(_polarisations(layer.description) for layer in raster.layers):
        return True
    is_described = any(layer.description for layer in raster.layers)
    return len(_polarisations(raster.name)) == len(raster.layers) and (
        not is_described or bool(_SENTINEL_1.match(raster.name))
    )


def radar_bands(
    rasters: Sequence[RasterFile],
    bands: Sequence[str] = (),
    dates: Sequence[datetime.date] = (),
    units: str | None = None,
    scale: float | None = None,
) -> list[RadarBand]:
    """The polarised layers of the files. `bands` names one date's in order, and `dates` follow the files and stacks."""
    if units not in (None, *UNITS):
        raise InputError(f"Radar cannot be in {units!r}.", f"Choose from {', '.join(UNITS)}.")
    scenes = [(raster, scene) for raster in rasters for scene in _scenes(raster, [it.upper() for it in bands])]
    if dates and len(dates) != len(scenes):
        raise InputError(
            f"{len(dates)} dates are given for {len(scenes)} radar images.", "Give one for each.", [Option.RADAR_DATES]
        )
    found = []
    for number, (raster, scene) in enumerate(scenes):
        for polarisation, index in scene.items():
            layer = raster.layers[index]
            date = dates[number] if dates else layer_date(raster, layer)
            if (date := date or (file_date(raster) if sum(it is raster for it, _ in scenes) == 1 else None)) is None:
                cause = f"The date of the radar in {raster.path.name} is not known."
                raise InputError(cause, "Add the radar on its own, and give its date.", [Option.RADAR_DATES])
            found.append(RadarBand(raster, index, polarisation, date, scale or layer.scale, layer.offset))
    return [replace(band, units=units) for band in found] if units else _with_units(found)


def named_units(band: RadarBand) -> str | None:
    layer = band.raster.layers[band.index]
    tags = {key.lower(): value for key, value in (band.raster.tags | layer.tags).items()}
    for text in (tags.get("units", ""), tags.get("unit", ""), layer.description, band.raster.name):
        words = set(re.findall("[a-z]+", text.lower()))
        if units := next((units for units, names in _UNIT_WORDS.items() if names & words), None):
            return units
    return None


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
    names = list(stated) * (count // len(stated)) if stated else [it[0] if len(it) == 1 else "" for it in described]
    if not any(names) and len(_polarisations(raster.name)) == count:
        names = _polarisations(raster.name)
    scenes: list[dict[str, int]] = []
    for index, name in enumerate(names):
        if name in POLARISATIONS:
            scene = next((it for it in scenes if name not in it), None)
            if scene is None:
                scenes.append({name: index})
            else:
                scene.update({name: index})
    if not scenes:
        cause = f"{raster.path.name} does not name its polarisations."
        raise InputError(cause, "Add the radar on its own, and name them, such as VV,VH.", [Option.POLARISATIONS])
    return scenes


def _with_units(bands: Sequence[RadarBand]) -> list[RadarBand]:
    """Only dB are negative. Power and amplitude overlap, so all the files that name neither are judged together."""
    told, brightness = [], []
    for band in bands:
        values = band.sample()
        median = float(np.median(values)) if values.size else np.nan
        told.append("db" if median < 0 else named_units(band))
        if told[-1] is None and median > 0:
            is_co_polar = band.polarisation[0] == band.polarisation[1]
            brightness.append(np.log(median / (_MOST_CO_POLAR_POWER if is_co_polar else _MOST_CROSS_POLAR_POWER)))
    judged = "amplitude" if sum(brightness) > 0 else "power"
    return [replace(band, units=units or judged) for band, units in zip(bands, told, strict=True)]
