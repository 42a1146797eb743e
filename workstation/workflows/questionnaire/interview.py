"""A segment's questionnaire, ready to be walked for any dot: the paths, and the classes that they lead to."""

import threading
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from cachetools import LRUCache

from workstation.core.errors import InputError
from workstation.core.labeling.dissent import answers_against
from workstation.core.labeling.machine import proposer
from workstation.core.labeling.machine.facts import DotFacts, Leaning, SegmentFacts
from workstation.core.labeling.path import Answer, Giver, Path, Slot, walk
from workstation.core.labeling.questionnaire import Outcome, Questionnaire
from workstation.core.legend import CropClass, name_key
from workstation.store.records import WHOLE_SEGMENT, Agreement, Sheet
from workstation.workflows.labels.scrutiny import is_blind
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import dot_facts, segment_facts
from workstation.workflows.questionnaire.older_sheets import caught_up
from workstation.workflows.questionnaire.proposals import Proposals, learn_proposals
from workstation.workflows.questionnaire.settings import LabelingSettings, is_named_among, labeling_settings

ANY_CROP = "any-crop"
"""The questionnaire for a legend that lacks the chosen one's crops."""
ANY_CLASS = "any"
"""Its outcome, which leaves the whole legend open."""
_PATHS_KEPT = 8
_paths_lock = threading.Lock()


@dataclass(frozen=True)
class Verdict:
    """What an outcome means in this legend. With several classes `among` which to choose, `name` is only a guess."""

    outcome: Outcome
    name: str | None
    among: tuple[CropClass, ...] = ()


