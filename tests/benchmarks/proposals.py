"""The proposals that are learned from labels, on real dots, as two kinds of analyst meet them.

One analyst gives every label by its key. The other accepts the right proposals and corrects the rest, so that only the
mistakes teach. Each data set's chances come from coefficients that were fitted to the other data sets.
"""

from collections import defaultdict
from contextlib import ExitStack
from dataclasses import dataclass, field

import numpy as np
from scipy.optimize import minimize
from sklearn.ensemble import ExtraTreesClassifier

import workstation as ws
from tests.benchmarks import labelled_points, season_sets
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from workstation.core.labeling.chances import chance_of_best
from workstation.core.labeling.proposals import UNTAUGHT, Start, rank_classes
from workstation.store.records import PICKED, Dot, Label
from workstation.workflows.labels.truth import NO_TRUTH, truth_at
from workstation.workflows.project.segment import positions
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.other_segments import Series, lessons
from workstation.workflows.questionnaire.proposals import calendar_start, dot_features, lesson_starts

RUNS = 24
DOTS_MET = 100
DOTS_A_RUN = 200
POOL = 900
STEP = 10
SMALL_GRAINS = ("wheat", "small grains")


@dataclass(eq=False)
class Trial:
    """Dots with their true `classes` (dots,), which index `names`, and what else may teach."""

    segment: ws.Segment
    names: list
    classes: np.ndarray
    has_calendar: bool = False
    starts: list = field(default_factory=list)

    def __post_init__(self):
        self.features = dot_features(self.segment)
        self.interview = Interview.measured(self.segment) if self.has_calendar else None

    def ranking(self, rows, taught, accepted):
        starts = [Start(start.scores[rows], start.weight) for start in self.starts]
        if self.interview:
            sides = {name: name in SMALL_GRAINS for name in self.names}
            counts = np.bincount(taught[taught != UNTAUGHT], minlength=len(sides))
            dots = {row: self.interview.dots[row + 1] for row in rows}
            starts.append(calendar_start(sides, counts, self.interview.facts, dots))
        if starts or (taught != UNTAUGHT).any():
            return rank_classes(self.features[rows], taught, len(self.names), starts, accepted)
        return None


def with_dots(segment, *, is_laid_out=False):
    """A pool of dots where there is truth. A laid-out field gets only one, or its twin would give it away."""
    random = np.random.default_rng(0)
    has_truth = (truth_at(segment, segment.grid.whole) != NO_TRUTH) & segment.seen()
    side = season_sets.FIELD_SIDE if is_laid_out else 1
    places = random.permutation(np.argwhere(has_truth[::side, ::side]))[:POOL] * side
    places += random.integers(side, size=places.shape)
    dots = [Dot(segment.id, number, *place, 1, PICKED) for number, place in enumerate(places.tolist(), start=1)]
    segment.project.store.put(*dots)
    return segment


def laid_out(project, load, *, held_out):
    points = load(project)
    points = points.only(points.held_out) if held_out else points
    labels = [
        season_sets._crop({"label": label, "small_grain": str(int(is_grain))})
        for label, is_grain in zip(points.labels, points.small_grains, strict=True)
    ]
    values = Series.of(points.segment, points.where).reflectance.transpose(1, 2, 0)
    segment = season_sets._laid_out(project, load.__name__, points.segment.dates, values, labels)
    return with_dots(segment, is_laid_out=True)


def data_sets(stack):
    """The segments of each data set. The profiles were fitted to half of Canada's points, which are left out."""

    def project():
        return stack.enter_context(scratch_project())

    shared = project()
    return {
        "France": [laid_out(shared, labelled_points.france, held_out=False)],
        "Canada": [laid_out(shared, labelled_points.canada, held_out=True)],
        "Arkansas": [with_dots(*season_sets.arkansas(project()), is_laid_out=True)],
        "plains": [with_dots(segment) for segment in plains_segments(project())],
        "flanders": [with_dots(*season_sets.flanders(project()))],
        "herault": [with_dots(*season_sets.herault(project()))],
    }


def true_ids(segment):
    return truth_at(segment, positions(segment.dots))


def give_labels(segment, class_ids):
    """Replace the segment's labels by `class_ids`, which are by the dot's id."""
    store = segment.project.store
    with store.transaction():
        store.delete(*segment.rows(Label))
        store.put(*(Label(segment.id, int(dot), segment.project.analyst, int(crop)) for dot, crop in class_ids.items()))


def trial(segment, *, calendar=None, two_classes=False, others=(), is_misnamed=False):
    """Each of the `others` has 60 labels. If they are misnamed, every class there bears another's name."""
    legend = list(segment.project.legend)
    columns = {crop.id: index for index, crop in enumerate(legend)}
    names = [crop.name for crop in legend]
    classes = np.array([columns[crop] for crop in true_ids(segment).tolist()])
    if two_classes:
        classes = np.isin(np.array(names)[classes], SMALL_GRAINS).astype(int)
        names = ["other", "small grains"]
    if calendar:
        ws.set_calendar(segment, calendar)
    for other in others:
        give_labels(other, dict(enumerate(true_ids(other)[:60], start=1)))
    starts = lesson_starts(lessons(segment, False), columns, len(names))
    for other in others:
        give_labels(other, {})
    starts = [Start(np.roll(start.scores, int(is_misnamed), axis=1), start.weight) for start in starts]
    return Trial(segment, names, classes, calendar is not None, starts)


