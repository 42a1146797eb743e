"""The masks that only a product's metadata can name."""

from pathlib import Path

import numpy as np

from tests.products import sentinel2, write_image
from workstation.core.geometry import Window
from workstation.core.imagery import Quality
from workstation.formats.products import find_products
from workstation.formats.rasters.files import open_rasters
from workstation.formats.rasters.masks import Mask


def first_row(kind, path):
    (raster,) = open_rasters(Path(path))
    mask = Mask(kind, raster, tuple(range(len(raster.layers))))
    return mask.read(raster.grid, Window(0, 0, *raster.grid.shape))[0].tolist()


def test_collection_1(tmp_path):
    path = write_image(tmp_path / "BQA.TIF", [2720, 1, 2800, 2976, 3744, 6816], shape=(2, 6))
    assert first_row("BQA", path) == [0, Quality.NO_DATA, Quality.CLOUD, Quality.SHADOW, Quality.SNOW, Quality.CLOUD]


def test_sentinel_2_level_1c(tmp_path):
    layers = np.zeros((3, 4, 4))
    layers[[0, 1, 2], 0, [0, 1, 2]] = 1
    (product,) = find_products(sentinel2(tmp_path, level="1C", mask=layers))
    assert first_row(product.mask.kind, product.mask.location) == [Quality.CLOUD, Quality.CLOUD, Quality.SNOW, 0]
