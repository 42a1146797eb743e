"""Finding the imagery among files, folders and archives."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.progress import notify, tracked
from workstation.formats.products import find_products, is_archive, product_beside, rasters_in_archive
from workstation.formats.products.product import Product
from workstation.formats.rasters.cubes import is_zarr
from workstation.formats.rasters.files import RASTER_SUFFIXES, RasterFile, Told, open_rasters, open_sealed
from workstation.formats.rasters.radar_products import is_product_metadata

MOST_FILES = 20_000
_DEEPEST = 4
_MASK_SUFFIXES = ("_SCL", "_Fmask", ".Fmask", "_QA_PIXEL")
_OF_A_PROJECT = "project.sqlite"

Found = Product | Path | RasterFile


def find_rasters(sources: Iterable[Path]) -> list[RasterFile]:
    """The rasters among `sources`, in order, with the masks that lie beside them.

    A folder gives its products, archives and images by name or, if it has no image of its own, those of its subfolders.
    """
    found: list[Found] = []
    for source in sources:
        for item in _in_folder(source) if source.is_dir() and not is_zarr(source) else _in_file(source):
            found.append(item)
            if len(found) > MOST_FILES:
                raise InputError(f"{source} holds more than {MOST_FILES:,} images.", "Choose one season of one place.")
    rasters: list[RasterFile] = []
    for item in tracked(list({_key(item): item for item in found}.values()), "Opening the files"):
        rasters += _opened(item)
    given = {raster.path for raster in rasters}
    beside = (it.path.with_stem(it.path.stem + suffix) for it in rasters if not it.sealed for suffix in _MASK_SUFFIXES)
    rasters += [
        mask for path in dict.fromkeys(beside) if path not in given and path.exists() for mask in open_rasters(path)
    ]
    return list({raster.location: raster for raster in rasters}.values())


def _key(item: Found) -> object:
    return item.location if isinstance(item, RasterFile) else item


def _opened(item: Found) -> list[RasterFile]:
    if not isinstance(item, Product):
        return open_rasters(item) if isinstance(item, Path) else [item]
    mask = replace(open_sealed(item.mask.location, item.path), mask_kind=item.mask.kind) if item.mask else None
    return [replace(open_sealed(it.location, item.path), told=Told(item, it, mask)) for it in item.bands]


def _in_file(path: Path) -> Sequence[Found]:
    if not path.exists():
        raise InputError(f"{path} does not exist.", "Check the name and the folder.")
    if is_zarr(path):
        return [path]
    if is_product_metadata(path):
        return []
    if products := find_products(path):
        return products
    if is_archive(path):
        if members := rasters_in_archive(path):
            return [open_sealed(location, path) for location in members]
        raise InputError(f"{path} holds no product and no GeoTIFF.", "Choose an archive of imagery.")
    if path.suffix.lower() == ".hdr":
        return [_described_by(path)]
    if product := product_beside(path):
        own = tuple(band for band in product.bands if Path(band.location).name.lower() == path.name.lower())
        if own or (product.mask and Path(product.mask.location).name.lower() == path.name.lower()):
            return [replace(product, bands=own)]
    return [path]


def _in_folder(folder: Path) -> Iterator[Found]:
    failures: list[InputError] = []
    is_empty = True
    for item in _walk(folder, _DEEPEST, failures):
        is_empty = False
        yield item
    if is_empty:
        nothing = InputError(f"The folder {folder} holds no raster files.", "Choose the folder that holds the images.")
        raise next(iter(failures), nothing)
    if failures:
        notify(f"{len(failures)} of the folders and archives were left out. {failures[0]}")


def _walk(folder: Path, depth: int, failures: list[InputError]) -> Iterator[Found]:
    """One broken download among many should not keep out the rest."""
    try:
        entries = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "__MACOSX"))]
        products = find_products(folder)
    except OSError as error:
        failures.append(InputError(f"{folder} cannot be read: {error.strerror}.", "Check that you may read it."))
        return
    except InputError as error:
        failures.append(error)
        return
    names = tuple(product.name for product in products)
    loose = [path for path in entries if _is_image(path) and not products]
    yield from products
    yield from loose
    for path in entries:
        if path in loose:
            continue
        if path.is_dir():
            is_part = any(product.path.parent == folder for product in products) and folder.suffix.upper() == ".SAFE"
            if depth and not (loose or is_part or (path / _OF_A_PROJECT).exists()):
                yield from _walk(path, depth - 1, failures)
        elif is_archive(path) and not _is_unpacked(path, names):
            try:
                yield from find_products(path) if loose else _in_file(path)
            except InputError as error:
                failures.append(error)


def _is_unpacked(archive: Path, products: tuple[str, ...]) -> bool:
    stem = archive.name.partition(".")[0]
    return stem in products or any(archive.with_name(stem + suffix).is_dir() for suffix in ("", ".SAFE"))


def _is_image(path: Path) -> bool:
    has_header = not path.suffix and path.with_suffix(".hdr").exists()
    is_raster = path.is_file() and (path.suffix.lower() in RASTER_SUFFIXES or has_header)
    return is_zarr(path) or (is_raster and not is_product_metadata(path))


def _described_by(header: Path) -> Path:
    """The data file of an ENVI header."""
    candidates = (header.with_suffix(suffix) for suffix in ("", *RASTER_SUFFIXES))
    if found := next((path for path in candidates if path.is_file()), None):
        return found
    raise InputError(f"{header} is only a header, and its image is not beside it.", "Put the two in one folder.")
