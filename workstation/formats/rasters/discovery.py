"""Finding the imagery among files, folders and archives."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.progress import notify, tracked
from workstation.formats.products import find_products, is_archive, product_beside, rasters_in_archive
from workstation.formats.products.product import Product
from workstation.formats.rasters.cubes import is_zarr
from workstation.formats.rasters.files import RASTER_SUFFIXES, RasterFile, open_rasters, open_sealed
from workstation.formats.rasters.masks import before_kind, kind_in
from workstation.formats.rasters.network import NetworkNeededError
from workstation.formats.rasters.radar_products import is_product_metadata

MOST_FILES = 20_000
_DEEPEST = 10
_OF_A_PROJECT = "project.sqlite"
_OF_MASKS = ("mask", "masks")

Found = Product | Path | RasterFile
PathTest = Callable[[Path], bool]


def find_rasters(sources: Iterable[Path]) -> list[RasterFile]:
    """The rasters among `sources`, in order. A product gives its bands."""
    rasters = []
    for item in find_files(sources):
        rasters += (
            [open_sealed(band.location, item.path) for band in item.bands] if isinstance(item, Product) else [item]
        )
    return rasters


def find_files(
    sources: Iterable[Path], is_main: PathTest = lambda _: True, is_dispensable: PathTest = lambda _: False
) -> list[Product | RasterFile]:
    """The products and the loose rasters among `sources`, in order.

    A folder gives its products, archives and images by name. It gives those of its subfolders too, unless one of its
    own images `is_main`. A file that cannot be opened is an error, or only a notice if it `is_dispensable`.
    """
    found: list[Found] = []
    for source in sources:
        for item in _in_folder(source, is_main) if source.is_dir() and not is_zarr(source) else _in_file(source):
            found.append(item)
            if len(found) > MOST_FILES:
                raise InputError(f"{source} holds more than {MOST_FILES:,} images.", "Choose one season of one place.")
    opened: dict[object, Product | RasterFile] = {}
    for item in tracked(found, "Opening the files"):
        if isinstance(item, Product):
            # A product's bands may be chosen one by one.
            earlier = opened.get((item.path, item.name))
            bands = (*earlier.bands, *item.bands) if isinstance(earlier, Product) else item.bands
            opened[item.path, item.name] = replace(item, bands=tuple({band.role: band for band in bands}.values()))
            continue
        try:
            opened |= {raster.location: raster for raster in (open_rasters(item) if isinstance(item, Path) else [item])}
        except InputError as error:
            if isinstance(error, NetworkNeededError) or len(found) == 1 or not is_dispensable(_path_of(item)):
                raise
            notify(f"A side file was left out. {error.cause}")
    return [item for item in opened.values() if isinstance(item, RasterFile) or item.bands]


def masks_beside(sources: Sequence[Path]) -> list[Path]:
    """The quality masks that lie beside the files among `sources`, and whose names start as theirs do."""
    stems: dict[Path, list[str]] = {}
    for source in filter(Path.is_file, sources):
        stems.setdefault(source.parent, []).append(source.stem.upper())
    masks = []
    for folder, own in stems.items():
        try:
            named = [path for path in sorted(folder.iterdir()) if kind_in(path.stem) and _is_image(path)]
        except OSError:
            continue
        starts = {path: before_kind(path.stem) for path in named if path not in sources}
        masks += [path for path, start in starts.items() if start and any(stem.startswith(start) for stem in own)]
    return masks


def _path_of(item: Path | RasterFile) -> Path:
    return item if isinstance(item, Path) else item.path


def _in_file(path: Path) -> Sequence[Found]:
    if not path.exists():
        raise InputError(f"{path} does not exist.", "Check the name and the folder.")
    if is_zarr(path):
        return [path]
    if is_product_metadata(path):
        return []
    products = find_products(path)
    if products:
        return products
    if is_archive(path):
        members = rasters_in_archive(path)
        if members:
            return [open_sealed(location, path) for location in members]
        raise InputError(f"{path} holds no product and no GeoTIFF.", "Choose an archive of imagery.")
    if path.suffix.lower() == ".hdr":
        return [_described_by(path)]
    product = product_beside(path)
    if product:
        own = tuple(band for band in product.bands if Path(band.location).name.lower() == path.name.lower())
        if own or (product.mask and Path(product.mask.location).name.lower() == path.name.lower()):
            return [replace(product, bands=own)]
    return [path]


def _in_folder(folder: Path, is_main: PathTest) -> Iterator[Found]:
    failures: list[InputError] = []
    is_empty = True
    for item in _walk(folder, _DEEPEST, is_main, failures):
        is_empty = False
        yield item
    if is_empty:
        nothing = InputError(f"The folder {folder} holds no raster files.", "Choose the folder that holds the images.")
        raise next(iter(failures), nothing)
    if failures:
        notify(f"{len(failures)} of the folders and archives were left out. {failures[0]}")


def _walk(folder: Path, depth: int, is_main: PathTest, failures: list[InputError]) -> Iterator[Found]:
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
    others = [path for path in sorted(set(entries).difference(loose)) if path.is_dir() or is_archive(path)]
    has_own = bool(others) and any(map(is_main, loose))
    for path in others:
        if path.is_dir():
            is_part = any(product.path.parent == folder for product in products) and folder.suffix.upper() == ".SAFE"
            is_wanted = path.name.lower() in _OF_MASKS or not has_own
            if depth and is_wanted and not (is_part or (path / _OF_A_PROJECT).exists()):
                yield from _walk(path, depth - 1, is_main, failures)
        elif not _is_unpacked(path, names):
            try:
                yield from find_products(path) if has_own else _in_file(path)
            except NetworkNeededError:
                raise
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
    for suffix in ("", *RASTER_SUFFIXES):
        if header.with_suffix(suffix).is_file():
            return header.with_suffix(suffix)
    raise InputError(f"{header} is only a header, and its image is not beside it.", "Put the two in one folder.")
