"""Satellite products as their providers ship them."""

from workstation.formats.products.archives import is_archive
from workstation.formats.products.discovery import find_products, is_product_file, product_beside, rasters_in_archive
from workstation.formats.products.product import Product, ProductBand, ProductMask

__all__ = [
    "Product",
    "ProductBand",
    "ProductMask",
    "find_products",
    "is_archive",
    "is_product_file",
    "product_beside",
    "rasters_in_archive",
]
