"""What the user states, what is decided, and what has to be asked."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

from workstation.core.errors import InputError
from workstation.core.options import Option
from workstation.formats.rasters.files import RasterFile
from workstation.formats.scenes.bundles import Bundle
from workstation.formats.scenes.scene import Scene

MARGIN = 2.5
"""Evidence counts against readings. One is taken unasked only if every other has this much more against it."""

Key = TypeVar("Key")
Subject = Bundle | Scene
"""What is decided about: loose files, or the scene of a product."""


@dataclass(frozen=True)
class Hints:
    """What the user has stated, which overrides all evidence. `readings` only answer doubts, by name."""

    sensor: str | None = None
    bands: tuple[str, ...] = ()
    dates: tuple[datetime.date, ...] = ()
    scale: float | None = None
    offset: float | None = None
    readings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Reading:
    """One answer to a doubt: the `bands` of a scene's layers, or else its `scale` and `offset`."""

    title: str
    bands: tuple[str, ...] = ()
    scale: float | None = None
    offset: float = 0.0

    def stated_in(self, hints: Hints) -> Hints:
        return replace(hints, bands=self.bands) if self.bands else replace(hints, scale=self.scale, offset=self.offset)


@dataclass(frozen=True)
class Doubt:
    """The likely `readings` of the scene at `place` in a decision, by name."""

    readings: dict[str, Reading]
    option: Option
    place: int = 0

    def question(self, subject: str) -> InputError:
        described = "; or ".join(f'"{name}": {reading.title}' for name, reading in self.readings.items())
        remedy = f"Choose the reading {' or '.join(self.readings)}, or state the {self.option}."
        return InputError(f"{subject} can be read as {described}.", remedy, [Option.READING, self.option])


@dataclass(frozen=True)
class Decision:
    """How a subject is read. `bands` are the roles of one scene's layers, and `reasons` say what each part rests on.

    While there is a `question`, the `scenes` are missing or only the likeliest. A `doubt` holds its possible answers.
    """

    subject: Subject
    sensor: str
    bands: tuple[str, ...]
    dates: tuple[datetime.date, ...]
    scenes: tuple[Scene, ...] = ()
    reasons: dict[str, str] = field(default_factory=dict)
    question: InputError | None = None
    doubt: Doubt | None = None

    @property
    def title(self) -> str:
        return self.subject.title if isinstance(self.subject, Bundle) else self.subject.product or ""

    @property
    def key(self) -> str:
        """Tells its subject from the others, also after the files were gathered again."""
        first = self.subject.first if isinstance(self.subject, Bundle) else self.subject.bands[0]
        return f"{first.raster.location} {first.index}"

    @property
    def rasters(self) -> list[RasterFile]:
        if isinstance(self.subject, Bundle):
            return self.subject.rasters
        return [band.raster for band in self.subject.bands]

    @property
    def scene_count(self) -> int:
        """How many scenes its bands make of the layers, and so how many dates it needs."""
        subject = self.subject
        return len(subject.rows_of(len(self.bands) or len(subject.labels))) if isinstance(subject, Bundle) else 1

    @property
    def packings(self) -> list[tuple[float, float]]:
        """The different scales and offsets of its scenes' first bands."""
        return list(dict.fromkeys((scene.bands[0].scale, scene.bands[0].offset) for scene in self.scenes))


def likely(costs: dict[Key, float]) -> list[Key]:
    """The readings that the evidence leaves open, the likeliest first."""
    ranked = sorted(costs, key=costs.__getitem__)
    return [key for key in ranked if costs[key] < costs[ranked[0]] + MARGIN]


def scenes_of(decisions: Sequence[Decision]) -> list[Scene]:
    """All the scenes. Raises the first question that is still open."""
    for decision in decisions:
        if decision.question:
            raise decision.question
    scenes = [scene for decision in decisions for scene in decision.scenes]
    if not scenes:
        raise InputError(f"No band of {decisions[0].title} is of a known role.", "Name its bands.", [Option.BANDS])
    return scenes
