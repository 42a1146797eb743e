"""Every estimator's error against truth on the real plains segments: 100 dots labelled from truth, many draws."""

import sys
from collections import defaultdict

import numpy as np

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from workstation.workflows import results
from workstation.workflows.classes import current_class_map
from workstation.workflows.dots import remove_dots
from workstation.workflows.estimates import ESTIMATORS
from workstation.workflows.truth import truth_at


def map_accuracy(segment):
    class_map = current_class_map(segment)
    mapped = np.array([*class_map.classes, 0, 0])[results.map_of(segment, class_map.result)]
    return np.mean(mapped == truth_at(segment, segment.grid.whole))


def rms(errors):
    return f"{100 * np.sqrt(np.mean(np.square(errors))):.1f}"


def main(draws=20):
    errors, covered, accuracies, by_segment = defaultdict(list), defaultdict(list), [], []
    with scratch_project() as project:
        for segment in plains_segments(project):
            truth = ws.true_proportions(segment)
            for draw in range(draws):
                ws.draw_dots(segment, 100, design="random", seed=1000 * segment.id + draw)
                ws.label_from_truth(segment)
                for method in ESTIMATORS:
                    found = ws.estimate(segment, method.name).classes
                    errors[method.title].append([found[name].proportion - share for name, share in truth.items()])
                    covered[method.title] += [
                        found[name].low <= share <= found[name].high
                        for name, share in truth.items()
                        if found[name].high
                    ]
                accuracies.append(map_accuracy(segment))
                remove_dots(segment, segment.dots)
            by_segment.append(
                [segment.name, *(rms(it[-draws:]) for it in errors.values()), f"{np.mean(accuracies[-draws:]):.2f}"]
            )
    print_table(["Segment", *errors, "Map accuracy"], by_segment)
    print_table(
        ["Method", "RMS error, points", "Largest bias, points", "Intervals that cover"],
        [
            [
                name,
                rms(found),
                f"{100 * np.abs(np.mean(found, axis=0)).max():.1f}",
                f"{np.mean(covered[name]):.3f}" if covered[name] else "none",
            ]
            for name, found in errors.items()
        ],
    )
    print(f"Map accuracy: {np.mean(accuracies):.2f}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
