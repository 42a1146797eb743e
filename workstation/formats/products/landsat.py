"""Landsat products: surface reflectance from Level 2, top-of-atmosphere reflectance from Level 1."""

import math
import re
from collections.abc import Iterable, Sequence

from workstation.core.errors import InputError
from workstation.core.progress import notify
from workstation.formats.products.absences import checked
from workstation.formats.products.documents import parse_mtl
from workstation.formats.products.holdings import Holding, base_name
from workstation.formats.products.mtl import Mtl
from workstation.formats.products.product import Product, ProductBand, ProductMask
from workstation.formats.sensors import sensors

_MTL = re.compile(r"((?:.*[_/])?)MTL\.(txt|xml|json)", re.IGNORECASE)
_FORMS = ("txt", "xml", "json")
_SENSORS = ("mss", "tm", "etm", "oli")
_FILL = 0


def metadata_among(names: Iterable[str]) -> list[list[str]]:
    """Each product's MTL files, in the order in which to try them."""
    products: dict[str, list[str]] = {}
    for name in names:
        match = _MTL.fullmatch(name)
        if match:
            products.setdefault(match[1].upper(), []).append(name)
    return [
        sorted(forms, key=lambda name: _FORMS.index(name.lower().rpartition(".")[2])) for forms in products.values()
    ]


def read(holding: Holding, forms: Sequence[str]) -> Product:
    name, mtl = _first_sound(holding, forms)
    try:
        return _product(holding, name, mtl)
    except ValueError as error:
        raise holding.damaged(name, error) from error


def describes(holding: Holding, forms: Sequence[str], band_file: str) -> bool:
    """Whether `band_file` is one of the product's own files. Damage matters only if the names suggest so."""
    try:
        _, mtl = _first_sound(holding, forms)
    except InputError:
        stem = _stem(forms[0])
        if stem and band_file.upper().startswith(stem.upper()):
            raise
        return False
    keys = [f"FILE_NAME_BAND_{band}" for band in _roles(mtl)] + ["FILE_NAME_QUALITY_L1_PIXEL", "FILE_NAME_BAND_QUALITY"]
    return any(mtl.values.get(key, "").upper() == band_file.upper() for key in keys)


def _first_sound(holding: Holding, forms: Sequence[str]) -> tuple[str, Mtl]:
    faults = []
    for name in forms:
        try:
            return name, Mtl(parse_mtl(holding.metadata(name)))
        except ValueError as error:
            faults.append(error)
    raise holding.damaged(forms[0], faults[0]) from faults[0]


def _stem(name: str) -> str:
    return base_name(name).rpartition(".")[0][: -len("MTL")].rstrip("_")


def _roles(mtl: Mtl) -> dict[int, str]:
    if mtl.sensor not in _SENSORS:
        return {}
    # Landsat 4 and 5 number the same MSS bands from 1, not from 4.
    shift = 3 if mtl.sensor == "mss" and mtl.satellite >= 4 else 0
    return {int(band[1:]) - shift: role for band, role in sensors()[mtl.sensor].bands.items()}


def _product(holding: Holding, name: str, mtl: Mtl) -> Product:
    roles = _roles(mtl)
    if not roles:
        raise InputError(
            f"{holding.shown(name)} is from the sensor {mtl.values['SENSOR_ID']}, which measures no reflectance.",
            "Choose a scene from MSS, TM, ETM+ or OLI.",
        )
    title = mtl.values.get("LANDSAT_PRODUCT_ID") or mtl.values.get("LANDSAT_SCENE_ID") or _stem(name) or "Landsat"
    elevation = _sun_elevation(mtl, holding.shown(name))
    illumination = 1 if mtl.at_surface else math.sin(math.radians(elevation))
    bands = []
    absent = []
    for band, role in roles.items():
        if mtl.is_null(band):
            notify(f"Band {band} ({role}) of {title} was not recorded, and is left out.")
            continue
        file = _file(holding, name, mtl, f"FILE_NAME_BAND_{band}")
        if file:
            gain, bias = mtl.rescaling(band, role)
            bands.append(ProductBand(role, holding.image(file), gain / illumination, bias / illumination, _FILL))
        else:
            absent.append(f"band {band} ({role})")
    mask = _mask(holding, name, mtl)
    product = Product(holding.file_of(name), title, mtl.sensor, mtl.date, tuple(bands), mask, elevation, mtl.at_surface)
    return checked(product, absent, lacks_mask=mask is None)


def _sun_elevation(mtl: Mtl, shown: str) -> float:
    elevation = mtl.number("SUN_ELEVATION")
    if elevation > 90:
        raise ValueError("its SUN_ELEVATION is over 90 degrees")
    if elevation <= 0:
        raise InputError(
            f"{shown} was taken with the sun at or below the horizon ({elevation:.1f} degrees), "
            "so it has no reflectance.",
            "Choose a daytime scene.",
        )
    return elevation


def _file(holding: Holding, name: str, mtl: Mtl, key: str) -> str | None:
    return holding.find_named_by(name, mtl.values[key]) if key in mtl.values else None


def _mask(holding: Holding, name: str, mtl: Mtl) -> ProductMask | None:
    file = _file(holding, name, mtl, "FILE_NAME_QUALITY_L1_PIXEL")
    if file:
        return ProductMask("QA_PIXEL", holding.image(file))
    # Before Collection 1, a file of the same name had other bits.
    file = _file(holding, name, mtl, "FILE_NAME_BAND_QUALITY") if "COLLECTION_NUMBER" in mtl.values else None
    return ProductMask("BQA", holding.image(file)) if file else None
