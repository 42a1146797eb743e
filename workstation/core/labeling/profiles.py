"""Reference profiles: how a crop, and what may be mistaken for it, look at each of the crop's biostages."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats
from workstation.core.errors import InputError

Feature = Literal["green_number", "moisture", "brightness"]
"""What a curve describes, in counts. Moisture is the part of wetness that green leaves do not account for."""

_LARGEST_FIGURE = 1e6


@dataclass(frozen=True)
class StageCurve:
    """A feature's mean and standard deviation at the biostages `stages`: straight between them, level beyond."""

    stages: tuple[float, ...]
    mean: tuple[float, ...]
    deviation: tuple[float, ...]

    def __post_init__(self) -> None:
        if len(self.stages) < 2:
            raise InputError("The profile has fewer than two growth stages.", "Give figures for two or more.")
        for name in ("stages", "mean", "deviation"):
            _check_column(name, getattr(self, name), len(self.stages))
        for earlier, later in pairwise(self.stages):
            if later <= earlier:
                raise InputError(f"Growth stage {later:g} follows {earlier:g}.", "List each once, in ascending order.")
        for stage, deviation in zip(self.stages, self.deviation, strict=True):
            if deviation <= 0:
                raise InputError(f"The deviation at growth stage {stage:g} is {deviation:g}.", "Give one above zero.")

    def mean_at(self, biostages: ArrayLike) -> Floats:
        return _interpolate(biostages, self.stages, self.mean)

    def deviation_at(self, biostages: ArrayLike) -> Floats:
        return _interpolate(biostages, self.stages, self.deviation)


@dataclass(frozen=True)
class Cover:
    """Something a pixel may be. Its curves run over the biostages of the profile's crop, not over its own.

    `name` completes the phrase "it looks like ...". `share` says how common it is beside the other rivals.
    """

    name: str
    share: float
    curves: dict[Feature, StageCurve]

    def __post_init__(self) -> None:
        if not 0 < self.share <= 1:
            raise InputError(f"The share of {self.name} is {self.share:g}.", "Give one above 0 and at most 1.")
        if "green_number" not in self.curves:
            raise InputError(f"The rival {self.name} has no green_number curve.", "Add one, or remove the rival.")


@dataclass(frozen=True)
class Profile:
    """A crop's green number, in counts, at the biostages `stages`, which may run below 1 and above 7.

    `eigenvector` stands for the first greenness image eigenvector of the LARS report (part A), and `source` says
    where the figures were measured. The crop's other `curves` and its `rivals` are optional, and serve only the
    default trajectory rule. They have stages of their own, so the green numbers can be edited without them.
    """

    crop: str
    title: str
    source: str
    stages: tuple[float, ...]
    mean: tuple[float, ...]
    deviation: tuple[float, ...]
    eigenvector: tuple[float, ...]
    curves: dict[Feature, StageCurve] = field(default_factory=dict, hash=False)
    rivals: tuple[Cover, ...] = field(default=(), hash=False)

    def __post_init__(self) -> None:
        if not self.crop.strip():
            raise InputError("The profile names no crop.", "Give it the name that its calendars use.")
        if "green_number" in self.curves:
            raise InputError("The profile gives its green numbers twice.", "Remove curves.green_number.")
        _check_column("eigenvector", self.eigenvector, len(self.green_number.stages))

    @property
    def green_number(self) -> StageCurve:
        return StageCurve(self.stages, self.mean, self.deviation)

    @property
    def cover(self) -> Cover:
        """The crop itself, in the form of its rivals."""
        return Cover(self.title, 1, {"green_number": self.green_number, **self.curves})

    def mean_at(self, biostages: ArrayLike) -> Floats:
        return _interpolate(biostages, self.stages, self.mean)

    def deviation_at(self, biostages: ArrayLike) -> Floats:
        return _interpolate(biostages, self.stages, self.deviation)

    def eigenvector_at(self, biostages: ArrayLike) -> Floats:
        return _interpolate(biostages, self.stages, self.eigenvector)


def _interpolate(biostages: ArrayLike, stages: tuple[float, ...], figures: tuple[float, ...]) -> Floats:
    return np.asarray(np.interp(np.asarray(biostages, float), stages, figures))


def _check_column(name: str, figures: tuple[float, ...], count: int) -> None:
    if len(figures) != count:
        raise InputError(
            f"There are {count} growth stages but {len(figures)} figures under {name}.", "Give one for each."
        )
    for figure in figures:
        if not abs(figure) < _LARGEST_FIGURE:
            raise InputError(f"The figure {figure:g} under {name} cannot be used.", "Give an ordinary number.")
