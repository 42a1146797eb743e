"""Telling which products a file, a folder or an archive is."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from workstation.core.errors import InputError
from workstation.formats.products import hls, landsat, sentinel2
from workstation.formats.products.archives import is_archive, open_archive
from workstation.formats.products.holdings import IMAGE_SUFFIXES, Folder, Holding
from workstation.formats.products.product import Product

# How many folders lie between each of these files and the top of its .SAFE.
_SAFE_PARTS = {"manifest.safe": 0, "mtd_tl.xml": 2}
_LANDSAT_SCENE_LETTERS = 25  # Of a name, up to the date of acquisition.
_DEEPEST_SAFE_IMAGE = 4  # GRANULE/<tile>/IMG_DATA/R10m

Reader = Callable[[], Product]


def find_products(path: Path) -> list[Product]:
    """The products that a metadata file, an archive or a folder is. Subfolders and archives in a folder are not."""
    return [read() for read in _readers(path)]


def is_product_file(path: Path) -> bool:
    """Whether `path` is a product's metadata, or an archive that holds a product, going by names alone.

    An archive that is damaged or over the limits counts, so that `find_products` gets to say what is wrong.
    """
    try:
        return path.is_file() and bool(_readers(path))
    except InputError:
        return True


def product_beside(band_file: Path) -> Product | None:
    """The product, with all its bands that are present, of which `band_file` is an imported band or the mask."""
    if not band_file.is_file():
        return None
    folder = Folder(band_file.parent)
    names = folder.names_in("")
    # Windows and macOS also open a file whose name was typed in another case.
    band_file = band_file.with_name(folder.find(band_file.name) or band_file.name)
    for granule in hls.granules_among(names):
        if band_file.name in granule.values():
            return hls.read(folder, granule)
    # Among many scenes in one folder, the likeliest is tried first.
    scene = band_file.name[:_LANDSAT_SCENE_LETTERS]
    for forms in sorted(landsat.metadata_among(names), key=lambda forms: not forms[0].startswith(scene)):
        if landsat.describes(folder, forms, band_file.name):
            return landsat.read(folder, forms)
    if band_file.suffix.lower() in IMAGE_SUFFIXES:
        whole = band_file.parent.resolve() / band_file.name
        for above in map(Folder, whole.parents[: _DEEPEST_SAFE_IMAGE + 1]):
            for name in sentinel2.metadata_among(above.names_in("")):
                if sentinel2.describes(above, name, whole.relative_to(above.path).as_posix()):
                    return sentinel2.read(above, name)
    return None


def rasters_in_archive(path: Path) -> list[str]:
    """What GDAL opens for each GeoTIFF and JPEG 2000 file in an archive, by name."""
    if not is_archive(path):
        return []
    archive = open_archive(path)
    return [archive.image(name) for name in archive.names() if name.lower().endswith(IMAGE_SUFFIXES)]


def _readers(path: Path) -> list[Reader]:
    if path.is_dir():
        folder = Folder(path)
        return _readers_among(folder, folder.names_in(""))
    if is_archive(path):
        archive = open_archive(path)
        return _readers_among(archive, archive.names())
    if not path.is_file():
        return []
    depth = _SAFE_PARTS.get(path.name.lower())
    if depth is not None:
        tops = map(Folder, path.resolve().parents[depth : depth + 1])
        return [
            partial(sentinel2.read, top, name) for top in tops for name in sentinel2.metadata_among(top.names_in(""))
        ]
    return _described_by(Folder(path.parent), [path.name])


def _readers_among(holding: Holding, names: Sequence[str]) -> list[Reader]:
    return [
        *_described_by(holding, names),
        *(partial(hls.read, holding, granule) for granule in hls.granules_among(names)),
    ]


def _described_by(holding: Holding, names: Sequence[str]) -> list[Reader]:
    return [
        *(partial(landsat.read, holding, forms) for forms in landsat.metadata_among(names)),
        *(partial(sentinel2.read, holding, name) for name in sentinel2.metadata_among(names)),
    ]
