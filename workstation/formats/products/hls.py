"""Harmonized Landsat Sentinel-2, version 2: a file for each band, known by its name."""

import datetime
import re
from collections.abc import Iterable
from statistics import fmean

import rasterio
from rasterio.errors import RasterioError

from workstation.core.errors import InputError
from workstation.formats.products.absences import checked
from workstation.formats.products.documents import number
from workstation.formats.products.holdings import DOWNLOAD_AGAIN, Holding, base_name, folder_of
from workstation.formats.products.product import Product, ProductBand, ProductMask
from workstation.formats.sensors import sensors
from workstation.formats.tables.dates import date_of_day

_FILE = re.compile(
    r"(?P<granule>HLS\.[LS]30\.T\w{5}\.\d{7}T\d{6}\.v2\.\d+)\.(?P<band>B\d[\dA]|Fmask)\.tiff?", re.IGNORECASE
)
_SCALE = 0.0001
_FILL = -9999

Granule = dict[str, str]  # each band's file, under names such as B4 and FMASK


def granules_among(names: Iterable[str]) -> list[Granule]:
    """The granules that have at least one band that is imported."""
    granules: dict[str, Granule] = {}
    for name in names:
        match = _FILE.fullmatch(base_name(name))
        if match:
            title = match["granule"].upper()
            band = match["band"].upper().replace("B0", "B")
            if band == "FMASK" or band in _roles(title):
                granules.setdefault(folder_of(name) + title, {})[band] = name
    return [files for files in granules.values() if set(files) != {"FMASK"}]


def read(holding: Holding, files: Granule) -> Product:
    first = next(name for band, name in files.items() if band != "FMASK")
    title = base_name(first).rsplit(".", 2)[0]
    roles = _roles(title)
    bands = tuple(
        ProductBand(role, holding.image(files[band]), _SCALE, 0, _FILL) for band, role in roles.items() if band in files
    )
    mask = ProductMask("FMASK", holding.image(files["FMASK"])) if "FMASK" in files else None
    date = _date(title, holding.shown(first))
    product = Product(holding.file_of(first), title, "hls", date, bands, mask, _sun_elevation(holding, first), True)
    absent = [f"{band} ({role})" for band, role in roles.items() if band not in files]
    return checked(product, absent, lacks_mask=mask is None)


def _roles(title: str) -> dict[str, str]:
    """L30 keeps OLI's band numbers, but gets only the bands that it shares with S30."""
    shared = sensors()["hls"].bands
    if ".S30." in title.upper():
        return shared
    return {band: role for band, role in sensors()["oli"].bands.items() if role in shared.values()}


def _date(title: str, shown: str) -> datetime.date:
    stamp = title.split(".")[3]
    date = date_of_day(int(stamp[:4]), int(stamp[4:7]))
    if date:
        return date
    raise InputError(f"The name of {shown} holds no real date.", "Give the file the name that it was downloaded with.")


def _sun_elevation(holding: Holding, name: str) -> float | None:
    try:
        with rasterio.open(holding.location(name)) as dataset:
            zeniths = dataset.tags().get("MEAN_SUN_ZENITH_ANGLE", "")
    except RasterioError as error:
        raise InputError(f"{holding.shown(name)} cannot be read as a raster.", DOWNLOAD_AGAIN) from error
    try:
        # A tile made from two scenes may list an angle for each.
        return 90 - fmean(number(zenith, "MEAN_SUN_ZENITH_ANGLE") for zenith in re.split("[,;]", zeniths))
    except ValueError:
        return None
