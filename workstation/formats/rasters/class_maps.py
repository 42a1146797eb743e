"""Class maps as GeoTIFF, with the colours and names that QGIS shows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.geometry import Grid, Window
from workstation.core.progress import tracked
from workstation.formats.output import replacing
from workstation.formats.rasters.files import RasterFile
from workstation.formats.rasters.layers import new_geotiff

_NAME_TAG = "CLASS_"


@dataclass(frozen=True)
class MapClass:
    code: int
    name: str
    colour: str


def write_class_map(
    path: Path, grid: Grid, indexes_in: Callable[[Window], Integers], classes: Sequence[MapClass]
) -> None:
    """Write indexes into `classes`, block by block, as the classes' codes. Any other index is no data."""
    dtype, nodata = ("uint8", 255) if all(entry.code < 255 for entry in classes) else ("uint16", 65_535)
    codes = np.array([*(entry.code for entry in classes), nodata], dtype)
    with replacing(path) as scratch:
        with new_geotiff(scratch, grid, dtype, nodata) as dataset:
            dataset.write_colormap(1, {entry.code: (*bytes.fromhex(entry.colour[1:]), 255) for entry in classes})
            dataset.update_tags(1, **{f"{_NAME_TAG}{entry.code}": entry.name for entry in classes})
            dataset.set_band_description(1, "class")
            for block in tracked(grid.whole.blocks(), "Writing the map"):
                dataset.write(codes.take(indexes_in(block), mode="clip"), 1, window=block.ranges)
        _write_xml(scratch.with_name(f"{scratch.name}.aux.xml"), _category_names(classes))
        _write_xml(scratch.with_suffix(".qml"), _qgis_style(classes))


def class_names_in(raster: RasterFile) -> dict[int, str]:
    """The names that a map written here gives its codes."""
    named = {key.removeprefix(_NAME_TAG): name for key, name in raster.layers[0].tags.items()}
    return {int(code): name for code, name in named.items() if code.isdecimal()}


def _category_names(classes: Sequence[MapClass]) -> ElementTree.Element:
    """GDAL's sidecar, since GeoTIFF itself has no place for category names."""
    names = {entry.code: entry.name for entry in classes}
    root = ElementTree.Element("PAMDataset")
    categories = ElementTree.SubElement(ElementTree.SubElement(root, "PAMRasterBand", band="1"), "CategoryNames")
    for code in range(max(names, default=-1) + 1):
        ElementTree.SubElement(categories, "Category").text = names.get(code, "")
    return root


def _qgis_style(classes: Sequence[MapClass]) -> ElementTree.Element:
    """Without a style, QGIS lists every unused entry of the colour table too."""
    root = ElementTree.Element("qgis", version="3.22", styleCategories="Symbology")
    pipe = ElementTree.SubElement(root, "pipe")
    renderer = ElementTree.SubElement(pipe, "rasterrenderer", type="paletted", band="1", opacity="1", alphaBand="-1")
    palette = ElementTree.SubElement(renderer, "colorPalette")
    for entry in classes:
        attributes = {"value": str(entry.code), "label": entry.name, "color": entry.colour, "alpha": "255"}
        ElementTree.SubElement(palette, "paletteEntry", attributes)
    return root


def _write_xml(path: Path, root: ElementTree.Element) -> None:
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8")
