"""The rows of a project's database. Each class is one of its tables, and its fields are the columns."""

import datetime
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any

import shapely

from workstation.core.geometry import Grid
from workstation.core.geometry.shapes import Shape
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.path import Answer


@dataclass(frozen=True)
class SegmentRecord:
    """`cap` names the tasselled cap that the user chose, if any."""

    id: int
    name: str
    grid: Grid
    cap: str | None = None


@dataclass(frozen=True)
class Acquisition:
    """One date's image of a segment.

    Attributes:
        segment: The segment's id.
        date: The date on which it was taken.
        sensor: The sensor's name, such as "oli" or "msi".
        bands: The names of its bands, such as "red" and "nir".
        usable: The share of the segment's pixels, from 0 to 1, that are clear.
        file: Its raster in the project.
        sources: The names of the files that it came from.
        sun_elevation: In degrees, where a product told it. The reflectance already allows for it.
        at_surface: False for reflectance at the top of the atmosphere, and None where nothing said which it is.
    """

    segment: int
    date: datetime.date
    sensor: str
    bands: tuple[str, ...]
    usable: float
    file: str
    sources: tuple[str, ...]
    sun_elevation: float | None = None
    at_surface: bool | None = None


class LayerKind(StrEnum):
    RADAR = "radar"
    ELEVATION = "elevation"
    OTHER = "other"


class LayerUse(StrEnum):
    """How a layer joins the bands in clustering, classifying and estimating. An undated one is its own mean."""

    MEANS = "means"
    DATES = "dates"
    NONE = "none"


@dataclass(frozen=True)
class ExtraLayer:
    """One date of radar, or a layer whose date is `UNDATED`. It is never an acquisition, but `file` reads like one.

    The file's values are in `unit`, and a count is `step` of those, from `zero`. `original` is the file before the
    `speckle` filter, whose width is in the radar's own pixels, each `coarseness` times as wide as the segment's.
    """

    segment: int
    name: str
    date: datetime.date
    kind: LayerKind
    bands: tuple[str, ...]
    unit: str
    zero: float
    step: float
    usable: float
    file: str
    original: str
    sources: tuple[str, ...]
    use: LayerUse = LayerUse.MEANS
    coarseness: float = 1.0
    speckle: int = 0


PICKED = "picked"
"""The design of a dot that no design drew. It may train, but never corrects an estimate."""

FROM_CLUSTERS = "cluster"
"""The design of a dot drawn to label its cluster. Its chance was not that of every other, so it only trains too."""

STRATIFIED = "stratified"
"""The design of dots drawn from the classes of an own map, or from strata that came with a sample."""

BY_CLASS = ("by-class", "by-area", "historical", STRATIFIED)
"""The designs whose dots have unequal chances."""


@dataclass(frozen=True)
class Dot:
    """A pixel to be labelled.

    Attributes:
        segment: The segment's id.
        id: Dots are numbered from 1 in each segment, in the order in which to label them.
        row, col: The pixel, counted from 0.
        type: In Procedure 1, dots of type 1 train, and those of type 2 correct the estimate.
        design: A design of `draw_dots`, "picked" for one chosen by hand, or "cluster".
        seed: The seed of its draw, if it is known.
        frame: The number of pixels that were open to the dots when it was drawn.
        draw: The id of a sample dot's draw, or else 0.
        stratum, share: In a design with strata, the dot's stratum, and the part of the frame that lies in it.
    """

    segment: int
    id: int
    row: int
    col: int
    type: int
    design: str
    seed: int | None = None
    frame: int | None = None
    draw: int = 0
    stratum: int = 0
    share: float = 1.0

    @property
    def is_sampled(self) -> bool:
        """Whether every pixel had a known chance of being this dot."""
        return self.design not in (PICKED, FROM_CLUSTERS)


class Confidence(StrEnum):
    HIGH = "high"
    MEDIUM = "medium"
    LOW = "low"


class LabelSource(StrEnum):
    ANALYST = "analyst"
    QUESTIONNAIRE = "questionnaire"
    """Where a path ended to which the analyst gave at least one answer about the dot, or the class."""
    ACCEPTED = "accepted"
    """The machine's proposal, accepted as it stood."""
    SETTLED = "settled"
    """A ruling among analysts' labels."""
    TABLE = "table"
    TRUTH = "truth"


