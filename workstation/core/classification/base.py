"""What every classification method takes and gives."""

from dataclasses import dataclass
from typing import Protocol

from workstation.core.arrays import Floats, Integers
from workstation.core.signature import Channel, Signature

NO_DATA = -1
"""The class of a pixel with no clear channel."""

REJECTED = -2
"""The class of a pixel that resembles no signature."""


@dataclass(frozen=True, eq=False)
class Training:
    """Signatures, all in the same channels, and the class (0 or more) of each."""

    signatures: tuple[Signature, ...]
    classes: Integers


class Classifier(Protocol):
    @property
    def channels(self) -> tuple[Channel, ...]:
        """The channels that `classify` must be given, in order."""

    def classify(self, pixels: Floats) -> Integers:
        """The class (...) of each of `pixels` (..., channels), which are in counts and NaN where unusable."""
