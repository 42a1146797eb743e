"""The curves that stand behind a pixel's trajectory, and the shapes in which both are drawn."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from workstation.core.arrays import Floats
from workstation.gui.theme import theme
from workstation.gui.views.shapes import Shape
from workstation.workflows.clusters.evidence import Lit, lit_curve
from workstation.workflows.fields.measuring import typical_pixels
from workstation.workflows.imagery.evidence import Curve
from workstation.workflows.imagery.trajectories import Trajectory, class_curves, curve_within, series_days, series_range
from workstation.workflows.project.derived import derived
from workstation.workflows.project.records import Field
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True, eq=False)
class SeriesCurves:
    """The `limits` of each series on show. The curves are those of the first, on its `days`."""

    limits: dict[str, tuple[float, float]] = field(default_factory=dict)
    days: Floats = field(default_factory=lambda: np.empty(0))
    classes: dict[int, Curve] = field(default_factory=dict)
    of_field: Curve | None = None
    lit: Curve | None = None

    @classmethod
    def of(cls, segment: Segment, series: tuple[str, ...], lit: Lit | None, chosen: Field | None) -> "SeriesCurves":
        first = series[0]
        return cls(
            {name: series_range(segment, name) for name in series},
            series_days(segment, first),
            class_curves(segment, first),
            _field_curve(segment, first, chosen.id) if chosen else None,
            _lit_curve(segment, lit, first) if lit else None,
        )


@derived()
def _field_curve(segment: Segment, series: str, field_id: int) -> Curve | None:
    fields = segment.rows(Field, id=field_id)
    return curve_within(segment, series, *typical_pixels(segment, fields[0])) if fields else None


_lit_curve = derived()(lit_curve)


def band(days: Floats, curve: Curve) -> Floats:
    """The outline of a curve's mean +/- one deviation."""
    upper, lower = (np.column_stack([days, curve.mean + side * curve.deviation]) for side in (1, -1))
    return np.vstack([upper, lower[::-1]])


def curve_shapes(days: Floats, curve: Curve, colour: str, *, width: float, fill: float) -> Iterator[Shape]:
    # A lone date has no line, so it is drawn a few days wide.
    if len(days) == 1:
        days = days + np.array([-3, 3])
        curve = Curve(curve.mean.repeat(2), curve.deviation.repeat(2))
    if fill:
        yield Shape(band(days, curve), colour, width=0, fill=fill)
    if width:
        yield Shape(np.column_stack([days, curve.mean]), colour, width)


def pixel_shapes(trajectory: Trajectory, *, is_dot: bool = True) -> Iterator[Shape]:
    """The selected dot's trajectory or, fainter, that of the pixel under the cursor."""
    colour = theme().text
    yield Shape(trajectory.masked if is_dot else [], colour, opacity=0.45, marker=4)
    yield Shape(trajectory.doubtful, colour, width=1.3, opacity=0.7, marker=8 if is_dot else 6)
    yield Shape(trajectory.line, colour, width=2 if is_dot else 1.2, dashed=not is_dot)
    yield Shape(trajectory.clear, colour, width=0, fill=1, marker=6 if is_dot else 4)
