"""Telling imagery from polygons, where both come as zip or JSON files."""

from pathlib import Path

from workstation.formats.products import is_archive, is_product_file
from workstation.formats.products.archives import open_archive
from workstation.formats.products.holdings import IMAGE_SUFFIXES
from workstation.formats.rasters.cubes import is_zarr
from workstation.formats.rasters.radar_products import product_in


def is_imagery_file(path: Path) -> bool:
    """Whether `path` is a product, a cube, or an archive of images, going by names alone."""
    if is_product_file(path) or is_zarr(path):
        return True
    names = open_archive(path).names() if is_archive(path) else []
    images = [name for name in names if name.lower().endswith(IMAGE_SUFFIXES)]
    # HyP3 packs its outline as a shapefile beside the radar.
    has_shapefile = any(name.lower().endswith(".shp") for name in names)
    return any(map(product_in, images)) or (bool(images) and not has_shapefile)
