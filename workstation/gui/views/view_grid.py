"""The image views, laid out to be as large as they can."""

import math

from PyQt6.QtCore import QRect, QSize, Qt
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.legend import Legend
from workstation.core.signature import UNDATED
from workstation.gui.session import Session
from workstation.gui.state import MOST_SHOWN
from workstation.gui.theme import theme
from workstation.gui.views.decorations import Marker
from workstation.gui.views.image_view import ImageView, Marks
from workstation.gui.views.layer_looks import looks_of
from workstation.gui.views.outlines import FieldLayer
from workstation.workflows.labels.standing import verdicts

_GAP = 3


class ViewGrid(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._marks = Marks(FieldLayer(session.camera))
        self._shown: object = None
        # Built once and never dropped.
        self._views = [ImageView(session, self._marks, self) for _ in range(2 * MOST_SHOWN)]
        self.setMinimumSize(320, 200)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        session.segment_changed.connect(self._forget)
        for signal in (session.display_changed, session.data_changed, session.selection_changed):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def views(self) -> list[ImageView]:
        return [view for view in self._views if view.date is not None]

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self._lay_out()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().window))
            if self._session.project and not self._session.project.segments:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drop images here to start a segment.")

    def _forget(self) -> None:
        self._shown = None

    def _refresh(self) -> None:
        session, display = self._session, self._session.display
        project = session.project
        state = (
            session.segment,
            project and (project.revision, project.analyst),
            session.habits,
            display,
            session.selection,
        )
        if state == self._shown:
            return
        self._shown = state
        self._marks.target = (dot.row, dot.col) if (dot := session.dot) else None
        self._marks.markers = self._markers() if display.dots else []
        segment = session.segment if display.fields else None
        self._marks.fields.show(
            segment.fields if segment else (), segment.project.legend if segment else Legend(), session.fields
        )
        first = display.product if display.product != "kraus" else "product-1"
        products = (first, "kraus") if display.two_rows else (display.product,)
        rows = [(product, "") for product in products]
        if session.segment and display.look in looks_of(session.segment):
            rows = ([(display.product, "")] if display.two_rows else []) + [(display.product, display.look)]
        wanted = [(date, product, look) for product, look in rows for date in display.dates]
        if session.segment and not session.segment.acquisitions:
            wanted = [(UNDATED, "", "")]
        for index, view in enumerate(self._views):
            view.shows_scale = index == 0
            if index < len(wanted):
                view.assign(*wanted[index])
            else:
                view.assign(None)
        self._lay_out()

    def _markers(self) -> list[Marker]:
        segment = self._session.segment
        if segment is None:
            return []
        colours = {crop.id: QColor(crop.colour) for crop in segment.project.legend}
        classes = verdicts(segment, visible=True)
        return [Marker(dot.id, dot.row, dot.col, colours.get(classes.get(dot.id, 0))) for dot in segment.dots]

    def _lay_out(self) -> None:
        views = self.views
        if not (views and self._session.segment):
            self.update()
            return

        def cell(columns: int) -> QSize:
            rows = math.ceil(len(views) / columns)
            return QSize((self.width() + _GAP) // columns - _GAP, (self.height() + _GAP) // rows - _GAP)

        def merit(columns: int) -> float:
            """The size at which the whole segment would show, with a little credit for close-ups."""
            size, grid = cell(columns), self._session.require_segment().grid
            shape = min(max(grid.width / grid.height, 0.5), 2)
            return min(size.width() / shape, size.height()) + 0.3 * min(size.width(), size.height())

        in_two_rows = self._session.display.two_rows and len(views) > 1
        columns = len(views) // 2 if in_two_rows else max(range(1, len(views) + 1), key=merit)
        size = cell(columns)
        for index, view in enumerate(views):
            row, column = divmod(index, columns)
            view.setGeometry(
                QRect(column * (size.width() + _GAP), row * (size.height() + _GAP), size.width(), size.height())
            )
        self._session.camera.set_viewport(size)
