"""What a short review is worth on the real plains segments, by a simulated reviewer who knows the truth.

The order and its constants were chosen on the first, third, fifth... segments as targets. The others are scored.
"""

import sys
from collections import defaultdict

import numpy as np

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from tests.benchmarks.extension import hazy
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.classification.extending import current_disputes, extended_shares
from workstation.workflows.clusters.doubts import stakes, worth_a_look
from workstation.workflows.clusters.labeling import describe_clusters
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.extension.comparison import pair_rows
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.labels.truth import truth_at

DECISIONS = 10


def commonest_classes(segment, numbers):
    """The commonest true class under each of the `numbers` (rows, cols)."""
    truth = truth_at(segment, segment.grid.whole)
    legend = segment.project.legend
    known = truth > 0
    return {
        int(number): legend[int(np.bincount(truth[known & (numbers == number)]).argmax())].name
        for number in np.unique(numbers[known])
    }


def scored(segment, shares):
    """The mean squared error of the classes' shares, that of small grains, and the map's accuracy."""
    whole = segment.grid.whole
    errors = {name: 100 * (shares[name] - true) for name, true in ws.true_proportions(segment).items()}
    accuracy = np.mean(current_class_map(segment).ids_at(segment, whole) == truth_at(segment, whole))
    return np.mean(np.square(list(errors.values()))), errors["small grains"] ** 2, accuracy


def review(target):
    """By way of working, the number of decisions and the scores. Each way starts from the machine's match.

    The pairs are those of the first training segment, in the order in which the review opens.
    """
    extension = latest_extension(target)
    transfer = extension.transfers[0]
    side = transfer.link.training
    numbers = np.array(side.numbers)[side.indexes_at(transfer.source, transfer.source.grid.whole)]
    training_classes = commonest_classes(transfer.source, numbers)
    classes = commonest_classes(target, latest_clusters(target).ids_at(target.grid.whole))
    closest = pair_rows(transfer)
    leading = current_disputes(extension, transfer)

    def judge(pair):
        is_right = training_classes.get(pair.training) == classes[pair.target]
        latest_extension(target).transfers[0].decide("accept" if is_right else "reject", pair.training, pair.target)

    def label(pair):
        ws.label_clusters(target, [pair.target], classes[pair.target])

    ways = {
        "No review": (judge, []),
        "Ten pairs accepted or rejected, closest first": (judge, closest[:DECISIONS]),
        "Ten pairs accepted or rejected, leading order": (judge, leading[:DECISIONS]),
        "Ten classes given, closest pairs first": (label, closest[:DECISIONS]),
        "Ten classes given, leading order": (label, leading[:DECISIONS]),
        "Classes given until the rest matters little": (label, [dispute for dispute in leading if dispute.matters]),
        "Every cluster's class given": (label, leading),
    }
    found = {}
    for title, (decide, pairs) in ways.items():
        with target.project.edit(title):
            for pair in pairs:
                decide(pair)
        found[title] = (len(pairs), *scored(target, extended_shares(target)))
        undo(target, 1 if pairs else 0)
    return found


def review_clusters(segment):
    """The same in the Clusters step, where the segment's own dots label the clusters."""
    ws.cluster(segment)
    described = describe_clusters(latest_clusters(segment))
    classes = commonest_classes(segment, latest_clusters(segment).ids_at(segment.grid.whole))
    orders = {
        "No review": [],
        "Ten classes given, by cluster number": [cluster.id for cluster in described][:DECISIONS],
        "Ten classes given, leading order": list(stakes(described))[:DECISIONS],
        "Classes given until the rest matters little": worth_a_look(described),
    }
    found = {}
    for title, numbers in orders.items():
        for number in numbers:
            ws.label_clusters(segment, [number], classes[number])
        found[title] = (len(numbers), *scored(segment, ws.classify(segment, "sum-of-densities", training="clusters")))
        undo(segment, len(numbers))
    return found


def undo(segment, count):
    for _ in range(count):
        segment.project.undo()


def report(title, trials):
    start = np.array([trial["No review"][1] for trial in trials])
    rows = []
    for way in trials[0]:
        decisions, squares, of_grains, accuracy = np.array([trial[way] for trial in trials]).T
        errors = (f"{np.sqrt(squared.mean()):.1f}" for squared in (squares, of_grains))
        better = f"{np.sum(squares < start)} of {len(trials)}"
        rows.append([way, f"{decisions.mean():.0f}", *errors, f"{accuracy.mean():.3f}", better])
    print_table([title, "Decisions", "RMS error, points", "On small grains", "Map accuracy", "Improved"], rows)


def main(rounds=3):
    trials = defaultdict(list)
    with scratch_project() as project:
        segments = list(plains_segments(project))
        for segment in segments:
            ws.draw_dots(segment, 300, design="random", seed=segment.id)
            ws.label_from_truth(segment)
        for segment in segments[1::2]:
            target = hazy(segment)
            random = np.random.default_rng(segment.id)
            others = [other for other in segments if other is not segment]
            for title, count in [("Three trainers", 3), ("One trainer", 1)] * rounds:
                ws.extend(target, random.choice(others, count, replace=False).tolist())
                trials[title].append(review(target))
    with scratch_project() as project:
        for segment in plains_segments(project):
            ws.draw_dots(segment, 100, seed=segment.id)
            ws.label_from_truth(segment)
            trials["Clusters step, 100 dots"].append(review_clusters(segment))
    for title, found in trials.items():
        report(title, found)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
