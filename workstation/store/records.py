"""The rows of a project's database. Each class is a table of `schema.sql`, and its fields are the columns."""

import datetime
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from workstation.core.geometry import Grid


@dataclass(frozen=True)
class SegmentRecord:
    """`cap` names the tasselled cap that the user chose, if any."""

    id: int
    name: str
    grid: Grid
    cap: str | None = None


@dataclass(frozen=True)
class Acquisition:
    """`usable` is the share of the segment's pixels that are clear; `sources` names the files that it came from."""

    segment: int
    date: datetime.date
    sensor: str
    bands: tuple[str, ...]
    usable: float
    file: str
    sources: tuple[str, ...]


PICKED = "picked"
"""The design of a dot that no design drew. It may train, but never corrects an estimate."""


@dataclass(frozen=True)
class Dot:
    """Dots are numbered from 1 in each segment, in the order in which to label them."""

    segment: int
    id: int
    row: int
    col: int
    type: int
    design: str
    seed: int | None = None


class Confidence(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


class LabelSource(StrEnum):
    ANALYST = "analyst"
    TABLE = "table"
    TRUTH = "truth"


@dataclass(frozen=True)
class Label:
    """What one analyst says of a dot. `cannot_tell` sets the class aside without forgetting it."""

    segment: int
    dot: int
    analyst: str
    class_id: int | None = None
    cannot_tell: bool = False
    confidence: Confidence = Confidence.HIGH
    comment: str = ""
    source: LabelSource = LabelSource.ANALYST
    time: str = ""

    @property
    def verdict(self) -> int | None:
        return None if self.cannot_tell else self.class_id

    @property
    def is_decided(self) -> bool:
        return self.cannot_tell or self.class_id is not None


@dataclass(frozen=True)
class Truth:
    """The raster in `file` holds indexes into `classes`, which are ids in the legend."""

    segment: int
    file: str
    classes: tuple[int, ...]
    source: str


@dataclass(frozen=True)
class Result:
    """Something computed, with all that it takes to compute it again. `inputs` holds a digest of each input."""

    id: int
    segment: int
    kind: str
    method: str
    parameters: dict[str, Any]
    inputs: dict[str, str]
    summary: dict[str, Any]
    file: str | None
    time: str


@dataclass(frozen=True)
class Setting:
    """State that is no decision, such as where an analyst was working."""

    name: str
    value: dict[str, Any]
