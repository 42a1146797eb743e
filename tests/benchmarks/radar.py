"""What radar adds to one optical date in Flanders: python -m tests.benchmarks.radar [DRAWS [METHOD]]"""

import sys
from unittest.mock import patch

import numpy as np
import rasterio

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.scenes import sample_data, write_raster
from workstation.workflows.estimation.trials import copy_for_trials, try_once

DATES = ("2019-02-25", "2019-04-21", "2019-06-30", "2019-08-24")
DOTS = 60
TRUTH_NORTH = (1, 2)
VARIANTS = {
    "Optical alone": ("none", 0, 0),
    "3 means": ("means", 3, 0),
    "6 means": ("means", 6, 0),
    "25 dates": ("dates", 0, 0),
    "6 means, Lee 5": ("means", 6, 5),
    "25 dates, Lee 5": ("dates", 0, 5),
}


def moved_truth(folder, rows):
    """The truth, so many whole pixels further south. Its first row repeats."""
    with rasterio.open(sample_data("flanders/truth.tif")) as dataset:
        codes = np.pad(dataset.read(1), ((rows, 0), (0, 0)), "edge")[:-rows]
        return write_raster(folder / f"truth {rows}.tif", codes, dataset.crs, dataset.transform)


def scores(segment, method, seeds):
    """For each draw, the map's accuracy and the estimate's mean squared error over the classes, in points."""
    with copy_for_trials(segment) as copy:
        truth = ws.true_proportions(copy)
        for seed in seeds:
            (trial,) = try_once(copy, [method], "balanced", DOTS, seed, None)
            errors = [100 * (trial.estimate.classes[name].proportion - share) for name, share in truth.items()]
            yield 100 * trial.map_accuracy, np.mean(np.square(errors))


def measure(project, name, dates, draws, method):
    segment = ws.import_imagery(project, [sample_data(f"flanders/s2/S2_{date}.tif") for date in dates], name)
    ws.add_layer(segment, sample_data("flanders/s1"))
    found = {variant: [] for variant in VARIANTS}
    for variant, (use, periods, speckle) in VARIANTS.items():
        ws.set_layer(segment, "radar", use=use, speckle=speckle)
        for index, rows in enumerate(TRUTH_NORTH):
            ws.set_truth(segment, moved_truth(project.folder, rows), legend=sample_data("flanders/legend.csv"))
            with patch("workstation.workflows.project.channels.RADAR_PERIODS", periods):
                found[variant] += scores(segment, method, range(index, draws, len(TRUTH_NORTH)))
    return np.array(list(found.values()))


def row(name, found):
    return [name, *(f"{accuracy:.1f} % / {squared**0.5:.2f}" for accuracy, squared in found.mean(axis=1))]


def main(draws=30, method="assisted"):
    with scratch_project() as project:
        single = {date: measure(project, date, [date], draws, method) for date in DATES}
        together = measure(project, "together", DATES, draws, method)
    pooled = np.concatenate(list(single.values()), axis=1)
    rows = [
        *(row(*entry) for entry in single.items()),
        row("one date, pooled", pooled),
        row("all four dates", together),
    ]
    print_table(["Optical date", *VARIANTS], rows)
    errors = pooled[..., 1].std(axis=1) / np.sqrt(pooled.shape[1]) / (2 * np.sqrt(pooled[..., 1].mean(axis=1)))
    print(f"{draws} draws of {DOTS} dots a cell. A pooled error's own standard error is up to {errors.max():.2f}.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:2]), *sys.argv[2:])
