"""A season of real size for benchmarks of speed: flanders, tiled to 960 x 1088 pixels, with its 48 dates."""

import tempfile
from pathlib import Path

import numpy as np
import rasterio

import workstation as ws
from tests.scenes import sample_data, write_raster

REPEATS = (15, 17)


def tiled_season(project, name="tiled"):
    """Import it into `project` as a segment, with masks and truth. The tiles repeat, so it proves no accuracy."""
    with tempfile.TemporaryDirectory() as scratch:
        images = Path(scratch, "s2")
        images.mkdir()
        for path in sample_data("flanders/s2").glob("*.tif"):
            _write_tiled(path, images)
        segment = ws.import_imagery(project, images, name)
        truth = _write_tiled(sample_data("flanders/truth.tif"), Path(scratch))
        ws.set_truth(segment, truth, legend=sample_data("flanders/legend.csv"))
    return segment


def _write_tiled(path, folder):
    with rasterio.open(path) as small:
        layers = np.tile(small.read(), (1, *REPEATS))
        names = small.descriptions if all(small.descriptions) else None
        return write_raster(folder / path.name, layers, small.crs, small.transform, names, nodata=small.nodata)
