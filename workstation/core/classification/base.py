"""What every classification method takes and gives."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal, Protocol, Self, runtime_checkable

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.context import Context
from workstation.core.errors import InputError
from workstation.core.signature import Channel, Signature, signatures_of_groups

NO_DATA = -1
"""The class of a pixel with no clear channel."""

REJECTED = -2
"""The class of a pixel that resembles no signature."""


@dataclass(frozen=True, eq=False)
class Training:
    """What a classifier learns from. `from_samples` makes it from labelled pixels.

    Attributes:
        signatures: One or more signatures of each class, all in the same channels.
        classes: The class (signatures,) of each signature, 0 or more.
        samples: For methods that learn from pixels, their values (samples, channels), in counts and without gaps.
        sample_classes: The class (samples,) of each of those pixels.
        seed: The seed of any random choices.
        context, described: Where the samples' surroundings are known, the `Context` that described them, and the
            features (samples, features) that it gave.
        clear: Which values (samples, channels) were seen, if some were filled in.
    """

    signatures: tuple[Signature, ...]
    classes: Integers
    samples: Floats | None = None
    sample_classes: Integers | None = None
    seed: int = 0
    context: Context | None = None
    described: Floats | None = None
    clear: Booleans | None = None

    def __post_init__(self) -> None:
        if len({signature.channels for signature in self.signatures}) != 1:
            raise InputError(
                "The signatures are not all in the same channels.", "Measure them on the same dates and bands."
            )

    @classmethod
    def from_samples(cls, channels: Sequence[Channel], samples: Floats, classes: Integers, seed: int = 0) -> Self:
        """Measure one signature for each class, from `samples` (samples, channels) and their `classes` (samples,).

        The samples are in counts, in the given `channels`. A value that is NaN takes its class's mean, so that the
        sample still counts. `seed` is kept for the methods that make random choices.
        """
        overall = _clear_mean(samples, 0.0)
        samples = samples.astype(np.float64)
        clear = np.isfinite(samples)
        for label in np.unique(classes):
            own = samples[classes == label]
            samples[classes == label] = np.where(np.isnan(own), _clear_mean(own, overall), own)
        signatures = signatures_of_groups(channels, samples, classes)
        return cls(signatures, np.unique(classes), samples, classes, seed, clear=clear)

    @property
    def channels(self) -> tuple[Channel, ...]:
        """The channels of the signatures."""
        return self.signatures[0].channels

    def pixels(self) -> tuple[Floats, Integers]:
        """Return the samples and their classes, or raise an `InputError` if there are only signatures."""
        if self.samples is None or self.sample_classes is None:
            raise InputError("This method learns from pixels, and signatures hold none.", "Train it on dots or fields.")
        return self.samples, self.sample_classes


@dataclass(frozen=True, eq=False)
class Classified:
    """What a classifier makes of some pixels.

    Attributes:
        classes: Each pixel's class (...), or `NO_DATA` or `REJECTED`.
        confidence: The probability (...), from 0 to 1, that the method gives that class.
    """

    classes: Integers
    confidence: Floats

    @classmethod
    def blank(cls, count: int) -> Self:
        """Return a result for `count` pixels that have no data."""
        return cls(np.full(count, NO_DATA, np.int32), np.zeros(count, np.float32))

    def reshaped(self, shape: tuple[int, ...]) -> Self:
        """Return the same result with its pixels arranged in `shape`."""
        return type(self)(self.classes.reshape(shape), self.confidence.reshape(shape))


class Classifier(Protocol):
    """What a classification method returns: trained, and ready for any number of pixels."""

    @property
    def channels(self) -> tuple[Channel, ...]:
        """The channels that `classify` must be given, in order."""

    @property
    def scope(self) -> Literal["pixel", "surroundings", "image", "field"]:
        """What a decision needs: the pixel alone, those around it, the whole image, or a vote in each field."""

    def classify(self, pixels: Floats) -> Classified:
        """Classify `pixels` (..., channels), which are in counts and NaN where unusable."""


@runtime_checkable
class Sweeper(Classifier, Protocol):
    """A classifier of whole images, which can also take one in strips."""

    @property
    def row_multiple(self) -> int:
        """Every strip but the last must have a multiple of so many rows."""

    def sweep(self, strips: Iterable[Floats]) -> Iterator[Classified]:
        """Classify the strips (rows, cols, channels), from the top down, as one image."""


def _clear_mean(samples: Floats, otherwise: Floats | float) -> Floats:
    clear = np.isfinite(samples).sum(axis=0)
    return np.where(clear > 0, np.nansum(samples, axis=0) / np.maximum(clear, 1), otherwise)
