"""A segment's questionnaire, ready to be walked for any dot: the paths, and the classes that they lead to."""

from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.labeling import similarity
from workstation.core.labeling.machine import proposer
from workstation.core.labeling.machine.facts import DotFacts, SegmentFacts
from workstation.core.labeling.path import Answer, Giver, Path, walk
from workstation.core.labeling.questionnaire import Outcome, Questionnaire
from workstation.core.legend import CropClass, name_key
from workstation.store.records import WHOLE_SEGMENT, Sheet
from workstation.workflows.labels.standing import verdicts, visible_labels
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import dot_facts, segment_facts
from workstation.workflows.questionnaire.settings import is_named_among, labeling_settings


@dataclass(frozen=True)
class Verdict:
    """What an outcome means in this legend. With several classes `among` which to choose, `name` is only a guess."""

    outcome: Outcome
    name: str | None
    among: tuple[CropClass, ...] = ()


@dataclass(frozen=True, eq=False)
class Interview:
    """The measurements are made once. Answers and labels are read from the project as they are now."""

    segment: Segment
    name: str
    questionnaire: Questionnaire
    facts: SegmentFacts
    dots: dict[int, DotFacts]
    trajectories: Floats

    @staticmethod
    @derived()
    def of(segment: Segment) -> "Interview":
        settings = labeling_settings(segment.project)
        facts = segment_facts(segment)
        dots = dot_facts(segment, facts)
        trajectories = np.array([dot.green_numbers for dot in dots.values()])
        return Interview(segment, settings.name, settings.questionnaire, facts, dots, trajectories)

    def sheet(self, dot: int) -> Sheet:
        """The segment's facts, or the analyst's own answers, or else those behind the label in view."""
        if dot == WHOLE_SEGMENT:
            analysts = [""]
        else:
            label = visible_labels(self.segment).get(dot)
            analysts = [self.segment.project.analyst, *([label.analyst] if label else [])]
        for analyst in analysts:
            for sheet in self.segment.rows(Sheet, dot=dot, analyst=analyst, questionnaire=self.name):
                return sheet
        return Sheet(self.segment.id, dot, analysts[0], self.name)

    def path(self, dot: int, *, blind: bool = False, sheet: Sheet | None = None) -> Path:
        """The dot's path through its stored answers and, unless `blind`, on through the machine's proposals."""
        if dot not in self.dots:
            raise InputError(f"{self.segment.name} has no dot {dot}.", "Choose one of its dots.")
        stored = (*self.sheet(WHOLE_SEGMENT).answers, *(sheet or self.sheet(dot)).answers)
        given = [answer for answer in stored if answer.giver is not Giver.MACHINE and self._still_fits(answer)]
        return walk(
            self.questionnaire,
            self.facts.asked,
            given,
            proposer(self.questionnaire, self.facts, self.dots[dot], blind=blind),
        )

    def probability(self, dot: int) -> float | None:
        """How likely the dot is to be one of the crops sought; None without their calendar."""
        return max((self.dots[dot].fits[name].probability for name in self.facts.sought), default=None)

    def reason(self, path: Path) -> str:
        """The proposal that most decided where `path` ends."""
        forks = [
            step for step in path.steps if step.proposal and step.question.branches and step.question.is_asked_afresh
        ]
        decisive = next(
            (step for step in reversed(forks) if step.question.machine == "decision"), forks[-1] if forks else None
        )
        return decisive.proposal.reason if decisive and decisive.proposal else ""

    def verdict(self, dot: int, outcome: Outcome, *, blind: bool = False) -> Verdict:
        legend = self.segment.project.class_tree
        if outcome.unidentifiable:
            return Verdict(outcome, None)
        direct = next(filter(None, map(legend.find, outcome.classes)), None)
        if direct:
            return Verdict(outcome, direct.name)
        if outcome.is_crop is None:
            # Leaving edge dots out would bias the estimate, so even they get a best guess.
            probability = None if blind else self.probability(dot)
            side = self.side(probability > 0.5) if probability is not None else None
            return Verdict(outcome, self.verdict(dot, side).name if side else None, tuple(legend))
        among = tuple(
            crop for crop in legend if is_named_among(crop, legend, self.questionnaire.crop_classes) == outcome.is_crop
        )
        if len(among) > 1:
            return Verdict(outcome, None if blind else self._guess(dot, among), among)
        return Verdict(outcome, among[0].name if among else next(iter(outcome.classes), outcome.title))

    def side(self, is_crop: bool) -> Outcome | None:
        """The plainest outcome on one side of the divide, which the questionnaire lists first."""
        return next((outcome for outcome in self.questionnaire.outcomes.values() if outcome.is_crop is is_crop), None)

    def similar_labels(self, dot: int) -> list[int]:
        classes = verdicts(self.segment, visible=True)
        ids = list(self.dots)
        labels = np.array([classes.get(other, similarity.UNLABELLED) for other in ids])
        return similarity.similar_labels(self.trajectories, labels, ids.index(dot))

    def _guess(self, dot: int, among: tuple[CropClass, ...]) -> str | None:
        """By the classes' own calendars where all but one have one, and otherwise by the most similar dots."""
        fit = {name_key(name): fit.probability for name, fit in self.dots[dot].fits.items()}
        chances = {crop.name: fit.get(name_key(crop.name)) for crop in among}
        if list(chances.values()).count(None) <= 1:
            return max(chances, key=lambda name: 0.5 if (chance := chances[name]) is None else chance)
        agreed = similarity.consensus(self.similar_labels(dot), 3, {crop.id for crop in among})
        return next((crop.name for crop in among if crop.id == agreed), None)

    def _still_fits(self, answer: Answer) -> bool:
        """A user's questionnaire may have been edited since."""
        question = self.questionnaire.by_id.get(answer.slot.question)
        codes = [option.code for option in self.questionnaire.options(question)] if question else []
        return question is not None and (not codes or answer.value in (*codes, question.default))
