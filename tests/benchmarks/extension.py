"""The report's Table 1 on the real plains segments: labels are carried to a segment under a planted haze."""

import sys
import tempfile
from collections import defaultdict
from pathlib import Path

import numpy as np
import rasterio

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from tests.scenes import BANDS, HAZE, sample_data, write_raster
from workstation.core.extension import MATCHERS
from workstation.core.imagery import COUNT
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.labels.truth import truth_at

GAINS, OFFSETS = HAZE
CROP = "small grains"


def hazy(segment):
    """A copy of a segment under the haze, with truth and no labels."""
    image = segment.image(segment.dates[0]).select(BANDS) * GAINS[:, None, None] + COUNT * OFFSETS[:, None, None]
    with tempfile.TemporaryDirectory() as folder:
        with rasterio.open(sample_data(f"plains/{segment.name}.tif")) as original:
            path = write_raster(
                Path(folder) / f"hazy_{segment.dates[0]}.tif",
                image.astype(np.float32),
                original.crs,
                original.transform,
                BANDS,
            )
        copy = ws.import_imagery(segment.project, path, f"hazy {segment.name}", pixel_size=30)
    ws.set_truth(copy, sample_data(f"plains/{segment.name}_cdl.tif"), legend=sample_data("plains/legend.csv"))
    return copy


def scored(segment, shares):
    whole = segment.grid.whole
    return 100 * shares[CROP], np.mean(current_class_map(segment).ids_at(segment, whole) == truth_at(segment, whole))


def main(rounds=3):
    ways = {matcher.title: {"method": matcher.name} for matcher in MATCHERS}
    ways |= {"Reverse labels": {"carry": "labels"}, "Means only": {"carry": "means"}}
    found, actual, names, singles = defaultdict(list), [], [], []
    with scratch_project() as project:
        segments = list(plains_segments(project))
        for segment in segments:
            ws.draw_dots(segment, 300, design="random", seed=segment.id)
            ws.label_from_truth(segment)
        for segment in segments:
            target, random = hazy(segment), np.random.default_rng(segment.id)
            local = scored(segment, ws.classify(segment, training="dots"))
            for _ in range(rounds):
                sources = random.choice(
                    [other for other in segments if other is not segment], 3, replace=False
                ).tolist()
                names.append(segment.name)
                actual.append(100 * ws.true_proportions(segment)[CROP])
                found["Local"].append(local)
                for title, settings in ways.items():
                    found[title].append(scored(target, ws.extend(target, sources, **settings)))
                for source in sources:
                    share, accuracy = scored(target, ws.extend(target, [source]))
                    transfer = latest_extension(target).transfers[0]
                    singles.append(
                        (transfer.dissimilarity, transfer.warning is not None, abs(share - actual[-1]), accuracy)
                    )
    shares, accuracies = np.array(list(found.values())).T
    rows = [
        [name, *(f"{share:.1f}" for share in (true, *row))]
        for name, true, row in zip(names, actual, shares, strict=True)
    ]
    errors = np.sqrt(np.mean((shares - np.array(actual)[:, None]) ** 2, axis=0))
    totals = [
        ["RMS error", "", *(f"{error:.1f}" for error in errors)],
        ["Map accuracy", "", *(f"{accuracy:.3f}" for accuracy in accuracies.mean(axis=0))],
    ]
    print_table([f"{CROP.capitalize()}, %", "Actual", *found], rows + totals)
    dissimilarities, warned, errors, accuracies = np.array(singles).T
    sides = {"Warned": warned == 1, "Not warned": warned == 0}
    print_table(
        ["One trainer", "Matches", "RMS error", "Map accuracy"],
        [
            [title, side.sum(), f"{np.sqrt(np.mean(errors[side] ** 2)):.1f}", f"{accuracies[side].mean():.3f}"]
            for title, side in sides.items()
            if side.any()
        ],
    )
    print(
        "Correlation of the dissimilarity with the error, and with the accuracy:",
        np.corrcoef([dissimilarities, errors, accuracies])[0, 1:].round(2),
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
