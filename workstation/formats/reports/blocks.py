"""What a report is made of. All text is plain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import shapely

from workstation.core.arrays import Bytes
from workstation.core.listing import Listing


@dataclass(frozen=True)
class Caution:
    text: str


@dataclass(frozen=True, eq=False)
class Pictures:
    """Colours (rows, cols, 4) by caption, and the colour that stands for each name. `aspect` is a pixel's height."""

    pictures: Mapping[str, Bytes]
    key: Mapping[str, str] = field(default_factory=dict)
    aspect: float = 1.0


@dataclass(frozen=True)
class Bar:
    name: str
    colour: str
    value: float
    low: float | None
    high: float | None


@dataclass(frozen=True)
class Chart:
    """`pattern` formats a value."""

    bars: Sequence[Bar]
    pattern: str = "{:.1%}"


@dataclass(frozen=True)
class PolygonMap:
    """A map of polygons with their colours, drawn in order, and `marks` written at points. y runs north."""

    shapes: Sequence[tuple[shapely.geometry.base.BaseGeometry, str]]
    key: Mapping[str, str]
    marks: Sequence[tuple[shapely.Point, str]] = ()


Block = str | Caution | Listing | Pictures | Chart | PolygonMap


@dataclass(frozen=True)
class Report:
    title: str
    subtitle: str
    sections: Mapping[str, Sequence[Block]]
