"""Remakes resources/world.npz, the outlines on the map of "Get imagery", from Natural Earth at 1:50 million.

    apt-get download r-cran-rnaturalearthdata && dpkg -x r-cran-rnaturalearthdata*.deb unpacked
    pip install rdata
    python -m tests.make_world unpacked/usr/lib/R/site-library/rnaturalearthdata/data

Natural Earth (naturalearthdata.com) is in the public domain. Andy South's package of it for R is under CC0.
"""

import lzma
import sys
import warnings
from pathlib import Path

import numpy as np
import rdata
import shapely

from workstation.formats.world import STEPS_IN_A_DEGREE, world_file

LEAST_AREA = 0.003  # square degrees


def rings_of(folder, name):
    """The outer rings of one of the package's layers. A hole is some other country's ring."""
    start, length = rdata.read_rds(folder / "Rdata.rdx")["variables"][name]
    packed = (folder / "Rdata.rdb").read_bytes()[start + 5 : start + length]  # after its size and a letter
    serialized = lzma.decompress(packed, lzma.FORMAT_RAW, filters=[{"id": lzma.FILTER_LZMA2, "preset": 9}])
    layer = rdata.conversion.convert(rdata.parser.parse_data(serialized, extension=".rds"), default_encoding="utf8")
    rings = [shapely.Polygon(ring.coords) for unit in layer.polygons for ring in unit.Polygons if not ring.hole[0]]
    return [ring for ring in rings if ring.area > LEAST_AREA]


def main(folder):
    warnings.simplefilter("ignore")  # rdata warns of each of R's classes that it does not know.
    arrays = {}
    for name in ("countries", "states"):
        rings = rings_of(folder, f"{name}50")
        points = np.round(shapely.get_coordinates(rings) * STEPS_IN_A_DEGREE).astype(np.int32)
        arrays[f"{name}_steps"] = np.diff(points, axis=0, prepend=0).T.astype(np.int32)
        arrays[f"{name}_counts"] = shapely.get_num_coordinates(rings)
    np.savez_compressed(world_file(), **arrays)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
