"""The class that the machine proposes for each dot, from people's labels and any calendar, and its reasons."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.labeling.chances import tempered
from workstation.core.labeling.machine.facts import DotFacts, SegmentFacts
from workstation.core.labeling.proposals import (
    SIMILAR_KEPT,
    UNTAUGHT,
    Ranking,
    Start,
    least_like,
    rank_classes,
    telling_dates,
)
from workstation.core.labeling.questionnaire import Questionnaire
from workstation.core.legend import Legend, name_key
from workstation.core.parallel import one_thread_for_algebra
from workstation.core.words import day_and_month
from workstation.workflows.imagery.seasons import features_at
from workstation.workflows.labels.standing import accepted_between_teachers, taught_classes
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.questionnaire.other_segments import Lesson, dot_series, lessons
from workstation.workflows.questionnaire.settings import is_named_among

UNLIKE = "It is unlike anything labelled so far."
_WEIGHT_OF_OTHER_SEGMENTS = 0.9
_LABELS_FOR_HALF_WEIGHT = 10
_LEAST_WEIGHT_CITED = 0.05
LEAST_RUNNER_UP = 0.005
_MOST_DATES_NAMED = 2
_MOST_DOTS_COMPARED = 200


@dataclass(frozen=True)
class SimilarDot:
    """A labelled dot of this segment or another. `similarity` runs from 0 to 1."""

    segment: Segment
    dot: int
    class_name: str
    similarity: float


@dataclass(frozen=True, eq=False)
class Proposals:
    """What the machine makes of a segment's dots. A labelled dot is judged without its own label.

    `rows` gives each dot's place in the arrays, by its id. `names` are the classes: the legend's, and the
    questionnaire's word for a side of its divide that the legend lacks. `taught` (dots,) indexes them.
    The `withheld` dots get no chances and no similar dots.
    """

    segment: Segment
    rows: dict[int, int]
    names: list[str]
    taught: Integers
    ranking: Ranking
    cited_lessons: list[Lesson]
    legend: Legend
    dates: list[datetime.date]
    reflectance: Floats
    withheld: frozenset[int] = frozenset()
    _telling: dict[frozenset[str], list[datetime.date]] = field(default_factory=dict)

    def chances(self, dot: int) -> dict[str, float]:
        """The chance of each class, by name and the likeliest first. Empty if nothing is known of the dot."""
        if dot in self.withheld:
            return {}
        scores = self.ranking.scores[self.rows[dot]]
        chances = self.ranking.chances[self.rows[dot]]
        order = np.argsort(-scores, kind="stable") if scores.max() > 1e-3 else ()
        return {self.names[index]: float(chances[index]) for index in order}

    def likeliest(self, dot: int) -> str | None:
        """The class that is proposed."""
        return next(iter(self.chances(dot)), None)

    def similar_dots(self, dot: int) -> list[SimilarDot]:
        """The few labelled dots that are most like one, in this segment and those that teach it, the closest first."""
        if dot in self.withheld:
            return []
        row = self.rows[dot]
        ids = list(self.rows)
        found = [
            SimilarDot(self.segment, ids[index], self.names[self.taught[index]], similarity)
            for index, similarity in zip(
                self.ranking.similar[row], self.ranking.similarities[row].tolist(), strict=True
            )
            if similarity > 0
        ]
        for lesson in self.cited_lessons:
            for other, similarity in zip(lesson.similar[row].tolist(), lesson.similarities[row].tolist(), strict=True):
                found.append(SimilarDot(lesson.segment, other, self.legend[lesson.taught[other]].name, similarity))
        return sorted(found, key=lambda similar: -similar.similarity)[:SIMILAR_KEPT]

    def look_alikes(self, dot: int) -> list[SimilarDot]:
        """Those of the `similar_dots` that are close enough to cite."""
        return [close for close in self.similar_dots(dot) if close.similarity >= self._least_like]

    def is_unlike_all(self, dot: int) -> bool:
        """Whether dots have been labelled, and none of them resembles this one."""
        return bool(self.similar_dots(dot)) and not self.look_alikes(dot)

    def runner_up(self, dot: int, name: str) -> str | None:
        """The likeliest class besides `name`, among those of which anything is known."""
        scores = dict(zip(self.names, self.ranking.scores[self.rows[dot]], strict=True))
        rivals = (rival for rival, chance in self.chances(dot).items() if chance >= LEAST_RUNNER_UP)
        return next((rival for rival in rivals if rival != name and scores[rival] != 0), None)

    def telling_dates(self, one: str, other: str) -> list[datetime.date]:
        """The dates that best tell two classes apart, among the dots that have them or are proposed to."""
        pair = frozenset((one, other))
        if pair not in self._telling:
            classes = np.where(self.taught == UNTAUGHT, self.ranking.scores.argmax(axis=1), self.taught)
            members = [np.flatnonzero(classes == self.names.index(name))[:_MOST_DOTS_COMPARED] for name in pair]
            groups = [self.reflectance[rows] for rows in members]
            best = telling_dates(*groups)[:_MOST_DATES_NAMED] if all(map(len, groups)) else ()
            self._telling[pair] = sorted(self.dates[index] for index in best)
        return self._telling[pair]

    def reasons(self, dot: int, name: str) -> list[str]:
        """Sentences on the proposal of the class `name`: its runner-up, the telling dates, and the similar dots."""
        said = []
        rival = self.runner_up(dot, name)
        if rival:
            said.append(f"Runner-up: {rival}, {self.chances(dot)[rival]:.0%}.")
            dates = " and ".join(day_and_month(date) for date in self.telling_dates(name, rival))
            if dates:
                said.append(f"The two differ most on {dates}.")
        similar = self.look_alikes(dot)
        if similar:
            said.append(f"Most like {self._listed(similar)}.")
        elif self.is_unlike_all(dot):
            said.insert(0, UNLIKE)
        return said

    @cached_property
    def _least_like(self) -> float:
        similarities = [self.ranking.similarities, *(lesson.similarities for lesson in self.cited_lessons)]
        return least_like(np.hstack(similarities).max(axis=1, initial=0))

    def _listed(self, similar: list[SimilarDot]) -> str:
        """As in "dots 4, 17 (rice) and dot 9 of North (cotton)"."""
        groups: dict[tuple[Segment, str], list[str]] = {}
        for close in similar:
            groups.setdefault((close.segment, close.class_name), []).append(str(close.dot))
        parts = []
        for (segment, name), ids in groups.items():
            place = "" if segment is self.segment else f" of {segment.name}"
            parts.append(f"{'dots' if len(ids) > 1 else 'dot'} {', '.join(ids)}{place} ({name})")
        return " and ".join(filter(None, [", ".join(parts[:-1]), parts[-1]]))


@derived()
def dot_features(segment: Segment) -> Floats:
    """The description (dots, features) of the segment's dots. Unless they are in the cache, this reads the season."""
    return features_at(segment, positions(segment.dots))


