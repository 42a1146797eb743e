"""Dates, bands and sensors, as file names and metadata spell them."""

import datetime
import re
from collections.abc import Mapping

from workstation.core.imagery.image import INDEXES, SPECTRAL_ROLES
from workstation.formats.rasters.files import LayerInfo, RasterFile
from workstation.formats.sensors import sensors

_YEAR = r"(?<!\d)(19[7-9]\d|20\d\d)"
_CALENDAR_DATE = re.compile(_YEAR + r"([-_./]?)(\d\d)\2(\d\d)(?:\d{6})?(?!\d)")
_DAY_OF_YEAR = re.compile(_YEAR + r"[-_.]?(\d{3})(?!\d)")
_BAND_NUMBER = re.compile(r"(?<![A-Z0-9])B(?:AND)?[ _]?0?(\d{1,2}A?)(?![A-Z0-9])")
# TIFFTAG_DATETIME is not among these: it says when the file was written.
_DATE_TAGS = (
    *("date", "acquisition_date", "acquisitiondate", "date_acquired", "acquisitiondatetime", "datetime"),
    *("sensing_time", "product_start_time", "rangebeginningdate", "time", "acquisition_time"),
)
_SENSOR_TAGS = ("sensor", "sensor_id", "spacecraft_id", "spacecraft_name", "satellite", "platform")
_ROLE_SYNONYMS = {
    **{role: role for role in (*SPECTRAL_ROLES, *INDEXES)},
    "nearinfrared": "nir",
    "nir08": "nir",
    "nirnarrow": "nir",
    "rededge1": "rededge",
    "aerosol": "coastal",
    "swir16": "swir1",
    "swir22": "swir2",
    "swir": "swir1",
    "mir": "swir2",
}
_NANOMETRES = {
    "coastal": (420, 450),
    "blue": (450, 510),
    "green": (520, 590),
    "red": (620, 690),
    "rededge": (695, 720),
    "rededge2": (730, 760),
    "rededge3": (770, 795),
    "nir": (800, 890),
    "swir1": (1550, 1750),
    "swir2": (2050, 2350),
}
_TIME_UNITS = {"days": 86_400, "hours": 3600, "minutes": 60, "seconds": 1}


def date_in(text: str) -> datetime.date | None:
    """The first date in `text`. Product names give the acquisition's before the processing's."""
    for match in _CALENDAR_DATE.finditer(text):
        try:
            return datetime.date(int(match[1]), int(match[3]), int(match[4]))
        except ValueError:
            continue
    for match in _DAY_OF_YEAR.finditer(text):
        date = datetime.date(int(match[1]), 1, 1) + datetime.timedelta(int(match[2]) - 1)
        if date.year == int(match[1]):
            return date
    return None


def file_date(raster: RasterFile) -> datetime.date | None:
    return date_in(_tag_text(raster.tags, _DATE_TAGS)) or date_in(raster.name)


def layer_date(raster: RasterFile, layer: LayerInfo) -> datetime.date | None:
    unit, _, start = raster.tags.get("time#units", "").partition(" since ")
    if (elapsed := layer.tags.get("NETCDF_DIM_time")) and unit in _TIME_UNITS:
        year, month, day = map(int, re.findall(r"\d+", start)[:3])
        return datetime.date(year, month, day) + datetime.timedelta(seconds=float(elapsed) * _TIME_UNITS[unit])
    return date_in(layer.description) or date_in(_tag_text(layer.tags, _DATE_TAGS))


def role_in(text: str) -> str | None:
    """The band role that `text` names in words, such as "NIR" or "2022-05-27_swir_1"."""
    words = re.findall("[a-z0-9]+", text.lower())
    for length in (3, 2, 1):
        for start in reversed(range(len(words) - length + 1)):
            if role := _ROLE_SYNONYMS.get("".join(words[start : start + length])):
                return role
    return None


def role_by_wavelength(layer: LayerInfo) -> str | None:
    """From the centre wavelength that ENVI headers give, in nanometres or micrometres."""
    if not re.fullmatch(r"\d+\.?\d*", text := layer.tags.get("wavelength", "").strip()):
        return None
    nanometres = float(text) * (1000 if float(text) < 20 else 1)
    return next((role for role, (low, high) in _NANOMETRES.items() if low <= nanometres < high), None)


def band_number_in(text: str) -> str | None:
    """The sensor's band that `text` names, as "B4" for "SR_B04"."""
    match = _BAND_NUMBER.search(text.upper())
    return f"B{match[1]}" if match else None


def sensor_of(raster: RasterFile) -> str | None:
    for text in (_tag_text(raster.tags, _SENSOR_TAGS), raster.name):
        for name, sensor in sensors().items():
            if sensor.is_named_in(text):
                return name
    return None


def _tag_text(tags: Mapping[str, str], keys: tuple[str, ...]) -> str:
    lowered = {key.lower(): value for key, value in tags.items()}
    return " ".join(lowered[key] for key in keys if key in lowered)
