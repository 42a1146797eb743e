"""Fetching a 10 km segment of 30 dates from full-size tiles, beside odc-stac, with 100 ms of delay on each request.

    python -m tests.benchmarks.fetching [--peer PYTHON] [--tiles FOLDER] [--rounds N]

PYTHON is one that has odc-stac and pystac-client. The simulated tiles are kept in FOLDER for the next run.
"""

import argparse
import datetime
import json
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from rasterio.transform import Affine

from tests.benchmarks.common import print_table
from tests.catalogue_server import box_inside, serving_catalogue
from tests.scenes import write_raster

CRS = "EPSG:32614"
TILE = Affine(10, 0, 499_980, 0, -10, 5_000_040)
FINE = ("blue", "green", "red", "nir")
COARSE = ("rededge1", "rededge2", "rededge3", "nir08", "swir16", "swir22")
DATES = [datetime.date(2024, 4, 1) + datetime.timedelta(5 * number) for number in range(30)]

# Each program gets the catalogue, the bounds and a folder. The clock starts once the libraries are loaded.
START = """
import json, sys, time
address, bounds, folder = sys.argv[1], json.loads(sys.argv[2]), sys.argv[3]
{imports}
started, processor = time.perf_counter(), time.process_time()
{work}
print(json.dumps([time.perf_counter() - started, time.process_time() - processor, {red}]))
"""
OURS = START.format(
    imports="import joblib, pyproj, pystac_client, workstation.api, workstation as ws",
    work="""
offer = ws.find_imagery(bounds, ("2024-04-01", "2024-09-30"), catalogue=address)
segment = ws.fetch_imagery(ws.Project(folder, create=True), "segment", offer)
assert len(segment.dates) == 30
""",
    red="float(segment.image(segment.dates[-1]).band('red').mean(dtype=float))",
)
PEER = START.format(
    imports="import numpy, odc.stac, pystac_client, rasterio",
    work=f"""
odc.stac.configure_rio(cloud_defaults=True)
search = pystac_client.Client.open(address).search(bbox=bounds, datetime="2024-04-01/2024-09-30", limit=100)
bands = {[*FINE, *COARSE, "scl"]}
cube = odc.stac.load(search.items(), bands, bbox=bounds, resolution=10, crs="{CRS}", pool=int(sys.argv[4]) or None)
assert len(cube.time) == 30
layout = dict(tiled=True, compress="zstd", zstd_level=1, interleave="band", num_threads="all_cpus")
for number in range(30 if sys.argv[5] == "save" else 0):
    pixels = numpy.stack([cube[band].values[number] for band in bands])
    shape = *pixels.shape[::-1], "{CRS}", cube.odc.geobox.transform, pixels.dtype
    with rasterio.open(f"{{folder}}/{{number}}.tif", "w", "GTiff", *shape, **layout) as file:
        file.write(pixels)
""",
    red="float(cube.red[-1].mean()) / 10_000 - 0.1",
)


def write_tiles(folder):
    """Simulated fields with noise, laid out as Earth Search's files are. All bands of one size share a file."""
    random = np.random.default_rng(0)
    for name, side, block in (("fine", 10_980, 1024), ("coarse", 5490, 512), ("mask", 5490, 512)):
        if (folder / f"{name}.tif").exists():
            continue
        fields = random.integers(1500, 4500, (183, 183), np.uint16).repeat(side // 183, 0).repeat(side // 183, 1)
        pixels = (4 + fields % 2).astype(np.uint8) if name == "mask" else fields
        if name != "mask":
            pixels += random.integers(0, 400, pixels.shape, np.uint16)
        layout = {"driver": "COG", "blocksize": block, "compress": "deflate", "level": 1, "predictor": "yes"}
        placed = TILE * Affine.scale(10_980 / side)
        write_raster(folder / f"{name}.tif", pixels, CRS, placed, nodata=0, resampling="nearest", **layout)
    files = dict.fromkeys(FINE, "fine") | dict.fromkeys(COARSE, "coarse") | {"scl": "mask"}
    return {key: folder / f"{name}.tif" for key, name in files.items()}


def run(server, python, program, threads=0, then="keep"):
    # The segment straddles four blocks of each band, as nearly every one of this size does.
    bounds = box_inside(TILE * Affine.translation(4600, 5600), CRS, 1000, 1000, inset=0).bounds
    server.reset()
    server.delay = 0.1
    with tempfile.TemporaryDirectory() as folder:
        command = [python, "-c", program, server.address, json.dumps(bounds), folder, str(threads), then]
        seconds, processor, red = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return len(server.requests), sum(request.bytes for request in server.requests), seconds, processor, red


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("--peer")
    parser.add_argument("--tiles", type=Path)
    parser.add_argument("--rounds", type=int, default=1)
    arguments = parser.parse_args()
    runs = {"The workstation": (sys.executable, OURS)}
    if arguments.peer:
        runs["odc-stac, 16 threads, saved to disk"] = arguments.peer, PEER, 16, "save"
        runs["odc-stac, 16 threads, in memory"] = arguments.peer, PEER, 16
        runs["odc-stac, its default, in memory"] = arguments.peer, PEER
    with tempfile.TemporaryDirectory(dir=arguments.tiles) as folder, serving_catalogue(Path(folder)) as server:
        layers = write_tiles(arguments.tiles or Path(folder))
        for date in DATES:
            server.add("c1", date, layers)
        server.stac_url()
        whole = len(DATES) * sum(path.stat().st_size for path in layers.values())
        found = {name: [] for name in runs}
        for _ in range(arguments.rounds):
            for name in runs:
                found[name].append(run(server, *runs[name]))
                print(name, found[name][-1], file=sys.stderr)
    rows = []
    for name, measured in found.items():
        requests, moved, seconds, processor, red = map(statistics.median, zip(*measured, strict=True))
        sizes = f"{moved / 1e6:,.0f}", f"{moved / whole:.1%}"
        rows.append([name, f"{requests:,.0f}", *sizes, f"{seconds:.0f}", f"{processor:.0f}", f"{red:.4f}"])
    print(f"The tiles hold {whole / 1e9:.1f} GB.")
    print_table(["", "Requests", "MB", "Of the tiles", "Seconds", "CPU seconds", "Mean red"], rows)


if __name__ == "__main__":
    main()
