"""The scene of a product, whose metadata leaves nothing to decide."""

from dataclasses import replace

from workstation.core.imagery.image import SPECTRAL_ROLES
from workstation.formats.products import Product
from workstation.formats.rasters.files import open_sealed
from workstation.formats.rasters.masks import Mask
from workstation.formats.scenes.scene import Scene, SceneBand


def scene_of(product: Product) -> Scene:
    """Open the headers of the product's files, and no pixel."""
    bands = []
    for band in product.bands:
        raster = replace(open_sealed(band.location, product.path), fills=(band.fill,))
        bands.append(SceneBand(band.role, raster, 0, band.scale, band.offset))
    mask = None
    if product.mask:
        mask = Mask.all_in(product.mask.kind, open_sealed(product.mask.location, product.path))[0]
    return Scene(
        product.date,
        product.sensor,
        by_wavelength(bands),
        mask,
        product.at_surface,
        product.name,
        product.sun_elevation,
    )


def by_wavelength(bands: list[SceneBand]) -> tuple[SceneBand, ...]:
    """Bands of no known role come last, in their own order."""
    order = {role: place for place, role in enumerate(SPECTRAL_ROLES)}
    return tuple(sorted(bands, key=lambda band: order.get(band.name, len(order))))
