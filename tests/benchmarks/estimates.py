"""Every estimator's error against truth on the real plains segments: 100 dots labelled from truth, many draws."""

import sys
import time

import numpy as np

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from workstation.workflows.estimation.evaluation import evaluate

RUNS = {
    "balanced": ["assisted", "dots", "pixel-count"],
    "random": ["assisted", "dots", "procedure-1", "regression"],
    "by-class": ["assisted"],
    "by-area": ["assisted"],
}


def seconds_for_an_estimate(segment):
    """From a project just opened, with nothing yet read or computed."""
    ws.draw_dots(segment, 100, seed=0)
    ws.label_from_truth(segment)
    with ws.Project(segment.project.folder) as fresh:
        started = time.perf_counter()
        ws.estimate(fresh.segment(segment.name))
        return time.perf_counter() - started


def percent(share):
    return "none" if share is None else f"{100 * share:.1f}"


def main(draws=20, designs=None):
    rows = []
    with scratch_project() as project:
        segments = list(plains_segments(project))
        for design, methods in list(RUNS.items())[:designs]:
            found = evaluate(segments, methods, designs=[design], draws=draws)
            for score in found.procedures:
                classes = [of_class for of_class in found.classes if of_class.method == score.method]
                worst = max(classes, key=lambda of_class: abs(of_class.bias))
                rows.append(
                    [
                        f"{score.method}, {design}",
                        f"{100 * score.rms_error:.2f}",
                        f"{100 * worst.bias:+.2f} ± {100 * worst.bias_error:.2f}",
                        percent(score.coverage),
                        percent(score.coverage and min(of_class.coverage for of_class in classes)),
                        percent(score.map_accuracy),
                    ]
                )
        seconds = [seconds_for_an_estimate(segment) for segment in segments]
    print_table(["Procedure", "RMS error", "Largest bias", "Cover, %", "Worst class, %", "Map accuracy, %"], rows)
    print(f"One estimate takes {np.median(seconds):.2f} s, and at most {max(seconds):.2f} s.")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
