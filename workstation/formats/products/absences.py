"""What to say of the parts of a product that were not downloaded."""

from collections.abc import Sequence

from workstation.core.errors import InputError
from workstation.core.progress import notify
from workstation.formats.products.product import Product


def checked(product: Product, absent: Sequence[str], *, lacks_mask: bool) -> Product:
    """`product`, with one notice of its `absent` bands and its missing mask."""
    if not product.bands:
        raise InputError(
            f"None of the image files of {product.name} is with {product.path}.",
            "Download the bands too, and keep them under the names and in the folders that they came in.",
        )
    remarks = [f"has no file for {', '.join(absent)}, which will be left out"] if absent else []
    if lacks_mask:
        remarks.append("has no quality mask that can be read, so its clouds are not marked")
    if remarks:
        notify(f"{product.name} {', and '.join(remarks)}.")
    return product
