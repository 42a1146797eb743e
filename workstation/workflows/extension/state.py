"""An extension as it stands: the machine's links, with the analyst's decisions. Each decision is one step to undo."""

from dataclasses import dataclass, replace
from functools import cached_property

from workstation.core.errors import InputError, NotReadyError
from workstation.core.extension import Match, Pair
from workstation.core.extension.base import State
from workstation.core.extension.partitioning import MOST_DISSIMILARITY, PLAUSIBLE_GAINS, dissimilarity
from workstation.core.extension.review import reviewed
from workstation.store.inputs import digest
from workstation.store.records import Result, Topic
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.extension.links import Link
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

DECISIONS: dict[str, State] = {"accept": "accepted", "pin": "pinned", "reject": "rejected"}


@dataclass(frozen=True)
class Review:
    """Which of a link's candidates the analyst has taken, and the decisions on its pairs."""

    candidate: int = 0
    decisions: tuple[Pair, ...] = ()


_REVIEW = DecisionKey(Topic.MATCH_REVIEW, Review)


@dataclass(frozen=True, eq=False)
class Transfer:
    """One training segment's way into the target."""

    source: Segment
    target: Segment
    link: Link
    review: Review = Review()
    review_subject: str = ""

    @cached_property
    def match(self) -> Match:
        given = self.link.given
        return reviewed(given, self.link.candidates[self.review.candidate].match(given), self.review.decisions)

    @cached_property
    def dissimilarity(self) -> float:
        return dissimilarity(self.link.given, self.match.transform)

    @property
    def warning(self) -> str | None:
        """Why the match should not be trusted, if it should not."""
        gains = self.match.transform.gains
        least, most = PLAUSIBLE_GAINS
        if gains.min() < least or gains.max() > most:
            reason = f"its gains run from {gains.min():.2f} to {gains.max():.2f}, which haze and sun do not explain"
        elif self.dissimilarity > MOST_DISSIMILARITY:
            measure = f"dissimilarity {self.dissimilarity:.2f}, over {MOST_DISSIMILARITY:g}"
            reason = f"the two hold different covers ({measure})"
        else:
            return None
        return f"Do not trust the match with {self.source.name}: {reason}."

    def decide(self, decision: str | None, training: int, target: int) -> None:
        """Accept, pin or reject the pair of these cluster numbers, which may be a new one; None takes that back."""
        description = f"{(decision or 'reset').capitalize()} the pair {training} and {target}"
        self._store(self.after(decision, training, target).review, description)

    def after(self, decision: str | None, training: int, target: int) -> "Transfer":
        """As it would be after `decide`. Nothing is stored."""
        sides = (self.link.training, training, self.source), (self.link.target, target, self.target)
        for side, number, segment in sides:
            if number not in side.numbers:
                raise InputError(f"The match has no cluster {number} of {segment.name}.", "Choose from those listed.")
        indexes = self.link.training.numbers.index(training), self.link.target.numbers.index(target)
        kept = [pair for pair in self.review.decisions if (pair.training, pair.target) != indexes]
        decisions = (*kept, Pair(*indexes, DECISIONS[decision])) if decision else tuple(kept)
        return replace(self, review=replace(self.review, decisions=decisions))

    def adopt(self, candidate: int) -> None:
        """Start from a runner-up, counting from 0 for the best. The decisions on pairs stay."""
        if not 0 <= candidate < len(self.link.candidates):
            raise InputError("There is no such candidate.", f"Choose from 1 to {len(self.link.candidates)}.")
        self._store(replace(self.review, candidate=candidate), f"Take candidate {candidate + 1}")

    def _store(self, review: Review, description: str) -> None:
        _REVIEW.write(self.target, review, description, self.review_subject)


@dataclass(frozen=True, eq=False)
class Extension:
    segment: Segment
    result: Result
    transfers: tuple[Transfer, ...]

    @classmethod
    def of(cls, segment: Segment, result: Result) -> "Extension":
        transfers = []
        for link, subject in _links_of(segment, result):
            source = segment.project.segment_with_id(link.source)
            if source and not source.missing(link.training.channels) and not segment.missing(link.target.channels):
                transfers.append(Transfer(source, segment, link, _REVIEW.read(segment, subject) or Review(), subject))
        return cls(segment, result, tuple(transfers))

    @property
    def carries_labels(self) -> bool:
        return bool(self.result.parameters["carry"] == "labels")

    @property
    def carries_means_only(self) -> bool:
        """ERIM's practice: equation 4 moves the means, and equation 5 is left out."""
        return bool(self.result.parameters["carry"] == "means")

    @property
    def warnings(self) -> list[str]:
        return [transfer.warning for transfer in self.transfers if transfer.warning]

    def transfer_from(self, name: str | None) -> Transfer:
        found = [transfer for transfer in self.transfers if name in (None, transfer.source.name)]
        if len(found) != 1:
            names = ", ".join(transfer.source.name for transfer in self.transfers)
            raise InputError(f"{self.segment.name} is extended from {names}.", "Name one of those.")
        return found[0]


@derived(keep=2)
def _links_of(_: Segment, result: Result) -> list[tuple[Link, str]]:
    """Each link with its digest. The analyst's decisions belong to that very match, however it came about."""
    return [(converter.structure(stored, Link), digest(stored)) for stored in result.summary["links"]]


def latest_extension(segment: Segment) -> Extension | None:
    result = results.latest(segment, Kind.EXTENSION)
    extension = Extension.of(segment, result) if result else None
    return extension if extension and extension.transfers else None


def require_extension(segment: Segment) -> Extension:
    extension = latest_extension(segment)
    if extension:
        return extension
    raise NotReadyError(f"No segment is extended to {segment.name} on its present dates.", "Extend one first.")
