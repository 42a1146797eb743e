"""Telling what turns a file's values into reflectance."""

import re

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.imagery import COUNT
from workstation.formats.rasters.files import RasterFile
from workstation.formats.sensors import GENERIC

_LANDSAT_LEVEL_2 = (0.0000275, -0.2)
_SENTINEL_OFFSET = -1000
_FIRST_BASELINE_WITH_OFFSET = 4.0


def guess_scale(raster: RasterFile, sensor: str | None, sample: Floats) -> tuple[float | None, float]:
    """The scale, or None if it cannot be told, and the offset. `sample` holds values of the image's bands."""
    first = raster.layers[0]
    if (first.scale, first.offset) != (1, 0):
        return first.scale, first.offset
    if re.fullmatch(r"[1-9][\d.]*", factor := raster.tags.get("reflectance_scale_factor", "")):
        return 1 / float(factor), 0.0
    values = sample[np.isfinite(sample) & (sample != 0)]
    if not values.size:
        return (1.0 if "float" in raster.dtype else 0.0001), 0.0
    darkest, middle, brightest = np.percentile(values, [1, 50, 95])
    # Some archives take the offset out and keep the name. Then the darkest values lie far below it.
    if _has_sentinel_offset(raster) and darkest > -0.8 * _SENTINEL_OFFSET:
        return 0.0001, 0.0001 * _SENTINEL_OFFSET
    could_be_landsat = sensor in (None, GENERIC, "oli", "etm", "tm")
    if re.search("L2S[PR]", raster.name) or (could_be_landsat and darkest > 6500 and brightest > 12_000):
        return _LANDSAT_LEVEL_2 if darkest > 5000 else (0.0001 if middle > 2 else 1.0, 0.0)
    if darkest >= -1 and brightest <= 1.6:
        return 1.0, 0.0
    if darkest > 0 and values.max() <= 255 and (values % 1 == 0).all():
        return COUNT, 0.0
    return (0.0001 if brightest > 150 and middle < 12_000 else None), 0.0


def _has_sentinel_offset(raster: RasterFile) -> bool:
    tags = {key.upper(): value for key, value in (raster.tags | raster.layers[0].tags).items()}
    if stated := tags.get("BOA_ADD_OFFSET") or tags.get("RADIO_ADD_OFFSET"):
        return stated.startswith(str(_SENTINEL_OFFSET))
    named = re.search(r"MSIL[12][AC]_\w*?_N(\d\d)(\d\d)(?!\d)", raster.location)
    baseline = ".".join(named.groups()) if named else tags.get("PROCESSING_BASELINE", "")
    return re.fullmatch(r"\d+\.?\d*", baseline) is not None and _FIRST_BASELINE_WITH_OFFSET <= float(baseline) < 99
