"""How well simulated scans of a 19-colour map come back as their areas: python -m tests.benchmarks.scanned_map"""

import tempfile
import time
from pathlib import Path

import numpy as np

from tests.benchmarks.common import print_table
from tests.maps import painted_map, write_picture
from workstation.core.geometry.colour_map import find_areas
from workstation.workflows.registration.photos import Photo
from workstation.workflows.registration.scanned_maps import read_scan

SEEDS = range(10, 13)
# How each is painted and scanned, and its JPEG quality.
SCANS = {
    "Clean": ({"noise": 0}, None),
    "Noise of 8 counts": ({}, None),
    "Noise of 20 counts": ({"noise": 20}, None),
    "Noise, JPEG quality 40": ({}, 40),
    "Noise, light falling by 40 %": ({"light": 0.4}, None),
    "Noise, halftone dots": ({"halftone": 40}, None),
    "Noise, no lines": ({"line": 0}, None),
    "Noise, halftone, uneven light, JPEG": ({"halftone": 40, "light": 0.4}, 40),
}


def measure(folder, seed, options, quality):
    painted = painted_map(seed, (600, 800), **options)
    name, saving = ("map.jpg", {"quality": quality}) if quality else ("map.tif", {})
    photo = Photo.open(write_picture(folder / name, painted.picture, **saving))
    start = time.perf_counter()
    outlines = [outline for outline, _ in find_areas(read_scan(photo), painted.samples).outlines()]
    seconds = time.perf_counter() - start
    return len(outlines), 100 * painted.share_right(outlines), seconds


def main():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        for title, scan in SCANS.items():
            counts, shares, seconds = zip(*(measure(Path(folder), seed, *scan) for seed in SEEDS), strict=True)
            figures = f"{np.mean(shares):.1f} %", f"{min(shares):.1f} %", f"{np.median(seconds):.1f}"
            rows.append([title, ", ".join(map(str, counts)), *figures])
    print_table(["Scan", "Areas found", "Pixels right", "Worst map", "Seconds"], rows)


if __name__ == "__main__":
    main()