def learn_proposals(
    segment: Segment, questionnaire: Questionnaire, facts: SegmentFacts, dots: Mapping[int, DotFacts], *, visible: bool
) -> Proposals | None:
    """Learn from the labels that people decided, here and in other segments. None if there is no such label.

    `facts` and `dots` are the questionnaire's measurements, of which the fits to calendars are used. With `visible`,
    only the labels that the analyst may see teach.
    """
    if not dots:
        return None
    own = taught_classes(segment, visible)
    with one_thread_for_algebra():
        elsewhere = lessons(segment, visible)
    if not (own or elsewhere):
        return None
    legend = segment.project.class_tree
    columns = {crop.id: index for index, crop in enumerate(legend)}
    taught = np.array([columns[own[dot]] if dot in own else UNTAUGHT for dot in dots])
    sides = _sides(legend, questionnaire, facts)
    starts = lesson_starts(elsewhere, columns, len(sides))
    if facts.sought or any(name_key(name) in map(name_key, facts.crops) for name in sides):
        counts = np.bincount(taught[taught != UNTAUGHT], minlength=len(sides))
        starts.append(calendar_start(sides, counts, facts, dots))
    features = dot_features(segment) if own else np.empty((len(dots), 0))
    with one_thread_for_algebra():
        ranking = rank_classes(features, taught, len(sides), starts, accepted_between_teachers(segment, visible))
    cited = [lesson for lesson, weight in zip(elsewhere, ranking.weights, strict=False) if weight > _LEAST_WEIGHT_CITED]
    rows = {dot: row for row, dot in enumerate(dots)}
    reflectance = dot_series(segment).reflectance
    return Proposals(segment, rows, list(sides), taught, ranking, cited, legend, segment.dates, reflectance)


def _sides(legend: Legend, questionnaire: Questionnaire, facts: SegmentFacts) -> dict[str, bool]:
    """The classes that may be proposed, by name, and whether each is one of the questionnaire's crops."""
    sides = {crop.name: is_named_among(crop, legend, questionnaire.crop_classes) for crop in legend}
    for outcome in questionnaire.outcomes.values() if facts.sought else ():
        if outcome.is_crop is not None and outcome.classes and outcome.is_crop not in sides.values():
            sides.setdefault(outcome.classes[0], outcome.is_crop)
    return sides


def lesson_starts(elsewhere: list[Lesson], columns: dict[int, int], classes: int) -> list[Start]:
    """A start for each lesson, weighted by how many labels it rests on. `columns` places each class id."""
    worths = [len(lesson.taught) / (len(lesson.taught) + _LABELS_FOR_HALF_WEIGHT) for lesson in elsewhere]
    starts = []
    for lesson, worth in zip(elsewhere, worths, strict=True):
        scores = np.zeros((len(lesson.scores), classes))
        scores[:, [columns[class_id] for class_id in lesson.class_ids]] = lesson.scores
        starts.append(Start(scores, _WEIGHT_OF_OTHER_SEGMENTS * worth / max(sum(worths), 1)))
    return starts


def calendar_start(
    sides: dict[str, bool], counts: Integers, facts: SegmentFacts, dots: Mapping[int, DotFacts]
) -> Start:
    """The classes' chances by the reference profiles. Those that share a profile split it by their labels' `counts`."""
    fits = {name: tempered(np.array([dot.fits[name].probability for dot in dots.values()])) for name in facts.crops}
    named = {name_key(name): name for name in fits}
    chances: dict[str | bool, Floats] = {False: np.full(len(dots), 0.5)}
    chances.update(fits.items())
    if facts.sought:
        chances[True] = np.max([fits[name] for name in facts.sought], axis=0)
    groups = [named.get(name_key(name), is_crop and bool(facts.sought)) for name, is_crop in sides.items()]
    shares = (counts + 1) / np.array([(counts + 1)[[other == group for other in groups]].sum() for group in groups])
    odds = np.column_stack([chances[group] / (1 - chances[group]) for group in groups]) * shares
    return Start(odds / odds.sum(axis=1, keepdims=True), 1.0)
