"""Dates, as file names and metadata spell them."""

import datetime
import re
from collections.abc import Mapping

from workstation.formats.rasters.files import LayerInfo, RasterFile
from workstation.formats.tables.dates import date_of_day

_YEAR = r"(?<!\d)(19[7-9]\d|20\d\d)"
_CALENDAR_DATE = re.compile(_YEAR + r"([-_./]?)(\d\d)\2(\d\d)(?:\d{6})?(?!\d)")
_DAY_OF_YEAR = re.compile(_YEAR + r"[-_.]?(\d{3})(?!\d)")
# TIFFTAG_DATETIME is not among these: it says when the file was written.
_DATE_TAGS = (
    *("date", "acquisition_date", "acquisitiondate", "date_acquired", "acquisitiondatetime", "datetime"),
    *("sensing_time", "product_start_time", "rangebeginningdate", "time", "acquisition_time"),
)


def date_in(text: str) -> datetime.date | None:
    """The first date in `text`. Product names give the acquisition's before the processing's."""
    for match in _CALENDAR_DATE.finditer(text):
        try:
            return datetime.date(int(match[1]), int(match[3]), int(match[4]))
        except ValueError:
            continue
    for match in _DAY_OF_YEAR.finditer(text):
        date = date_of_day(int(match[1]), int(match[2]))
        if date:
            return date
    return None


def file_date(raster: RasterFile) -> datetime.date | None:
    return date_in(_dates_in_tags(raster.tags)) or date_in(raster.name)


def layer_date(layer: LayerInfo) -> datetime.date | None:
    return layer.date or date_in(layer.description) or date_in(_dates_in_tags(layer.tags))


def _dates_in_tags(tags: Mapping[str, str]) -> str:
    lowered = {key.lower(): value for key, value in tags.items()}
    return " ".join(lowered[key] for key in _DATE_TAGS if key in lowered)
