"""Finding what there is to decide about among files, folders and archives."""

from collections.abc import Sequence
from pathlib import Path

from workstation.formats.products import Product
from workstation.formats.rasters.discovery import find_files, masks_beside
from workstation.formats.rasters.files import RasterFile
from workstation.formats.rasters.masks import kind_in
from workstation.formats.scenes.decisions import Subject
from workstation.formats.scenes.gathering import gather, holds_imagery
from workstation.formats.scenes.known import scene_of
from workstation.formats.scenes.labels import split_name
from workstation.formats.scenes.providers import is_side_name


def find_imagery_files(sources: Sequence[Path]) -> list[Product | RasterFile]:
    """The products and rasters among `sources`, with the masks that lie beside them."""
    return find_files([*sources, *masks_beside(sources)], holds_imagery, _is_side_file)


def subjects_among(files: Sequence[Product | RasterFile]) -> list[Subject]:
    """A scene for each product, and bundles of the loose rasters, in the order of the files."""
    products = {place: scene_of(file) for place, file in enumerate(files) if isinstance(file, Product)}
    rasters = [file for file in files if isinstance(file, RasterFile)]
    places = {file.location: place for place, file in enumerate(files) if isinstance(file, RasterFile)}
    placed: list[tuple[int, Subject]] = list(products.items())
    for bundle in gather(rasters, has_other_imagery=bool(products)):
        placed.append((min(places[raster.location] for raster in bundle.rasters), bundle))
    return [subject for _, subject in sorted(placed, key=lambda pair: pair[0])]


def _is_side_file(path: Path) -> bool:
    return bool(kind_in(path.stem) or is_side_name(path.stem)) and not split_name(path.stem)[0]
