"""What the speed benchmarks share: simulated pixels and files, and ways to time them."""

import datetime
import statistics
import subprocess
import sys
import time

import numpy as np
import rasterio

from tests.scenes import BANDS, UTM
from workstation.core.signature import Channel

DATES = [datetime.date(2024, month, 15) for month in (5, 6, 7, 8)]
FIELD_SIDE = 40
RUNS = 3
# A child inherits its parent's peak of memory, so a small process has to stand between.
_WATCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024)
"""


def channels(count):
    return tuple(Channel(date, band) for date in DATES for band in BANDS)[:count]


def fields(height, width, classes, top=0):
    """Each pixel's class, in square fields."""
    rows, cols = np.arange(top, top + height)[:, None] // FIELD_SIDE, np.arange(width) // FIELD_SIDE
    return np.random.default_rng(0).integers(classes, size=(400, 400))[rows % 400, cols % 400].astype(np.uint8)


def counts(labels, channel_count, seed=0, noise=2.5):
    """Pixels (..., channels) in counts, from a Gaussian of its own for each class."""
    kinds, random = np.random.default_rng(1), np.random.default_rng(seed)
    means, mixing = kinds.uniform(10, 50, (256, 24)), np.eye(24) + kinds.normal(0, 0.2, (24, 24))
    spreads = kinds.uniform(0.6, 1.6, (256, 24)).astype(np.float32)[:, :channel_count]
    scatter = random.standard_normal((*labels.shape, channel_count), np.float32) * spreads[labels]
    return means[:, :channel_count].astype(np.float32)[labels] + scatter @ np.float32(
        noise * mixing[:channel_count, :channel_count]
    )


def write_tile(folder, side, dates, classes=20):
    """A GeoTIFF of six bands for each date, and the classes in truth.tif."""
    layout = {"width": side, "height": side, "crs": "EPSG:32614", "transform": UTM, "tiled": True, "interleave": "band"}
    (folder / "images").mkdir(parents=True)
    files = [
        rasterio.open(folder / f"images/{date}.tif", "w", count=6, dtype="int16", **layout) for date in DATES[:dates]
    ]
    with rasterio.open(folder / "truth.tif", "w", count=1, dtype="uint8", compress="zstd", **layout) as truth:
        for top in range(0, side, 256):
            labels = fields(min(256, side - top), side, classes, top)
            window, values = ((top, top + len(labels)), (0, side)), counts(labels, 6 * dates, top) * 40
            truth.write(labels + 1, 1, window=window)
            for index, file in enumerate(files):
                file.write(np.moveaxis(values[..., 6 * index : 6 * index + 6], -1, 0).astype(np.int16), window=window)
    for file in files:
        file.descriptions = BANDS
        file.close()


def best_time(work, repeats=3):
    """The least of a few runs, after one that warms up."""
    work()
    return min(seconds(work) for _ in range(repeats))


def medians(*timings):
    """The median of what each of the `timings` returns. They take turns, and each has the same number of runs."""
    rounds = [[timing() for timing in timings] for _ in range(RUNS)]
    return [statistics.median(own) for own in zip(*rounds, strict=True)]


def seconds(work):
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def process(*command):
    """The seconds and the peak megabytes of a whole process."""
    said = subprocess.check_output([sys.executable, "-S", "-c", _WATCHER, *map(str, command)], text=True)
    return tuple(map(float, said.split()))


def workstation(*arguments):
    return process(sys.executable, "-c", "import sys, workstation.cli as cli; sys.exit(cli.main())", *arguments)
