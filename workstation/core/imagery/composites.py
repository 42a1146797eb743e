"""The film products. Each turns an image into colours (..., 3), stretched by the statistics of a whole scene."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.imagery.image import INDEXES, Image, Quality
from workstation.core.imagery.tasselled_cap import TasselledCap

# Reflectances in these ratios show as grey; bare soil then looks blue-green, as on the film.
_KRAUS_RATIOS = np.array([2.6, 1.25, 1.0], np.float32)
_KRAUS_MEAN_LEVEL = 0.46
_GREENNESS_RAMP = {-5: (92, 70, 52), 3: (176, 150, 112), 18: (232, 228, 160), 45: (96, 176, 84), 95: (0, 72, 40)}


def product_1(image: Image, scene: Image | None = None) -> Bytes:
    """Near infrared, red and green as red, green and blue, each with its mean +/- 3 deviations filling 0-255.

    Tubbs, equation 1. The statistics are those of the usable pixels of `scene`, by default `image` itself.
    """
    bands = false_colour_bands(image)
    sample = _sample(scene or image, bands)
    mean, deviation = sample.mean(axis=0), sample.std(axis=0)
    return _to_bytes(0.5 + (_colours(image, bands) - mean) / np.maximum(6 * deviation, 1e-6))


def kraus_product(image: Image, scene: Image | None = None) -> Bytes:
    """False colour in which one hue means one spectrum in every scene.

    A reconstruction from the purpose given in the LARS report, part A: fixed ratios between the channels, and one
    gain from the scene's brightness.
    """
    bands = false_colour_bands(image)
    brightness = (_sample(scene or image, bands) / _KRAUS_RATIOS).mean()
    levels = _colours(image, bands) / _KRAUS_RATIOS * (_KRAUS_MEAN_LEVEL / max(float(brightness), 1e-6))
    # Clipping one channel would shift the hue, so a pixel that is too bright is dimmed whole.
    return _to_bytes(levels / np.maximum(levels.max(axis=-1, keepdims=True), 1))


def natural_colour(image: Image, scene: Image | None = None) -> Bytes:
    """Red, green and blue under one gain. Without a blue band, green stands in for it."""
    if not image.has("red", "green"):
        return product_1(image, scene)
    bands = ("red", "green", "blue" if image.has("blue") else "green")
    white = 1.2 * float(np.percentile(_sample(scene or image, bands), 99))
    return _to_bytes((_colours(image, bands) / max(white, 1e-6)).clip(0) ** 0.75)


def greenness_image(green_numbers: Floats) -> Bytes:
    """Green numbers on one fixed scale, from brown soil to dark green canopy."""
    colours = np.array(list(_GREENNESS_RAMP.values())) / 255
    return _to_bytes(np.stack([np.interp(green_numbers, list(_GREENNESS_RAMP), ramp) for ramp in colours.T], axis=-1))


def false_colour_bands(image: Image) -> tuple[str, ...]:
    """Near infrared, red and green, or the nearest that the image offers."""
    if image.has("nir", "red"):
        return "nir", "red", next(band for band in ("green", "blue", "red") if image.has(band))
    if image.has("red", "green", "blue"):
        return "red", "green", "blue"
    return image.bands[:3] if len(image.bands) >= 3 else (image.bands[-1],) * 3


@dataclass(frozen=True, eq=False)
class Calibration:
    """What makes any window of a date look as it does in the whole: a sample of the scene, and its bare soil."""

    scene: Image
    cap: TasselledCap
    soil: float


@dataclass(frozen=True)
class Composite:
    title: str
    colours: Callable[[Image, Calibration], Bytes]

    def render(self, image: Image, calibration: Calibration) -> Bytes:
        """The picture (rows, cols, 4), transparent where there is no data."""
        is_index = set(image.bands) <= set(INDEXES)
        return with_opacity((_greenness if is_index else self.colours)(image, calibration), image)


def _greenness(image: Image, known: Calibration) -> Bytes:
    return greenness_image(known.cap.greenness(image) - known.soil)


def with_opacity(colours: Bytes, image: Image) -> Bytes:
    return np.dstack([colours, np.where(image.quality == Quality.NO_DATA.value, 0, 255).astype(np.uint8)])


PRODUCTS = {
    "product-1": Composite("Product 1", lambda image, known: product_1(image, known.scene)),
    "kraus": Composite("Kraus", lambda image, known: kraus_product(image, known.scene)),
    "natural": Composite("Natural colour", lambda image, known: natural_colour(image, known.scene)),
    "greenness": Composite("Greenness", _greenness),
}


def _colours(image: Image, bands: tuple[str, ...]) -> Floats:
    return np.moveaxis(image.select(bands), 0, -1)


def _sample(scene: Image, bands: tuple[str, ...]) -> Floats:
    """The pixels (pixels, 3) that set a stretch. A wholly clouded date still has to be seen."""
    for chosen in (scene.usable, scene.quality != Quality.NO_DATA.value):
        if chosen.any():
            return _colours(scene, bands)[chosen].astype(np.float64)
    return np.ones((1, 3))


def _to_bytes(levels: Floats) -> Bytes:
    return np.asarray(np.nan_to_num(levels).clip(0, 1) * 255 + 0.5, np.uint8)
