"""Sentinel-2 products of Levels 2A and 1C, in the SAFE layout."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

from workstation.formats.markup import parse_xml
from workstation.formats.products.absences import checked
from workstation.formats.products.documents import day, number, positive
from workstation.formats.products.holdings import Holding, base_name, folder_of
from workstation.formats.products.product import Product, ProductBand, ProductMask
from workstation.formats.sensors import sensors

_METADATA = ("MTD_MSIL2A.XML", "MTD_MSIL1C.XML")
# In the order of the metadata's band_id.
_BANDS = ("B1", "B2", "B3", "B4", "B5", "B6", "B7", "B8", "B8A", "B9", "B10", "B11", "B12")
_ATMOSPHERIC = ("B1", "B9", "B10")
_IMAGE = re.compile(r"_(B\d[\dA]|SCL)(?:_(\d\d)M)?\.\w+$")
_LEVEL_1C_MASK = "QI_DATA/MSK_CLASSI_B00.jp2"
FIRST_BASELINE_WITH_OFFSET = 4
_FILL = 0


def metadata_among(names: Iterable[str]) -> list[str]:
    return [name for name in names if base_name(name).upper() in _METADATA]


def read(holding: Holding, name: str) -> Product:
    try:
        return _product(holding, name, parse_xml(holding.metadata(name)))
    except ValueError as error:
        raise holding.damaged(name, error) from error


def describes(holding: Holding, name: str, band_file: str) -> bool:
    """Whether `band_file` is one of the product's bands or its mask, at any resolution."""
    try:
        files = _images(holding, name, parse_xml(holding.metadata(name)))
    except ValueError as error:
        raise holding.damaged(name, error) from error
    return any(band_file in found for band, found in files.items() if band not in _ATMOSPHERIC)


def _product(holding: Holding, name: str, root: Element) -> Product:
    at_surface = "2A" in base_name(name).upper()
    date = day(root.findtext(".//PRODUCT_START_TIME"), "PRODUCT_START_TIME")
    quantum = positive(_text(root, "BOA_QUANTIFICATION_VALUE", "QUANTIFICATION_VALUE"), "QUANTIFICATION_VALUE")
    files = _images(holding, name, root)
    roles = {band: role for band, role in sensors()["msi"].bands.items() if band not in _ATMOSPHERIC}
    if "B8" not in files and "B8A" in files:
        roles["B8A"] = roles.pop("B8")
    bands = tuple(
        ProductBand(role, holding.image(files[band][0]), 1 / quantum, _offset(root, band, at_surface) / quantum, _FILL)
        for band, role in roles.items()
        if band in files
    )
    granule = _granule(root)
    scene_classes = files.get("SCL")
    mask_file = scene_classes[0] if scene_classes else holding.find_named_by(name, granule + _LEVEL_1C_MASK)
    mask = ProductMask("SCL" if scene_classes else "CLASSI", holding.image(mask_file)) if mask_file else None
    title = (_text(root, "PRODUCT_URI", "PRODUCT_URI_2A") or f"Sentinel-2 of {date}").strip().removesuffix(".SAFE")
    elevation = _sun_elevation(holding, holding.find_named_by(name, f"{granule}MTD_TL.xml"))
    product = Product(holding.file_of(name), title, "msi", date, bands, mask, elevation, at_surface)
    absent = [f"{band} ({role})" for band, role in roles.items() if band not in files]
    return checked(product, absent, lacks_mask=mask is None)


def _text(root: Element, *tags: str) -> str | None:
    """The first of `tags` that is there. The earliest Level 2A products put L2A_ before some."""
    texts = (root.findtext(f".//{prefix}{tag}") for tag in tags for prefix in ("", "L2A_"))
    return next((text for text in texts if text), None)


def _listed(root: Element) -> list[str]:
    return [
        element.text.strip()
        for element in root.iter()
        if element.tag in ("IMAGE_FILE", "IMAGE_FILE_2A") and element.text
    ]


def _granule(root: Element) -> str:
    granules = {entry.partition("IMG_DATA/")[0] for entry in _listed(root) if "IMG_DATA/" in entry}
    if len(granules) != 1:
        raise ValueError("it does not list the images of exactly one tile")
    return granules.pop()


def _images(holding: Holding, name: str, root: Element) -> dict[str, list[str]]:
    """Each band's files, finest first. Those downloaded one by one may lie beside the metadata."""
    found = []
    for entry in _listed(root):
        places = (place + suffix for place in (entry, base_name(entry)) for suffix in (".jp2", ".tif", ""))
        file = next(filter(None, (holding.find_named_by(name, place) for place in places)), None)
        match = file and _IMAGE.search(file.removeprefix(folder_of(name)).upper())
        if file and match:
            found.append((int(match[2] or 0), match[1].replace("B0", "B"), file))
    files: dict[str, list[str]] = {}
    for _, band, file in sorted(found):
        files.setdefault(band, []).append(file)
    return files


def _offset(root: Element, band: str, at_surface: bool) -> float:
    tag = "BOA_ADD_OFFSET" if at_surface else "RADIO_ADD_OFFSET"
    offsets = {element.get("band_id"): element.text for element in root.iter(tag)}
    baseline = root.findtext(".//PROCESSING_BASELINE")
    # Sen2Cor, run by a user, writes baseline 99.99 whatever its input.
    if not offsets and not FIRST_BASELINE_WITH_OFFSET <= number(baseline, "PROCESSING_BASELINE") < 99:
        return 0
    return number(offsets.get(str(_BANDS.index(band))), f"{tag} for {band}")


def _sun_elevation(holding: Holding, tile_metadata: str | None) -> float | None:
    if tile_metadata is None:
        return None
    try:
        zenith = parse_xml(holding.metadata(tile_metadata)).findtext(".//Mean_Sun_Angle/ZENITH_ANGLE")
        return None if zenith is None else 90 - number(zenith, "ZENITH_ANGLE")
    except ValueError as error:
        raise holding.damaged(tile_metadata, error) from error
