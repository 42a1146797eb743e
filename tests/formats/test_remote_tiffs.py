"""A window of a file on a server equals GDAL's own read of that file, however the file is laid out."""

from contextlib import closing

import numpy as np
import pytest
import rasterio

from tests.catalogue_server import serving_catalogue
from tests.scenes import write_raster
from workstation.core.geometry import Window
from workstation.formats.catalogues.connection import Connection
from workstation.formats.catalogues.remote import RemoteTiff
from workstation.formats.catalogues.sources import known_sources

LAYOUTS = {
    "strips": {},
    "one strip": {"blockysize": 500, "compress": "deflate"},
    "one plain strip": {"blockysize": 500},
    "tiles": {"tiled": True, "blockxsize": 64, "blockysize": 48, "compress": "zstd", "predictor": 2},
    "big-endian": {"tiled": True, "endianness": "big"},
    "BigTIFF": {"tiled": True, "bigtiff": "yes", "compress": "lzw"},
    "sparse": {"tiled": True, "blockxsize": 64, "blockysize": 64, "sparse_ok": True},
    "COG": {"driver": "COG", "blocksize": 128},
    "header last": {"tiled": True, "tags": {"note": "long " * 10_000}},
}


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    with serving_catalogue(tmp_path_factory.mktemp("served")) as served:
        yield served


@pytest.mark.parametrize("layout", LAYOUTS)
def test_random_windows_equal_a_local_read(server, tmp_path, monkeypatch, layout):
    monkeypatch.setattr("workstation.formats.catalogues.remote._PIXELS_AT_ONCE", 20_000)
    random = np.random.default_rng(0)
    pixels = random.integers(1, 9000, (500, 430), np.uint16)
    pixels[:200, :200] = 0
    path = write_raster(server.folder / f"{list(LAYOUTS).index(layout)}.tif", pixels, **LAYOUTS[layout])
    sources = known_sources()
    with closing(Connection(sources.catalogue(server.address), sources.patience)) as connection:
        remote = RemoteTiff(connection, f"{server.url}/files/{path.name}")
        assert len(remote.levels) == (3 if layout == "COG" else 1)
        for level in [*range(len(remote.levels)), 0, 0]:
            grid = remote.grid(level)
            top, bottom = np.sort(random.choice(grid.height + 1, 2, replace=False))
            left, right = np.sort(random.choice(grid.width + 1, 2, replace=False))
            window = Window.spanning(top, left, bottom, right)
            saved = remote.save(connection, window, tmp_path / "saved", level=level)
            overview = {"overview_level": level - 1} if level else {}
            with rasterio.open(path, **overview) as local:
                np.testing.assert_array_equal(saved.read([0], saved.grid.whole)[0], local.read(1, window=window.ranges))
                assert saved.grid.transform.almost_equals(local.transform * local.transform.translation(left, top))