class Agreement(StrEnum):
    """Whether a label was the class that the machine had for the dot then, and whether the analyst could see that."""

    UNKNOWN = ""
    AGREED_SEEING = "agreed, seeing"
    DIFFERED_SEEING = "differed, seeing"
    AGREED_BLIND = "agreed, blind"
    DIFFERED_BLIND = "differed, blind"


@dataclass(frozen=True)
class Label:
    """What one analyst says of a dot. `cannot_tell` sets the class aside without forgetting it.

    `seconds` is how long they have spent on it in the window. `time` is when the verdict was given, and the comment and
    the confidence have their own. A time is empty where nothing was said, or where format version 1 did not keep it.
    """

    segment: int
    dot: int
    analyst: str
    class_id: int | None = None
    cannot_tell: bool = False
    confidence: Confidence = Confidence.HIGH
    comment: str = ""
    source: LabelSource = LabelSource.ANALYST
    time: str = ""
    seconds: float = 0.0
    comment_time: str = ""
    confidence_time: str = ""
    agreement: Agreement = Agreement.UNKNOWN

    @property
    def verdict(self) -> int | None:
        return None if self.cannot_tell else self.class_id

    @property
    def is_decided(self) -> bool:
        return self.cannot_tell or self.class_id is not None


@dataclass(frozen=True)
class FirstLabel:
    """The class that a sample dot had at the `time` when checks were first drawn from it.

    A segment's dots with the same `time` have all had the same chance of a check.
    """

    segment: int
    dot: int
    class_id: int
    time: str


@dataclass(frozen=True)
class Check:
    """A dot that was `drawn`, at that time, for a second label. `place` is its turn among those drawn with it.

    `is_pooled` tells that the draw was spread over several segments. `analyst` gave the verdict at `time`: a class,
    or none if the dot could not be told. It is the ground, or else an opinion.
    """

    segment: int
    dot: int
    drawn: str
    place: int
    seed: int
    is_pooled: bool
    class_id: int | None = None
    is_ground: bool = False
    analyst: str = ""
    time: str = ""

    @property
    def is_done(self) -> bool:
        return bool(self.time)


class Designation(StrEnum):
    """Whether a field is set apart from the crops: as clearly not crop (DO), or as unidentifiable (DU)."""

    NONE = ""
    DO = "DO"
    """Designated other: clearly not crop."""
    DU = "DU"
    """Designated unidentifiable, as under cloud."""

    @property
    def in_words(self) -> str:
        return {"DO": "not cropland (DO)", "DU": "unidentifiable (DU)"}.get(self, "")


@dataclass(frozen=True)
class Field:
    """A polygon with a class, or marked DO or DU.

    Attributes:
        segment, id: The segment's id, and the field's own within it.
        outline: The polygon as hexadecimal WKB, in pixels.
        class_id: The id of its class in the legend, or None.
        designation: Whether it is DO or DU.
        dates: The dates that a DU field hides. If it lists none, it hides all.
        attributes: The columns that it had in the file that it came from.
        proposed: Whether it is the machine's proposal, which counts for nothing until it is accepted.
        class_accepted: Whether its class is the machine's proposal, accepted as it stood. It then teaches nothing.
    """

    segment: int
    id: int
    outline: str
    class_id: int | None = None
    designation: Designation = Designation.NONE
    dates: tuple[datetime.date, ...] = ()
    attributes: dict[str, Any] = field(default_factory=dict)
    proposed: bool = False
    class_accepted: bool = False

    @cached_property
    def shape(self) -> Shape:
        """The outline as a shapely geometry in pixels, with x as the column and y as the row."""
        return shapely.from_wkb(self.outline)


@dataclass(frozen=True)
class Circumstances:
    """What a draw of format version 1 was made from. `taken` are the rows and columns of the earlier sample dots."""

    acquisitions: tuple[Acquisition, ...] = ()
    layers: tuple[ExtraLayer, ...] = ()
    designated: tuple[Field, ...] = ()
    cap: str | None = None
    taken: tuple[tuple[int, int], ...] = ()
    first_seed: int = 0


