"""The review queue on planted slips, the warning of an unlike dot, and what a label costs, on real dots."""

import time
from contextlib import ExitStack
from dataclasses import replace

import numpy as np

from tests.benchmarks.common import print_table
from tests.benchmarks.proposals import data_sets, give_labels, true_ids
from workstation.store.records import Label, SegmentRecord
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.review import review

RUNS = 10
LABELS = 100
SLIPS = 5


def outvoted(trajectories, labels):
    """The plain rule: four of the five nearest green-number trajectories agree on another class."""
    gaps = np.ma.masked_invalid(np.abs(trajectories[:, None] - trajectories)).mean(axis=2).filled(np.inf)
    np.fill_diagonal(gaps, np.inf)
    votes = [np.bincount(labels[nearest]) for nearest in gaps.argsort(axis=1)[:, :5]]
    return np.array([count.max() >= 4 and count.argmax() != label for count, label in zip(votes, labels, strict=True)])


def slips_and_strangers(segment, run):
    """The shares flagged of slips and of right labels, by both rules; and the shares called unlike, new class first."""
    random = np.random.default_rng(run)
    truth = true_ids(segment)
    rows = random.permutation(len(truth))[:LABELS]
    classes = np.unique(truth)
    labels = truth[rows]
    labels[:SLIPS] = [random.choice(classes[classes != label]) for label in labels[:SLIPS]]
    give_labels(segment, dict(zip(rows + 1, labels, strict=True)))
    interview = Interview.of(segment).withholding(())
    flagged = np.isin(rows + 1, list(review(interview).flags))
    plainly = outvoted(np.array([interview.dots[row + 1].green_numbers for row in rows]), labels)
    is_new = truth == classes[run % len(classes)]
    give_labels(segment, {row + 1: truth[row] for row in rows[~is_new[rows]][:20]})
    proposals = Interview.of(segment).withholding(()).proposals
    unlike = np.array([proposals.is_unlike_all(dot.id) for dot in segment.dots])
    give_labels(segment, {})
    shares = [part.mean() for flags in (flagged, plainly) for part in np.split(flags, [SLIPS])]
    return [*shares, unlike[is_new].mean(), unlike[~is_new].mean()]


def milliseconds(work):
    started = time.process_time()
    work()
    return 1000 * (time.process_time() - started)


def cost_of_a_label(segment, labels):
    """The CPU time to learn, which a job spends, and that to walk and explain the next dot, which the window does."""
    truth = true_ids(segment).tolist()
    give_labels(segment, dict(enumerate(truth[:labels], start=1)))
    first = milliseconds(lambda: Interview.of(segment))
    times = []
    for dot in range(labels + 1, labels + 6):
        segment.project.store.put(Label(segment.id, dot, segment.project.analyst, truth[dot - 1]))
        learning = milliseconds(lambda: Interview.of(segment))
        interview = Interview.of(segment).withholding(())

        def show(interview=interview, following=dot + 1):
            interview.path(following)
            interview.proposals.reasons(following, interview.proposals.likeliest(following))

        times.append([learning, milliseconds(show)])
    return [f"{taken:.0f}" for taken in (first, *np.median(times, axis=0))]


def among_many_segments(segment, labelled):
    """The segment gets 499 copies, which share its imagery. The last of them are labelled, and so are found last."""
    store = segment.project.store
    truth = true_ids(segment)
    with store.transaction():
        for number in range(1, 500):
            copy = store.next_id(SegmentRecord)
            store.put(replace(segment.record, id=copy, name=f"copy {number}"))
            store.put(*(replace(record, segment=copy) for record in (*segment.acquisitions, *segment.dots[:LABELS])))
    for other in segment.project.segments[-labelled:]:
        give_labels(other, dict(enumerate(truth[:LABELS], start=1)))
    return segment


def main():
    with ExitStack() as stack:
        sets = data_sets(stack)
        rows = []
        for name, segments in sets.items():
            shares = np.mean([slips_and_strangers(segments[run % len(segments)], run) for run in range(RUNS)], axis=0)
            rows.append([name, *("{:.0f} / {:.1f}".format(*pair) for pair in 100 * shares.reshape(-1, 2))])
        print_table(["Data", "Flagged: slips / right labels", "By the plain rule", "Unlike: new class / others"], rows)
        (segment,) = sets["flanders"]
        rows = [[f"{labels} labels", *cost_of_a_label(segment, labels)] for labels in (30, 100, 600)]
        rows.append(["100 labels, 500 segments", *cost_of_a_label(among_many_segments(segment, 20), 100)])
        print_table(["48 dates, 900 dots", "First, ms", "Each label, ms", "The window, ms"], rows)


if __name__ == "__main__":
    main()
