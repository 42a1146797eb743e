"""Whether an analyst examines the machine's proposals, judged by the dots that came without one."""

import hashlib
from dataclasses import astuple, dataclass

import scipy

ONE_BLIND_IN = 5
_FEWEST_ACCEPTED = 5
_FEWEST_BLIND = 5
_NEARLY_ALL = 0.9
_SIGNIFICANCE = 0.05


def is_blind_place(seed: int, place: int) -> bool:
    """Whether the dot at this `place` in a draw, from 0, is blind. The `seed` picks one of each five in a row."""
    run, within = divmod(place, ONE_BLIND_IN)
    digest = hashlib.sha256(f"{seed} {run}".encode()).digest()
    return int.from_bytes(digest) % ONE_BLIND_IN == within


@dataclass(frozen=True)
class Scrutiny:
    """Counts of the `labels` given since the first proposal was accepted, of which `accepted` were.

    The analyst could see a proposal for the `seen` labels, and the machine kept its class to itself for the `blind`
    ones. `seen_differing` and `blind_differing` are those of each that were not the machine's class.
    """

    labels: int = 0
    accepted: int = 0
    seen: int = 0
    seen_differing: int = 0
    blind: int = 0
    blind_differing: int = 0

    def __add__(self, other: "Scrutiny") -> "Scrutiny":
        return Scrutiny(*(one + two for one, two in zip(astuple(self), astuple(other), strict=True)))

    @property
    def p_value(self) -> float:
        """The chance that so many of the differences fall on blind dots, if seeing a proposal changes nothing.

        This is the one-sided mid-p of Fisher's exact test.
        """
        if not (self.seen and self.blind):
            return 1.0
        differing = self.seen_differing + self.blind_differing
        by_chance = scipy.stats.hypergeom(self.seen + self.blind, differing, self.blind)
        return float(by_chance.sf(self.blind_differing) + by_chance.pmf(self.blind_differing) / 2)

    @property
    def summary(self) -> str:
        """The comparison in a sentence, or nothing if no proposal was accepted."""
        if not self.accepted:
            return ""
        blind = f"{self.blind_differing} of {self.blind} without one" if self.blind else "none was given without one"
        return (
            f"Labels that differ from the machine: {self.seen_differing} of {self.seen} with a proposal, and {blind}."
        )

    @property
    def cautions(self) -> list[str]:
        """A caution if the accepted labels look unexamined, or if nearly all were accepted and nothing can tell."""
        if self.accepted < _FEWEST_ACCEPTED:
            return []
        risk = "The intervals leave out the machine's errors, so"
        if self.p_value < _SIGNIFICANCE:
            return [f"The accepted proposals look unexamined. {self.summary} {risk} look again, or have dots checked."]
        if self.blind < _FEWEST_BLIND and self.accepted >= _NEARLY_ALL * self.labels:
            return [
                f"{self.accepted} labels are accepted proposals, and too few were given without one to show that they "
                f"were examined. {risk} label dots without a proposal, or have dots checked."
            ]
        return []
