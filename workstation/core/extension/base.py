"""What every cluster matcher takes and gives."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.methods import Parameters
from workstation.core.signature import Signature

State = Literal["kept", "deleted", "restored", "accepted", "pinned", "rejected"]
"""A matcher keeps a pair, deletes it, or deletes and then restores it. An analyst accepts, pins or rejects it."""

_LEAST_SPREAD = 1e-6


@dataclass(frozen=True, eq=False)
class Transform:
    """In each channel, target = gain x training + offset (Lambeck and Rice 1976, equation 4).

    Attributes:
        gains: The gain (channels,) of each channel.
        offsets: The offset (channels,) of each channel, in counts.
    """

    gains: Floats
    offsets: Floats

    @classmethod
    def identity(cls, channels: int) -> Self:
        """Return the transform that changes nothing, for a number of `channels`."""
        return cls(np.ones(channels), np.zeros(channels))

    @classmethod
    def fitted(cls, training: Floats, target: Floats, weights: Floats | None = None) -> Self:
        """Fit the paired means `training` and `target` (pairs, channels) by least squares (equations 8 and 9).

        The pairs may have `weights` (pairs,). A channel without spread gets only an offset.
        """
        centre, target_centre = (np.average(means, axis=0, weights=weights) for means in (training, target))
        spread = np.average((training - centre) ** 2, axis=0, weights=weights)
        together = np.average((training - centre) * (target - target_centre), axis=0, weights=weights)
        gains = np.where(spread > _LEAST_SPREAD, together / spread.clip(_LEAST_SPREAD), 1)
        return cls(gains, target_centre - gains * centre)

    def forward(self, training: Floats) -> Floats:
        """Take the values `training` (..., channels), in counts, to the target scene."""
        return training * self.gains + self.offsets

    def reverse(self, target: Floats) -> Floats:
        """Take the values `target` (..., channels), in counts, back to the training scene."""
        return (target - self.offsets) / np.where(np.abs(self.gains) > _LEAST_SPREAD, self.gains, 1)

    def carry(self, signature: Signature) -> Signature:
        """Return a training `signature` as it would be in the target scene (equations 4 and 5)."""
        return replace(
            signature,
            mean=self.forward(signature.mean),
            covariance=signature.covariance * np.outer(self.gains, self.gains),
        )


@dataclass(frozen=True, eq=False)
class MatchInput:
    """The clusters of two scenes, in counts, in channels that correspond one to one.

    Attributes:
        training: The signatures of the scene that has labels.
        target: The signatures of the scene that is to get them.
    """

    training: tuple[Signature, ...]
    target: tuple[Signature, ...]

    @property
    def means(self) -> tuple[Floats, Floats]:
        """The means (clusters, channels) of the training scene, and those of the target."""
        training, target = (np.array([cluster.mean for cluster in side]) for side in (self.training, self.target))
        return training, target

    @property
    def shares(self) -> tuple[Floats, Floats]:
        """Each cluster's share (clusters,) of its scene's pixels: those of the training scene, and of the target."""
        training = np.array([cluster.pixels for cluster in self.training], float)
        target = np.array([cluster.pixels for cluster in self.target], float)
        return training / training.sum(), target / target.sum()


@dataclass(frozen=True)
class Pair:
    """A cluster of the training scene, and its partner in the target.

    Attributes:
        training, target: The indexes of the two clusters among those of their scenes.
        state: "kept", "deleted" or "restored" by the method, or "accepted", "pinned" or "rejected" by an analyst.
    """

    training: int
    target: int
    state: State = "kept"

    @property
    def counts(self) -> bool:
        """Whether the pair enters the transform, which it does unless it is deleted or rejected."""
        return self.state not in ("deleted", "rejected")


@dataclass(frozen=True, eq=False)
class Match:
    """A pairing of two scenes' clusters, and the transform that follows from it.

    Attributes:
        transform: What takes the training scene's values to the target's.
        pairs: The pairs, with those that do not count.
        mismatch: The RMS of what the transform leaves, in counts, over the channels and the pairs that count.
        runners_up: The next best matches.
        candidates: How many matches were tried.
    """

    transform: Transform
    pairs: tuple[Pair, ...]
    mismatch: float
    runners_up: tuple["Match", ...] = ()
    candidates: int = 1

    @classmethod
    def of(cls, given: MatchInput, pairs: Sequence[Pair], transform: Transform | None = None) -> Self:
        """Make a match of some `pairs` of the clusters `given`. Without a `transform`, one is fitted to the pairs."""
        counting = [pair for pair in pairs if pair.counts]
        if not counting:
            return cls(transform or Transform.identity(given.means[0].shape[1]), tuple(pairs), 0.0)
        transform = transform or Transform.fitted(*paired_means(given, counting))
        return cls(transform, tuple(pairs), float(np.sqrt(np.mean(residuals(given, counting, transform) ** 2))))


def untransformed(given: MatchInput, _: Parameters | None = None) -> Match:
    return Match.of(given, ())


def paired_means(given: MatchInput, pairs: Sequence[Pair]) -> tuple[Floats, Floats]:
    """The means (pairs, channels) of the pairs' training clusters, and those of their target clusters."""
    training, target = given.means
    return training[[pair.training for pair in pairs]], target[[pair.target for pair in pairs]]


def residuals(given: MatchInput, pairs: Sequence[Pair], transform: Transform) -> Floats:
    """Each pair's RMS distance (pairs,) over the channels after the transform, in counts."""
    training, target = paired_means(given, pairs)
    gaps = transform.forward(training) - target
    return np.asarray(np.sqrt(np.mean(gaps**2, axis=1)))
