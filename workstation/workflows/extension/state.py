"""An extension as it stands: the machine's links, with the analyst's decisions. Each decision is one step to undo."""

from dataclasses import dataclass, replace
from functools import cached_property

from workstation.core.errors import InputError, NotReadyError
from workstation.core.extension import Match, Pair
from workstation.core.extension.base import State
from workstation.core.extension.partitioning import MOST_DOUBT, PLAUSIBLE_GAINS, doubt
from workstation.core.extension.review import reviewed
from workstation.store.records import Result
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.extension.links import Link
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

DECISIONS: dict[str, State] = {"accept": "accepted", "pin": "pinned", "reject": "rejected"}


@dataclass(frozen=True)
class Review:
    """Which of a link's candidates the analyst has taken, and the decisions on its pairs."""

    candidate: int = 0
    decisions: tuple[Pair, ...] = ()


@dataclass(frozen=True, eq=False)
class Transfer:
    """One training segment's way into the target."""

    source: Segment
    target: Segment
    link: Link
    review: Review = Review()
    review_name: str = ""

    @cached_property
    def match(self) -> Match:
        given = self.link.given
        return reviewed(given, self.link.candidates[self.review.candidate].match(given), self.review.decisions)

    @cached_property
    def doubt(self) -> float:
        return doubt(self.link.given, self.match.transform)

    @property
    def warning(self) -> str | None:
        """Why the match should not be trusted, if it should not."""
        gains, (least, most) = self.match.transform.gains, PLAUSIBLE_GAINS
        if gains.min() < least or gains.max() > most:
            reason = f"its gains run from {gains.min():.2f} to {gains.max():.2f}, which haze and sun do not explain"
        elif self.doubt > MOST_DOUBT:
            reason = f"the two hold different covers (doubt {self.doubt:.2f}, over {MOST_DOUBT:g})"
        else:
            return None
        return f"Do not trust the match with {self.source.name}: {reason}."

    def decide(self, decision: str | None, training: int, target: int) -> None:
        """Accept, pin or reject the pair of these cluster numbers, which may be a new one; None takes that back."""
        sides = (self.link.training, training, self.source), (self.link.target, target, self.target)
        for side, number, segment in sides:
            if number not in side.numbers:
                raise InputError(f"The match has no cluster {number} of {segment.name}.", "Choose from those listed.")
        indexes = self.link.training.numbers.index(training), self.link.target.numbers.index(target)
        kept = [it for it in self.review.decisions if (it.training, it.target) != indexes]
        decisions = (*kept, Pair(*indexes, DECISIONS[decision])) if decision else tuple(kept)
        self._store(
            replace(self.review, decisions=decisions),
            f"{(decision or 'reset').capitalize()} the pair {training} and {target}",
        )

    def adopt(self, candidate: int) -> None:
        """Start from a runner-up, counting from 0 for the best. The decisions on pairs stay."""
        if not 0 <= candidate < len(self.link.candidates):
            raise InputError("There is no such candidate.", f"Choose from 1 to {len(self.link.candidates)}.")
        self._store(replace(self.review, candidate=candidate), f"Take candidate {candidate + 1}")

    def _store(self, review: Review, description: str) -> None:
        self.target.project.choose(self.review_name, review, description)


@dataclass(frozen=True, eq=False)
class Extension:
    segment: Segment
    result: Result
    transfers: tuple[Transfer, ...]

    @classmethod
    def of(cls, segment: Segment, result: Result) -> "Extension":
        links = segment.derived("links", lambda: converter.structure(result.summary["links"], list[Link]), result.id)
        sources, transfers = {it.id: it for it in segment.project.segments}, []
        for link in links:
            source, name = sources.get(link.source), results.review_name(result, link.source)
            if source and not source.missing(link.training.channels) and not segment.missing(link.target.channels):
                transfers.append(
                    Transfer(source, segment, link, segment.project.chosen(name, Review) or Review(), name)
                )
        return cls(segment, result, tuple(transfers))

    @property
    def carries_labels(self) -> bool:
        return bool(self.result.parameters["carry"] == "labels")

    @property
    def warnings(self) -> list[str]:
        return [warning for transfer in self.transfers if (warning := transfer.warning)]

    def transfer_from(self, name: str | None) -> Transfer:
        found = [it for it in self.transfers if name in (None, it.source.name)]
        if len(found) != 1:
            names = ", ".join(it.source.name for it in self.transfers)
            raise InputError(f"{self.segment.name} is extended from {names}.", "Name one of those.")
        return found[0]


def latest_extension(segment: Segment) -> Extension | None:
    result = results.latest(segment, Kind.EXTENSION)
    extension = Extension.of(segment, result) if result else None
    return extension if extension and extension.transfers else None


def require_extension(segment: Segment) -> Extension:
    if extension := latest_extension(segment):
        return extension
    raise NotReadyError(f"No segment is extended to {segment.name} on its present dates.", "Extend one first.")