@dataclass(frozen=True)
class Draw:
    """Sample dots that were drawn or imported together. The row stays when they are removed, so no id is used twice.

    `count` is the number of dots as drawn. The raster in `file` holds the frame, and each pixel's group or stratum. A
    draw of format version 1 has `circumstances` in its place, until the raster has been made from them.
    `removed` are the dots that were removed from it singly, and `reached` is the last of those that had been decided.
    """

    segment: int
    id: int
    design: str
    seed: int | None
    count: int
    file: str | None
    circumstances: Circumstances = field(default=Circumstances(), hash=False)
    removed: tuple[Dot, ...] = field(default=(), hash=False)
    reached: int = 0


WHOLE_SEGMENT = 0
"""The dot of the one sheet, shared by all analysts, that holds the facts about a segment."""


@dataclass(frozen=True)
class Sheet:
    """One analyst's answers about a dot, on the path or off it. `route` lists the questions on it."""

    segment: int
    dot: int
    analyst: str
    questionnaire: str
    answers: tuple[Answer, ...] = ()
    route: tuple[str, ...] = ()
    outcome: str | None = None


@dataclass(frozen=True)
class Background:
    """What is known of a segment besides its imagery. `dates` are those chosen for the questionnaire, if any.

    `shares` are the county's crops in percent, and `rain` is daily, in millimetres.
    """

    segment: int
    calendars: tuple[CropCalendar, ...] = ()
    dates: tuple[datetime.date, ...] = ()
    shares: dict[str, float] = field(default_factory=dict)
    rain: dict[datetime.date, float] = field(default_factory=dict)
    notes: str = ""


WHOLE_PROJECT = 0
"""The segment of a decision that holds for all segments."""


class Topic(StrEnum):
    """What a decision is about. The comment gives its subject, where one topic has several."""

    INSET = "inset"
    QUESTIONNAIRE = "questionnaire"
    PROFILE = "profile"  # The crop's name.
    SURVEY_DESIGN = "survey-design"
    SURVEY_SAMPLE = "survey-sample"
    SURVEY_LINK = "survey-link"  # The cell.
    COLOUR_TREND = "colour-trend"
    CLUSTER_LABELING = "cluster-labeling"
    CLUSTER_WORK = "cluster-work"  # The identity of the clustering.
    MATCH_REVIEW = "match-review"  # The digest of the match.
    SIGNATURES = "signatures"
    ROTATIONS = "crop-rotations"
    REGISTRATION_DATE = "registration-date"
    FETCHES = "fetches"
    IMAGE_MARGIN = "image-margin"  # The date.
    IMAGE_ORIGIN = "image-origin"  # The file that was made.
    TRUTH_ORIGIN = "truth-origin"  # The file that was made.


@dataclass(frozen=True)
class Decision:
    """How the analyst has chosen to work, such as the questionnaire or an edited reference profile."""

    segment: int
    topic: Topic
    subject: str
    value: dict[str, Any]


@dataclass(frozen=True)
class Truth:
    """The raster in `file` holds indexes into `classes`, which are ids in the legend."""

    segment: int
    file: str
    classes: tuple[int, ...]
    source: str


NO_CLASS = 255
"""In the raster of truth or of an own map, a pixel of which it says nothing."""


@dataclass(frozen=True)
class OwnClass:
    """A class of an own map, which the legend need not have. `codes` are its values in the file that it came from."""

    name: str
    colour: str = ""
    codes: tuple[int, ...] = ()


@dataclass(frozen=True)
class OwnMap:
    """A class map made elsewhere. The last layer of the raster in `file` holds indexes into `classes`.

    If it `has_confidence`, the first layer holds the probability of each pixel's class, in percent.
    """

    segment: int
    file: str
    classes: tuple[OwnClass, ...]
    source: str
    has_confidence: bool = False


@dataclass(frozen=True)
class Result:
    """Something computed, with all that it takes to compute it again.

    `inputs` holds a digest of everything that it read, by that input's address.
    """

    id: int
    segment: int
    kind: str
    method: str
    parameters: dict[str, Any]
    inputs: dict[str, str]
    summary: dict[str, Any]
    file: str | None
    time: str

    def __hash__(self) -> int:
        return hash(self.id)


@dataclass(frozen=True)
class Setting:
    """State that is no decision, such as where an analyst was working."""

    name: str
    value: dict[str, Any]
