"""Every method's accuracy and time on the real plains segments, with 100 dots a segment labelled from truth.

The clusterings are also scored on two sites with many dates.
"""

from collections import defaultdict

import numpy as np

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from tests.benchmarks.season_sets import DATA_SETS, counting_only_truth
from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.workflows import results
from workstation.workflows.classification import scoring
from workstation.workflows.results import Kind

SEASONS = ("flanders", "herault")
DRAWS = 5


def measured(segment, kind):
    """The accuracy on all pixels and away from edges, and the seconds taken."""
    run = results.require(segment, kind)
    return [*(row["accuracy"] for row in scoring.score_listings(segment, run)[0].as_records()), run.summary["seconds"]]


def clustering_ways():
    for method in CLUSTERERS:
        yield method.title, method.name, {}
        yield f"{method.title}, GRAD filter", method.name, {"grad_filter": True}
    yield "CLUSTM, brightness and greenness", "clustm", {"features": "brightness-greenness"}


def clusterings(segment):
    for title, name, settings in clustering_ways():
        count = len(ws.cluster(segment, name, **settings))
        own_accuracy, _, seconds = measured(segment, Kind.CLUSTERS)
        ws.classify(segment, "sum-of-densities")
        yield title, [count, own_accuracy, *measured(segment, Kind.CLASSES)[:2], seconds]


def cluster_maps(segment, seed):
    ws.remove_dots(segment, [dot.id for dot in segment.dots])
    ws.draw_dots(segment, 100, design="random", seed=seed)
    ws.label_from_truth(segment)
    for title, name, settings in clustering_ways():
        if "grad_filter" not in settings:
            ws.cluster(segment, name, seed=seed, **settings)
            yield title, measured(segment, Kind.CLUSTERS)[0]


def on_seasons():
    """The accuracy of each clustering's own map on the two sites with many dates, over several draws of the dots."""
    accuracies = defaultdict(lambda: defaultdict(list))
    for site in SEASONS:
        with scratch_project() as project:
            (segment,) = DATA_SETS[site](project)
            with counting_only_truth(segment):
                for seed in range(DRAWS):
                    for title, accuracy in cluster_maps(segment, seed):
                        accuracies[title][site].append(accuracy)
    rows = [[title, *(f"{np.mean(found[site]):.3f}" for site in SEASONS)] for title, found in accuracies.items()]
    print_table(["Cluster map", *SEASONS], rows)


def classifications(segment):
    ws.cluster(segment)
    for title, name, settings in [
        *((classifier.title, classifier.name, {}) for classifier in CLASSIFIERS),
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
        return [
            *(f"{mean:.3f}" for mean in np.mean(rows, axis=0)[accuracies]),
            f"{np.median(rows, axis=0)[seconds]:.2f}",
        ]

    print_table(
        ["Clustering", "Clusters", "Cluster map", "Accuracy", "Without edge pixels", "Seconds"],
        [
            [title, f"{np.mean(rows, axis=0)[0]:.0f}", *summary(rows, [1, 2, 3], 4)]
            for title, rows in by_clusterer.items()
        ],
    )
    print_table(
        ["Classifier", "On clusters", "Without edge pixels", "On dots", "Without edge pixels", "Seconds"],
        [[title, *summary(rows, [0, 1, 3, 4], 5)] for title, rows in by_classifier.items()],
    )
    on_seasons()


if __name__ == "__main__":
    main()
