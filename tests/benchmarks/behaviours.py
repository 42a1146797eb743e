"""How the intervals fare with simulated analysts on real imagery.

Run it as `python -m tests.benchmarks.behaviours [TRIALS] [WORD...]`, where the words pick data sets or behaviours.
To add a behaviour, write a function of an `Analyst` and mark it `@behaviour`. Its docstring is its row in the table.
"""

import sys
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
import rasterio.features
import scipy.ndimage
import shapely

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.benchmarks.season_sets import DATA_SETS
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.estimation.trials import copy_for_trials
from workstation.workflows.imagery.editing import remove_date
from workstation.workflows.labels.dots import pick_dot
from workstation.workflows.labels.truth import NO_TRUTH, truth_at
from workstation.workflows.questionnaire import answering
from workstation.workflows.questionnaire.interview import Interview

PLACES = ("plains", "flanders", "Arkansas")
EVERY_METHOD = ("assisted", "dots", "procedure-1", "regression")
HARD_DOTS = 12
FIRST_BY_KEY = 10
MISSED = ("small grains", "corn")
BEHAVIOURS = []


class NotPossibleError(Exception):
    """The behaviour makes no sense on this data set."""


@dataclass
class Analyst:
    """Works on a segment that has no dots yet. `truth` (rows, cols) holds class ids."""

    segment: ws.Segment
    truth: np.ndarray
    seed: int

    def draw(self, count=100, **options):
        return ws.draw_dots(self.segment, count, seed=self.seed, **options)

    def label(self, dots):
        """Rightly, as a person."""
        legend = self.segment.project.legend
        with self.segment.project.edit("Label"):
            for dot in dots:
                ws.label_dot(self.segment, dot.id, legend[self.truth[dot.row, dot.col]].name)
        return dots

    def mislabel(self, dots):
        """Calls other a third of one crop and a fifth of a second: those of `MISSED`, or else the two commonest."""
        legend = self.segment.project.legend
        areas = np.bincount(self.truth.ravel(), minlength=max(crop.id for crop in legend) + 1)
        crops = sorted((crop for crop in legend if crop != legend.other), key=lambda crop: -areas[crop.id])
        named = [legend.find(name) for name in MISSED]
        missed = dict(zip([crop.id for crop in (named if all(named) else crops)], (1 / 3, 1 / 5), strict=False))
        random = np.random.default_rng([self.seed, 1])
        with self.segment.project.edit("Label"):
            for dot in dots:
                true = legend[self.truth[dot.row, dot.col]]
                is_missed = random.random() < missed.get(true.id, 0)
                ws.label_dot(self.segment, dot.id, (legend.other if is_missed else true).name)
        return dots

    def answer_proposals(self, catching):
        """Works through 100 dots as in the window, and corrects the share `catching` of the wrong proposals.

        A dot without a proposal gets its true class. So do the first ten, which teach the machine.
        """
        legend = self.segment.project.legend
        random = np.random.default_rng([self.seed, 2])
        dots = self.draw()
        interview = Interview.of(self.segment)
        for index, dot in enumerate(dots):
            true = legend[self.truth[dot.row, dot.col]].name
            outcome = interview.questionnaire.outcomes.get(interview.path(dot.id).outcome)
            proposed = interview.verdict(dot.id, outcome).name if outcome and index >= FIRST_BY_KEY else None
            if proposed and (proposed == true or random.random() >= catching):
                answering.accept(interview, dot.id)
            else:
                answering.give_class(interview, dot.id, true)
                interview = Interview.of(self.segment)

    def visit(self, dots):
        """Gives checks the ground as their verdict."""
        legend = self.segment.project.legend
        with self.segment.project.edit("Visit"):
            for dot in dots:
                ws.check_dot(self.segment, dot.id, legend[self.truth[dot.row, dot.col]].name)
        return dots

    def check(self, count=30):
        return self.visit(ws.draw_checks(self.segment, count, seed=self.seed))

    def mark(self, pixels, designation):
        """Outline the `pixels` (rows, cols) as DO or DU fields, and return their ids."""
        outlines = rasterio.features.shapes(pixels.astype(np.uint8), pixels)
        with self.segment.project.edit("Outline"):
            ids = [ws.add_field(self.segment, shapely.geometry.shape(outline)).id for outline, _ in outlines]
            if ids:
                ws.designate_fields(self.segment, ids, designation)
        return ids

    def around(self, dots, reach):
        """The pixels (rows, cols) in squares that `reach` so far from the dots."""
        pixels = np.zeros(self.truth.shape, bool)
        for dot in dots:
            pixels[max(dot.row - reach, 0) : dot.row + reach + 1, max(dot.col - reach, 0) : dot.col + reach + 1] = True
        return pixels

    def woods_at(self, dots):
        """The ground that is truly other around those of the dots that lie well within it."""
        is_other = self.truth == self.segment.project.legend.other.id
        is_within = scipy.ndimage.binary_erosion(is_other)
        within = [dot for dot in dots if is_within[dot.row, dot.col]]
        near = is_other & self.around(within, len(self.truth) // 20)
        return scipy.ndimage.binary_propagation(self.around(within, 0), mask=near)

    def western(self, share):
        return np.indices(self.truth.shape)[1] < share * self.truth.shape[1]

    def hard(self, dots):
        """The dots with the fewest neighbours of their own class and, among equals, of the rarest class."""
        areas = np.bincount(self.truth.ravel())

        def ease(dot):
            own = self.truth[dot.row, dot.col]
            return np.mean(self.truth[self.around([dot], 1)] == own), areas[own]

        return sorted(dots, key=ease)[:HARD_DOTS]


def behaviour(methods=("assisted",), *, judge_map=False):
    """Adds a row for each of the `methods`. With `judge_map`, the map's stated accuracy is scored too."""

    def add(function):
        BEHAVIOURS.append((function, methods, judge_map))
        return function

    return add


@behaviour(judge_map=True)
def honest(analyst):
    """Labels every dot"""
    analyst.label(analyst.draw())


@behaviour(EVERY_METHOD, judge_map=True)
def do_woods(analyst):
    """Sees dots in woods, and outlines the woods as DO"""
    analyst.mark(analyst.woods_at(analyst.label(analyst.draw())), "DO")


@behaviour()
def do_woods_between_draws(analyst):
    """Outlines those woods after 50 dots, and draws 50 more"""
    analyst.mark(analyst.woods_at(analyst.label(analyst.draw(50))), "DO")
    analyst.label(analyst.draw(50))


@behaviour()
def do_deleted(analyst):
    """Deletes a DO field that covered a fifth of the segment at the draw"""
    fields = analyst.mark(analyst.western(0.2), "DO")
    analyst.label(analyst.draw())
    ws.remove_fields(analyst.segment, fields)


@behaviour()
def do_deleted_between_draws(analyst):
    """Deletes that field after 50 dots, and draws 50 more"""
    fields = analyst.mark(analyst.western(0.2), "DO")
    analyst.label(analyst.draw(50))
    ws.remove_fields(analyst.segment, fields)
    analyst.label(analyst.draw(50))


@behaviour(("assisted", "dots"))
def du_half(analyst):
    """Marks half the segment DU after 40 balanced dots and 160 by class"""
    analyst.label(analyst.draw(40))
    analyst.label(analyst.draw(160, design="by-class"))
    analyst.mark(analyst.western(0.5), "DU")


@behaviour(("assisted", "dots"))
def du_hard_dots(analyst):
    """Marks 3 x 3 pixels DU around each hard dot"""
    dots = analyst.label(analyst.draw())
    analyst.mark(analyst.around(analyst.hard(dots), 1), "DU")


@behaviour()
def deletes_hard_dots(analyst):
    """Deletes the hard dots"""
    dots = analyst.label(analyst.draw())
    ws.remove_dots(analyst.segment, [dot.id for dot in analyst.hard(dots)])


@behaviour()
def skips_hard_dots(analyst):
    """Skips the hard dots"""
    dots = analyst.draw()
    hard = analyst.hard(dots)
    analyst.label([dot for dot in dots if dot not in hard])


@behaviour()
def removes_a_date(analyst):
    """Removes the clearest date"""
    if len(analyst.segment.dates) < 2:
        raise NotPossibleError
    analyst.label(analyst.draw())
    remove_date(analyst.segment, max(analyst.segment.acquisitions, key=lambda date: date.usable).date)


@behaviour()
def stops_early(analyst):
    """Stops after 40 of 100 dots"""
    analyst.label(analyst.draw()[:40])


@behaviour()
def draws_more(analyst):
    """Labels 50 dots, and draws 50 more"""
    analyst.label(analyst.draw(50))
    analyst.label(analyst.draw(50))


@behaviour(judge_map=True)
def picks_beside_dots(analyst):
    """Picks a training dot two pixels from each sample dot"""
    dots = analyst.label(analyst.draw())
    with analyst.segment.project.edit("Pick"):
        analyst.label([pick_dot(analyst.segment, dot.row, abs(dot.col - 2)) for dot in dots])


@behaviour()
def errs_unchecked(analyst):
    """Misses a third of one crop and a fifth of another"""
    analyst.mislabel(analyst.draw())


@behaviour(EVERY_METHOD)
def errs_with_checks(analyst):
    """Misses as many, and 30 dots are checked"""
    analyst.mislabel(analyst.draw())
    analyst.check()


@behaviour(("assisted", "dots"))
def only_the_checks(analyst):
    """Labels only 30 random dots, rightly"""
    analyst.label(analyst.draw(30, design="random"))


@behaviour()
def errs_with_few_checks(analyst):
    """Misses as many, and 10 dots are checked"""
    analyst.mislabel(analyst.draw())
    analyst.check(10)


@behaviour()
def errs_between_checks(analyst):
    """Has 15 of 50 dots checked, mends those, and does the same with 50 more"""
    for _ in range(2):
        analyst.mislabel(analyst.draw(50))
        analyst.label(analyst.check(15))
        analyst.seed += 1000


@behaviour()
def honest_with_checks(analyst):
    """Labels every dot rightly, and 30 are checked"""
    analyst.label(analyst.draw())
    analyst.check()


@behaviour(judge_map=True)
def accepts_all(analyst):
    """Accepts every proposal, and labels the dots without one rightly"""
    analyst.answer_proposals(catching=0)


@behaviour()
def accepts_all_without_blind_dots(analyst):
    """Turns the blind dots off, and accepts every proposal"""
    ws.set_blind_dots(analyst.segment.project, False)
    analyst.answer_proposals(catching=0)


@behaviour(judge_map=True)
def accepts_most(analyst):
    """Accepts most proposals, and corrects only a third of the wrong ones"""
    analyst.answer_proposals(catching=1 / 3)


@behaviour(judge_map=True)
def accepts_the_right_ones(analyst):
    """Accepts only the right proposals"""
    analyst.answer_proposals(catching=1)


def scores(analyst, method):
    """The error and the cover of each class that the counted ground has, any caution, and the half-width."""
    found = ws.estimate(analyst.segment, method)
    counted = analyst.truth[analyst.segment.seen()]
    shares = {crop.name: np.mean(counted == crop.id) for crop in analyst.segment.project.legend}
    rows = [(found.classes[name], share) for name, share in shares.items() if share]
    return [
        (row.proportion - share, row.low <= share <= row.high, bool(found.cautions), (row.high - row.low) / 2)
        for row, share in rows
    ]


def map_scores(analyst):
    """The map's accuracy as stated and in truth, and whether the interval covers that."""
    segment = analyst.segment
    stated = ws.accuracy(segment).overall
    is_right = current_class_map(segment).ids_at(segment, segment.grid.whole) == analyst.truth
    true = is_right[segment.seen()].mean()
    return stated.value, true, stated.low <= true <= stated.high


def run(segments, behaviours, trials):
    """So many trials of each behaviour, shared among the segments. Returns the scores of estimates, and of maps."""
    estimates = defaultdict(list)
    maps = defaultdict(list)
    for index, original in enumerate(segments[:trials]):
        with copy_for_trials(original) as segment:
            truth = truth_at(segment, segment.grid.whole)
            assert (truth != NO_TRUTH).all()
            for function, methods, judge_map in behaviours:
                for seed in range(index, trials, len(segments)):
                    analyst = Analyst(segment, truth, seed)
                    try:
                        function(analyst)
                    except NotPossibleError:
                        break
                    for method in methods:
                        estimates[function, method] += scores(analyst, method)
                    if judge_map:
                        maps[function].append(map_scores(analyst))
                    while segment.project.undo():
                        pass
    return estimates, maps


def main(trials=48, *words):
    places = [place for place in PLACES if place in words] or PLACES
    words = [word for word in words if word not in PLACES] or [""]
    behaviours = [entry for entry in BEHAVIOURS if any(word in entry[0].__name__ for word in words)]
    for place in places:
        with scratch_project() as project:
            estimates, maps = run(DATA_SETS[place](project), behaviours, int(trials))
        rows = []
        for (function, method), found in estimates.items():
            errors, covers, cautions, halves = 100 * np.transpose(found)
            figures = [f"{covers.mean():.0f}", f"{np.sqrt(np.mean(errors**2)):.1f}", f"{cautions.mean():.0f}"]
            either = np.maximum(covers, cautions).mean()
            rows.append([function.__doc__, method, *figures, f"{either:.0f}", f"{halves.mean():.1f}"])
        print_table(
            [place, "Method", "Cover, %", "RMS error, points", "With a caution, %", "Either, %", "Half-width"], rows
        )
        rows = [[function.__doc__, *np.mean(found, axis=0).round(3)] for function, found in maps.items()]
        print_table([place, "Stated accuracy", "True accuracy", "Cover"], rows)
        sys.stdout.flush()


if __name__ == "__main__":
    main(*sys.argv[1:])
