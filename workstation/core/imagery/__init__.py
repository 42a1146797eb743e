"""Reflectance, the tasselled cap, green numbers, and the film products that analysts read."""

from workstation.core.imagery.composites import greenness_image, kraus_product, natural_colour, product_1
from workstation.core.imagery.extec import Correction, ExtecParameters, extec1
from workstation.core.imagery.green_number import green_numbers, soil_greenness
from workstation.core.imagery.image import COUNT, Image, Quality
from workstation.core.imagery.screening import ScreeningParameters, screen
from workstation.core.imagery.tasselled_cap import TasselledCap

__all__ = [
    "COUNT",
    "Correction",
    "ExtecParameters",
    "Image",
    "Quality",
    "ScreeningParameters",
    "TasselledCap",
    "extec1",
    "green_numbers",
    "greenness_image",
    "kraus_product",
    "natural_colour",
    "product_1",
    "screen",
    "soil_greenness",
]
