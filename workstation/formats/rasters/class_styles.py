"""The names and colours that a class raster, or the files that GDAL and QGIS keep beside it, give its codes."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from xml.etree import ElementTree

from workstation.formats.rasters.class_maps import class_names_in
from workstation.formats.rasters.files import RasterFile, opened

_LARGEST_SIDECAR_BYTES = 20 << 20
_COLOUR = re.compile("#[0-9a-fA-F]{6}")
_WHOLE_NUMBER = re.compile(r"(-?[0-9]{1,15})(\.0*)?")


def styled_names(raster: RasterFile, layer: int) -> dict[int, str]:
    """By code: the labels of a QGIS style, or else GDAL's category names or attribute table, or else our own tags."""
    names = class_names_in(raster)
    for band in _sidecar(raster.path.with_name(f"{raster.path.name}.aux.xml")).iter("PAMRasterBand"):
        if band.get("band") == str(layer + 1):
            names |= dict(_attribute_names(band))
            names |= {code: entry.text for code, entry in enumerate(band.iter("Category")) if entry.text}
    names |= {code: entry.get("label", "") for code, entry in _palette(raster)}
    return {code: name for code, name in names.items() if name.strip() not in ("", str(code))}


def styled_colours(raster: RasterFile, layer: int) -> dict[int, str]:
    """By code: the colours of a QGIS style, or else of the file's colour table."""
    colours = {}
    if raster.layers[layer].colour == "palette":
        with opened(raster.location, raster.path, sealed=raster.sealed) as dataset, suppress(ValueError):
            colours = {code: f"#{bytes(parts[:3]).hex()}" for code, parts in dataset.colormap(layer + 1).items()}
    colours |= {code: entry.get("color", "") for code, entry in _palette(raster)}
    return {code: colour.lower() for code, colour in colours.items() if _COLOUR.fullmatch(colour)}


def _palette(raster: RasterFile) -> Iterator[tuple[int, ElementTree.Element]]:
    for entry in _sidecar(raster.path.with_suffix(".qml")).iter("paletteEntry"):
        code = _WHOLE_NUMBER.fullmatch(entry.get("value", ""))
        if code:
            yield int(code[1]), entry


def _attribute_names(band: ElementTree.Element) -> Iterator[tuple[int, str]]:
    """GDAL marks the column of names with the usage 2, and that of codes with 5. Without one, rows count from 0."""
    usages = [field.findtext("Usage") for field in band.iter("FieldDefn")]
    for number, row in enumerate(band.iter("Row")):
        cells = dict(zip(usages, (cell.text or "" for cell in row), strict=False))
        code = _WHOLE_NUMBER.fullmatch(cells.get("5", str(number)))
        if code and "2" in cells:
            yield int(code[1]), cells["2"]


def _sidecar(path: Path) -> ElementTree.Element:
    """A style is only a convenience, so one that cannot be read counts as empty."""
    with suppress(OSError, ValueError, LookupError, ElementTree.ParseError):
        if path.is_file() and path.stat().st_size <= _LARGEST_SIDECAR_BYTES:
            return ElementTree.parse(path).getroot()
    return ElementTree.Element("nothing")
