import base64

import numpy as np
import pytest
from rasterio.io import MemoryFile

from workstation.formats.reports.figures import picture_address


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_gdal_reads_a_picture_back_with_square_pixels():
    colours = np.random.default_rng(0).integers(0, 256, (7, 300, 4), np.uint8)
    with MemoryFile(base64.b64decode(picture_address(colours).partition(",")[2])) as memory, memory.open() as png:
        assert png.driver == "PNG"
        assert (png.read().transpose(1, 2, 0) == colours.repeat(2, axis=0).repeat(2, axis=1)).all()