def trials(sets):
    """By data set and by what helps, the trials among which the runs go round."""
    found = {(name, ""): [trial(segment) for segment in segments] for name, segments in sets.items()}
    plains = sets["plains"]
    for title, is_misnamed in (("three other segments", False), ("three misnamed segments", True)):
        found["plains", title] = [
            trial(segment, others=[plains[(index + step) % 12] for step in (1, 3, 7)], is_misnamed=is_misnamed)
            for index, segment in enumerate(plains)
        ]
    found["Canada", "France's labels"] = [trial(*sets["Canada"], others=sets["France"])]
    calendars = {"France": labelled_points.FRANCE, "Canada": labelled_points.CANADA}
    for name, calendar in (calendars | {"flanders": labelled_points.FLANDERS}).items():
        found[name, "calendar"] = [trial(*sets[name], calendar=calendar)]
    found["Canada", "calendar, two classes"] = [trial(*sets["Canada"], calendar=calendars["Canada"], two_classes=True)]
    return found


def walk(trial, run, *, accepts):
    """Yield how many dots were met, and the scores, evidence and truth of those that could come next."""
    rows = np.random.default_rng(run).permutation(len(trial.classes))[:DOTS_A_RUN]
    truth = trial.classes[rows]
    taught = np.full(len(rows), UNTAUGHT)
    ranking = trial.ranking(rows, taught, 0)
    for met in range(DOTS_MET):
        if met % STEP == run % STEP or met in (10, 30, 90):
            ranking = ranking if accepts else trial.ranking(rows, taught, 0)
            if ranking:
                yield met, ranking.scores[DOTS_MET:], ranking.evidence[DOTS_MET:], truth[DOTS_MET:]
        if not (accepts and ranking and ranking.scores[met].argmax() == truth[met]):
            taught[met] = truth[met]
            ranking = trial.ranking(rows, taught, int(np.sum(taught[:met] == UNTAUGHT))) if accepts else None


def accuracy(proposed, truth, classes):
    """Balanced, where there are two classes."""
    return labelled_points.accuracies(proposed == 1, truth == 1)[1] if classes == 2 else np.mean(proposed == truth)


def trees_accuracy(trial, run, labels):
    rows = np.random.default_rng(run).permutation(len(trial.classes))[:DOTS_A_RUN]
    trees = ExtraTreesClassifier(100, random_state=0).fit(trial.features[rows[:labels]], trial.classes[rows[:labels]])
    return accuracy(trees.predict(trial.features[rows[DOTS_MET:]]), trial.classes[rows[DOTS_MET:]], len(trial.names))


def measure(found):
    """The accuracies by case, analyst and dots met; and by case and analyst, the evidence and whether it was right."""
    accuracies = defaultdict(list)
    met_dots = defaultdict(list)
    for case, among in found.items():
        for run in range(RUNS):
            trial = among[run % len(among)]
            accuracies[case, "trees", 30].append(trees_accuracy(trial, run, 30))
            for accepts in (False, True):
                for met, scores, evidence, truth in walk(trial, run, accepts=accepts):
                    accuracies[case, accepts, met].append(accuracy(scores.argmax(axis=1), truth, len(trial.names)))
                    if met % STEP == run % STEP:
                        met_dots[case, accepts].append(np.column_stack([evidence, scores.argmax(axis=1) == truth]))
    return accuracies, {key: np.vstack(parts) for key, parts in met_dots.items()}


def fit_coefficients(met_dots, without=None):
    """Every data set counts the same. Misnamed segments are a test, and no guide to what is usual."""
    keys = [key for key in met_dots if key[0][0] != without and "misnamed" not in key[0][1]]
    rows = np.vstack([met_dots[key][::7] for key in keys])
    shares = [1 / sum(other[0][0] == key[0][0] for other in keys) for key in keys]
    weights = np.repeat(shares, [len(met_dots[key][::7]) for key in keys])

    def loss(coefficients):
        chances = chance_of_best(rows[:, :-1], coefficients)
        return -np.average(np.log(np.where(rows[:, -1], chances, 1 - chances)), weights=weights)

    return minimize(loss, np.zeros(rows.shape[1] - 1)).x


def gaps(rows, coefficients):
    """Stated less right, in points, in each fifth from 0 to 100 %. One with under 2 % of the dots is too uncertain."""
    chances = chance_of_best(rows[:, :-1], coefficients)
    fifths = [(chances * 5).astype(int) == fifth for fifth in range(5)]
    return " ".join(
        f"{100 * np.mean((chances - rows[:, -1])[own]):+.0f}" if own.mean() > 0.02 else "·" for own in fifths
    )


def report(accuracies, met_dots):
    cases = sorted({case for case, _ in met_dots})
    held_out = {name: fit_coefficients(met_dots, name) for name in {name for name, _ in cases}}

    def percent(*key):
        return f"{100 * np.mean(accuracies[key]):.0f}"

    rows = []
    for case in cases:
        row = [", ".join(filter(None, case)), percent(case, "trees", 30)]
        for accepts in (False, True):
            row.append(" / ".join(percent(case, accepts, met) for met in (10, 30, 90)))
            row.append(gaps(met_dots[case, accepts], held_out[case[0]]))
        rows.append(row)
    print_table(["Data", "Extra trees, 30", "Keys: 10 / 30 / 90", "Gaps", "Enter: 10 / 30 / 90", "Gaps"], rows)
    print("Coefficients from all the data:", fit_coefficients(met_dots).round(2).tolist())


def main():
    with ExitStack() as stack:
        report(*measure(trials(data_sets(stack))))


if __name__ == "__main__":
    main()