@dataclass(frozen=True, eq=False)
class Interview:
    """The measurements and `proposals` are made once. Answers and labels are read from the project as they are now.

    The machine's answers lead to the proposed class if the interview `follows_proposals`. Otherwise the calendar
    decides, and the proposals only choose among the classes that an outcome leaves open. Of the `withheld` dots it
    tells only what is measured, whichever way it is asked.
    """

    segment: Segment
    name: str
    questionnaire: Questionnaire
    facts: SegmentFacts
    dots: dict[int, DotFacts]
    proposals: Proposals | None = None
    follows_proposals: bool = False
    withheld: frozenset[int] = frozenset()

    @staticmethod
    @derived()
    def measured(segment: Segment) -> "Interview":
        """The interview before it has learned from any label."""
        settings = labeling_settings(segment.project)
        facts = segment_facts(segment)
        return Interview(segment, settings.name, settings.questionnaire, facts, dot_facts(segment, facts))

    @staticmethod
    @derived()
    def of(segment: Segment) -> "Interview":
        """The interview for the analyst, as taught by the labels that they may see."""
        return Interview.measured(segment).taught(visible=True).for_analyst()

    def for_analyst(self) -> "Interview":
        """Without proposals for the blind dots, and without questions about crops that nobody is looking for."""
        settings = labeling_settings(self.segment.project)
        legend = self.segment.project.class_tree
        blind = [dot.id for dot in self.segment.dots if settings.blind_dots and is_blind(dot)]
        fitted = self.withholding(blind)
        has_crop = any(is_named_among(crop, legend, self.questionnaire.crop_classes) for crop in legend)
        if has_crop or self.facts.sought or not len(legend) or settings.text is not None:
            return fitted
        return replace(fitted, name=ANY_CROP, questionnaire=LabelingSettings(ANY_CROP).questionnaire)

    def withholding(self, dots: Iterable[int]) -> "Interview":
        """The same interview, with no opinion of just these dots."""
        withheld = frozenset(dots)
        return replace(self, withheld=withheld, proposals=self.proposals and replace(self.proposals, withheld=withheld))

    def agreement(self, dot: int, class_name: str) -> Agreement:
        """How a label that is given now compares with the class that the machine proposes, or would have."""
        frank = self.withholding(())
        proposed = next(iter(frank.chances(dot)), None) if self.follows_proposals else None
        if proposed is None:
            outcome = frank.path(dot, sheet=Sheet(self.segment.id, dot, "", self.name)).outcome
            proposed = frank.verdict(dot, self.questionnaire.outcomes[outcome]).name if outcome else None
        if proposed is None:
            return Agreement.UNKNOWN
        agrees = name_key(proposed) == name_key(class_name)
        if dot in self.withheld:
            return Agreement.AGREED_BLIND if agrees else Agreement.DIFFERED_BLIND
        return Agreement.AGREED_SEEING if agrees else Agreement.DIFFERED_SEEING

    def dissent(self, path: Path) -> set[Slot]:
        """The answers on a path that speak against the class at its end."""
        if path.outcome is None:
            return set()
        outcome = self.questionnaire.outcomes[path.outcome]
        return answers_against(path, outcome.is_crop)

    def taught(self, *, visible: bool) -> "Interview":
        """With proposals from everyone's labels, or only from the `visible`. A published rule keeps its say."""
        proposals = learn_proposals(self.segment, self.questionnaire, self.facts, self.dots, visible=visible)
        is_published = self.facts.rule != LabelingSettings.rule and bool(self.facts.sought)
        return replace(self, proposals=proposals, follows_proposals=not is_published)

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
        blind = blind or dot in self.withheld
        own = caught_up(sheet or self.sheet(dot), self.questionnaire)
        stored = (*self.sheet(WHOLE_SEGMENT).answers, *own.answers)
        given = tuple(answer for answer in stored if answer.giver is not Giver.MACHINE and self._still_fits(answer))
        key = dot, blind, given, tuple(self.segment.project.class_tree)
        with _paths_lock:
            known = self._latest_paths.get(key)
        path = known or self._walk(dot, given, blind=blind)
        with _paths_lock:
            self._latest_paths[key] = path
        return path

    @cached_property
    def _latest_paths(self) -> LRUCache[Hashable, Path]:
        """So that the window can have the next dot's path ready."""
        return LRUCache(_PATHS_KEPT)

    def _walk(self, dot: int, given: tuple[Answer, ...], *, blind: bool) -> Path:
        def walked(leaning: Leaning | None) -> Path:
            propose = proposer(self.questionnaire, self.facts, self.dots[dot], leaning, blind=blind)
            return walk(self.questionnaire, self.facts.asked, given, propose)

        leaning = None if blind else self._leaning(dot)
        path = walked(leaning)
        if leaning and path.outcome:
            verdict = self.verdict(dot, self.questionnaire.outcomes[path.outcome])
            if verdict.name != leaning.name:
                return walked(replace(leaning, insists=True))
        return path

    def chances(self, dot: int) -> dict[str, float]:
        """The chance of each class by the labels so far, the likeliest first. Empty until a label teaches."""
        return self.proposals.chances(dot) if self.proposals else {}

    def probability(self, dot: int) -> float | None:
        """How likely the dot is to be one of the crops sought; None without their calendar."""
        if dot in self.withheld:
            return None
        return max((self.dots[dot].fits[name].probability for name in self.facts.sought), default=None)

    def reason(self, path: Path) -> str:
        """The proposal that most decided where `path` ends."""
        forks = [
            step for step in path.steps if step.proposal and step.question.branches and step.question.is_asked_afresh
        ]
        decisions = [step for step in forks if step.question.machine == "decision"]
        proposal = (decisions or forks)[-1].proposal if forks else None
        return proposal.reason if proposal else ""

    def verdict(self, dot: int, outcome: Outcome, *, blind: bool = False) -> Verdict:
        """The class, or the choice of classes, that `outcome` means. Unless `blind`, the machine makes the choice."""
        legend = self.segment.project.class_tree
        blind = blind or dot in self.withheld
        if outcome.unidentifiable:
            return Verdict(outcome, None)
        direct = next(filter(None, map(legend.find, outcome.classes)), None)
        if outcome.is_crop is None and not direct:
            # Leaving edge dots out would bias the estimate, so even they get a best guess.
            return Verdict(outcome, None if blind else self._best_guess(dot), tuple(legend))
        crop_classes = self.questionnaire.crop_classes
        among = tuple(crop for crop in legend if is_named_among(crop, legend, crop_classes) == outcome.is_crop)
        if direct and not self.questionnaire.is_wide(outcome):
            among = tuple(crop for crop in legend if is_named_among(crop, legend, (direct.name,)))
        if len(among) < 2:
            only = direct or next(iter(among), None)
            return Verdict(outcome, only.name if only else next(iter(outcome.classes), outcome.title))
        if direct:
            learned = self._learned(dot, among) if self.follows_proposals and not blind else None
            return Verdict(outcome, learned or direct.name, among)
        return Verdict(outcome, None if blind else self._learned(dot, among) or self._by_calendars(dot, among), among)

    def side(self, is_crop: bool) -> Outcome | None:
        """The plainest outcome on one side of the divide, which the questionnaire lists first."""
        return next((outcome for outcome in self.questionnaire.outcomes.values() if outcome.is_crop is is_crop), None)

    def _leaning(self, dot: int) -> Leaning | None:
        name = next(iter(self.chances(dot)), None)
        if name is None or not self.follows_proposals:
            return None
        legend = self.segment.project.class_tree
        crop = legend.find(name)
        naming = [
            outcome
            for outcome in self.questionnaire.outcomes.values()
            if (is_named_among(crop, legend, outcome.classes) if crop else name in outcome.classes)
        ]
        if crop:
            is_crop = is_named_among(crop, legend, self.questionnaire.crop_classes)
        else:
            is_crop = any(outcome.is_crop for outcome in naming)
        return Leaning(name, is_crop, tuple(alias for outcome in naming for alias in outcome.classes))

    def _best_guess(self, dot: int) -> str | None:
        leaning = self._leaning(dot)
        if leaning:
            return leaning.name
        probability = self.probability(dot)
        side = None if probability is None else self.side(probability > 0.5)
        return self.verdict(dot, side).name if side else None

    def _learned(self, dot: int, among: tuple[CropClass, ...]) -> str | None:
        names = {crop.name for crop in among}
        return next((name for name in self.chances(dot) if name in names), None)

    def _by_calendars(self, dot: int, among: tuple[CropClass, ...]) -> str | None:
        """By the classes' own calendars, where all but one have one."""
        fit = {name_key(name): fit.probability for name, fit in self.dots[dot].fits.items()}
        if sum(name_key(crop.name) not in fit for crop in among) > 1:
            return None
        return max(among, key=lambda crop: fit.get(name_key(crop.name), 0.5)).name

    def _still_fits(self, answer: Answer) -> bool:
        """A user's questionnaire may have been edited since."""
        question = self.questionnaire.by_id.get(answer.slot.question)
        codes = [option.code for option in self.questionnaire.options(question)] if question else []
        return question is not None and (not codes or answer.value in (*codes, question.default))
