"""Every method's accuracy and time on the real plains segments, with 100 dots a segment labelled from truth."""

from collections import defaultdict

import numpy as np

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.workflows import results
from workstation.workflows.classification import scoring
from workstation.workflows.results import Kind


def measured(segment, kind):
    """The accuracy on all pixels and away from edges, and the seconds taken."""
    run = results.require(segment, kind)
    return [*(row["accuracy"] for row in scoring.score_listings(segment, run)[0].as_records()), run.summary["seconds"]]


def clusterings(segment):
    for method in CLUSTERERS:
        for grad_filter in (False, True):
            count = len(ws.cluster(segment, method.name, grad_filter=grad_filter))
            seconds = measured(segment, Kind.CLUSTERS)[-1]
            ws.classify(segment, "sum-of-densities")
            yield method.title + ", GRAD filter" * grad_filter, [count, *measured(segment, Kind.CLASSES)[:2], seconds]


def classifications(segment):
    ws.cluster(segment)
    for title, name, settings in [
        *((it.title, it.name, {}) for it in CLASSIFIERS),
        ("ECHO, annexation 0.25", "echo", {"annexation": 0.25}),
    ]:
        row = []
        for training in ("clusters", "dots"):
            ws.classify(segment, name, training=training, **settings)
            row += measured(segment, Kind.CLASSES)
        yield title, row


def main():
    by_clusterer, by_classifier = defaultdict(list), defaultdict(list)
    with scratch_project() as project:
        for segment in plains_segments(project):
            ws.draw_dots(segment, 100, design="random", seed=segment.id)
            ws.label_from_truth(segment)
            for table, rows in ((by_clusterer, clusterings(segment)), (by_classifier, classifications(segment))):
                for title, row in rows:
                    table[title].append(row)

    def summary(rows, accuracies, seconds):
        return [*(f"{it:.3f}" for it in np.mean(rows, axis=0)[accuracies]), f"{np.median(rows, axis=0)[seconds]:.2f}"]

    print_table(
        ["Clustering", "Clusters", "Accuracy", "Without edge pixels", "Seconds"],
        [[title, f"{np.mean(rows, axis=0)[0]:.0f}", *summary(rows, [1, 2], 3)] for title, rows in by_clusterer.items()],
    )
    print_table(
        ["Classifier", "On clusters", "Without edge pixels", "On dots", "Without edge pixels", "Seconds"],
        [[title, *summary(rows, [0, 1, 3, 4], 5)] for title, rows in by_classifier.items()],
    )


if __name__ == "__main__":
    main()
