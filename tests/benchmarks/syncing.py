"""What waiting for the disk adds to storing a label, under each of SQLite's settings in turn."""

import tempfile
import time
from pathlib import Path

import numpy as np

import workstation as ws
from tests.scenes import write_farmland

SETTINGS = ("OFF", "FULL", "EXTRA")


def main():
    milliseconds = {setting: [] for setting in SETTINGS}
    with tempfile.TemporaryDirectory() as name, ws.Project(Path(name) / "project", create=True) as project:
        folder = Path(name)
        write_farmland(folder)
        segment = ws.import_imagery(project, folder / "images", "north")
        ws.set_truth(segment, folder / "truth.tif", legend=folder / "legend.csv")
        dots = ws.draw_dots(segment, 150, design="random", seed=1)
        for crop in list(project.legend)[:2] * 2:
            for index, dot in enumerate(dots):
                setting = SETTINGS[index % len(SETTINGS)]
                project.store._database.execute(f"PRAGMA synchronous = {setting}")
                started = time.perf_counter()
                ws.label_dot(segment, dot.id, crop.name)
                milliseconds[setting].append(1000 * (time.perf_counter() - started))
    for setting, times in milliseconds.items():
        print(f"{setting}: median {np.median(times):.2f} ms, 95th percentile {np.percentile(times, 95):.2f} ms")


if __name__ == "__main__":
    main()
