"""How the intervals narrow as dots are labelled, and how many more it would take to reach a margin."""

from collections.abc import Sequence

import numpy as np
from PyQt6.QtWidgets import QDoubleSpinBox, QSizePolicy, QWidget

from workstation.core.legend import Legend
from workstation.gui.session import Session
from workstation.gui.views.plot import Plot
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.basics import STRETCH, label, plain_tip, row
from workstation.workflows.estimation.estimating import Estimate
from workstation.workflows.estimation.narrowing import InterimEstimate

_USUAL_MARGIN = 4.0


class NarrowingPlot(Plot):
    def __init__(self) -> None:
        about = "Each class's 95 % interval by the default estimate, as the dots were labelled."
        super().__init__("Narrowing intervals", about, "Share, %", "Labelled dots")
        self.bands = self.add_layer()
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Ignored)

    def show_stages(self, stages: Sequence[InterimEstimate], legend: Legend) -> None:
        dots = [stage.dots for stage in stages]
        shapes = []
        highest = 10.0
        for crop in legend:
            if stages and all(crop.name in stage.intervals for stage in stages):
                low, high = 100 * np.array([stage.intervals[crop.name] for stage in stages]).T
                outline = np.column_stack([dots + dots[::-1] + dots[:1], [*low, *high[::-1], low[0]]])
                # Many tints on top of each other would make mud.
                shapes.append(Shape(outline, crop.colour, width=1.5, fill=min(0.3, 0.6 / len(legend))))
                highest = max(highest, high[len(high) // 4 :].max())
        self.bands.set_shapes(shapes)
        self.set_limits((0, 1.03 * max(dots, default=10)), (0, min(1.1 * highest, 100)))


class MoreDots(QWidget):
    """The wanted margin is remembered with the project."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._found: Estimate | None = None
        self.text = label()
        self.margin = QDoubleSpinBox()
        self.margin.setRange(0.5, 50)
        self.margin.setDecimals(1)
        self.margin.setSingleStep(0.5)
        self.margin.setPrefix("± ")
        self.margin.setSuffix(" pt")
        self.margin.setAccessibleName("Wanted margin")
        self.margin.setKeyboardTracking(False)
        self.setToolTip(plain_tip("The margin is half the width of the widest interval, in percentage points."))
        self.margin.valueChanged.connect(self._remember)
        self.setLayout(row(self.text, self.margin, STRETCH))

    @property
    def needed(self) -> int:
        return self._found.dots_for(self.margin.value() / 100) if self._found and self._found.margin else 0

    def show_for(self, found: Estimate | None) -> None:
        self._found = found
        self.setVisible(bool(found and found.margin))
        self.margin.setValue(self._session.require_project().recall("margin").get("points", _USUAL_MARGIN))
        self._describe()

    def _remember(self, points: float) -> None:
        if self.isVisible():
            self._session.require_project().remember("margin", {"points": points})
        self._describe()

    def _describe(self) -> None:
        more = f"About {self.needed:,} more dots for" if self.needed > 1 else "One more dot for"
        if self._found and self._found.checks and self._found.checks.is_applied:
            more = f"{1 + self.needed / self._found.dots:.1f} × the dots and checks for"
        self.text.setText(more if self.needed else "Enough dots for")
