"""A second analyst's view of the checks, which shows nothing but the imagery."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from PyQt6.QtCore import QPointF
from PyQt6.QtGui import QKeySequence, QShortcut
from PyQt6.QtWidgets import QMainWindow, QWidget

from workstation.core.imagery.composites import PRODUCTS, Colouring
from workstation.core.legend import CropClass
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.date_axis import DateAxis
from workstation.gui.views.dot_views import DotViews
from workstation.gui.views.plot import Plot
from workstation.gui.views.series_curves import pixel_shapes
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.basics import STRETCH, choice, column, form, holder, label, note, push_button, row
from workstation.gui.widgets.class_buttons import ClassButtons
from workstation.gui.widgets.dialog import Dialog
from workstation.workflows.imagery.evidence import Reading, green_number_range, readings
from workstation.workflows.imagery.trajectories import GREEN_NUMBER, trajectory_of
from workstation.workflows.project.channels import telling_dates
from workstation.workflows.project.records import Dot
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.checks import check_dot

_VIEWS = 6
_ACROSS = 3
_PLOT_HEIGHT = 190
_PANEL_WIDTH = 320
_OF_THE_WINDOW = 0.96
_ABOUT = "What grows at the marked pixel? Press its class's key. Click a date in the plot to see it."
_ABOUT_PLOT = "The pixel's green number on every date. Hollow marks are clouded or doubtful."


@dataclass(frozen=True)
class _Evidence:
    dates: list[datetime.date]
    readings: list[Reading]
    limits: tuple[float, float]


class BlindLabeling(Dialog):
    """Takes the `checker` through some checks. Its parent and the window are blanked, since they show labels."""

    def __init__(self, parent: QWidget, session: Session, checker: str, checks: Sequence[tuple[Segment, Dot]]) -> None:
        super().__init__(parent, f"Checks by {checker}")
        self._session = session
        self._checker = checker
        self.checks = checks
        self.place = 0
        self._given: dict[int, int | None] = {}
        self._evidence: _Evidence | None = None
        self.imagery = DotViews(session, _VIEWS, _ACROSS)
        self.plot = Plot("Trajectory", _ABOUT_PLOT, "Green number", DateAxis("bottom"))
        self._curve = self.plot.add_layer()
        self.plot.clicked.connect(self._show_date)
        self.heading = label(role="heading")
        self.classes = ClassButtons()
        self.classes.chosen.connect(self._give)
        self._product = choice(_products_for(checks[0][0], session.display.colouring))
        self._product.setCurrentIndex(self._product.findData(session.display.product))
        self._product.activated.connect(self._present)
        self._back = push_button("Back", lambda: self._turn_to(self.place - 1))
        for crop in session.require_project().legend:
            if crop.key:
                QShortcut(QKeySequence(crop.key), self).activated.connect(partial(self._give, crop))
        self._arrange()
        self._hidden = [parent]
        window = _main_window_of(parent)
        if window:
            self.resize(window.size() * _OF_THE_WINDOW)
            self._hidden += filter(None, [window.centralWidget()])
        for widget in self._hidden:
            widget.hide()
        self._turn_to(0)

    def done(self, result: int) -> None:
        self.imagery.blank()
        for widget in self._hidden:
            widget.show()
        super().done(result)
        self._session.sync()

    def _arrange(self) -> None:
        self.plot.setFixedHeight(_PLOT_HEIGHT)
        cannot_tell = push_button("Cannot tell", lambda: self._give(None))
        colours = form(("Colours", self._product))
        panel = holder(column(self.heading, note(_ABOUT), self.classes, row(self._back, cannot_tell), STRETCH, colours))
        panel.setFixedWidth(_PANEL_WIDTH)
        evidence = column(self.imagery, self.plot)
        evidence.setStretch(0, 1)
        self.set_body(row(evidence, panel, spacing=12))
        self.classes.setFocus()

    def _turn_to(self, place: int) -> None:
        segment, dot = self.checks[place]
        if segment is not self.checks[self.place][0]:
            self.imagery.blank()
        self.place = place
        self.heading.setText(f"Check {place + 1} of {len(self.checks)}")
        self.classes.show_legend(segment.project.legend, self._given.get(place))
        self._back.setEnabled(place > 0)
        self._evidence = None

        def gather() -> _Evidence:
            dates = sorted(telling_dates(segment, _VIEWS))
            return _Evidence(dates, readings(segment, (dot.row, dot.col)), green_number_range(segment))

        self.run_job(self._session.jobs, gather, self._arrive)

    def _arrive(self, evidence: _Evidence) -> None:
        segment, dot = self.checks[self.place]
        self._evidence = evidence
        self.imagery.aim(segment, (dot.row, dot.col))
        self._present()

    def _present(self) -> None:
        if self._evidence is None:
            return
        segment, _ = self.checks[self.place]
        dates = self._evidence.dates
        colouring = replace(self._session.display.colouring, product=self._product.currentData())
        self.imagery.show_dates(segment, dates, colouring)
        clear = [reading.green_number for reading in self._evidence.readings if reading.usable]
        low = min(self._evidence.limits[0], *clear, 0) - 4
        high = max(self._evidence.limits[1], *clear, 0) + 4
        self.plot.set_limits((segment.dates[0].toordinal() - 5, segment.dates[-1].toordinal() + 5), (low, high))
        shown = [Shape([(date.toordinal(), low), (date.toordinal(), high)], theme().line) for date in dates]
        self._curve.set_shapes([*shown, *pixel_shapes(trajectory_of(GREEN_NUMBER, self._evidence.readings))])

    def _show_date(self, point: QPointF) -> None:
        """The date that was clicked takes the place of the nearest one on show."""
        if self._evidence:
            shown = self._evidence.dates
            date = min(self.checks[self.place][0].dates, key=lambda date: abs(date.toordinal() - point.x()))
            shown[shown.index(min(shown, key=lambda other: abs(other - date)))] = date
            self._present()

    def _give(self, crop: CropClass | None) -> None:
        if self._evidence is None:  # The views still show the dot before.
            return
        segment, dot = self.checks[self.place]
        name = crop.name if crop else None
        if self.attempt(lambda: check_dot(segment, dot.id, name, opinion=True, analyst=self._checker)):
            self._given[self.place] = crop.id if crop else None
            if self.place + 1 < len(self.checks):
                self._turn_to(self.place + 1)
            else:
                self.heading.setText("All checks are done")
                self.classes.show_legend(segment.project.legend, self._given[self.place])


def _products_for(segment: Segment, colouring: Colouring) -> list[tuple[str, str]]:
    """The title and name of the product in use, and of the others that the segment has the bands for."""
    return [
        (product.title, name)
        for name, product in PRODUCTS.items()
        if name in (colouring.product, replace(colouring, product=name).shown_for(segment.bands))
    ]


def _main_window_of(widget: QWidget) -> QMainWindow | None:
    owner: QWidget | None = widget
    while owner is not None and not isinstance(owner, QMainWindow):
        owner = owner.parentWidget()
    return owner
