"""One dot on several dates, with nothing but the imagery."""

import datetime
from collections.abc import Sequence

from PyQt6.QtGui import QPainter
from PyQt6.QtWidgets import QGridLayout, QWidget

from workstation.core.imagery.composites import Colouring
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views import decorations
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.layers import film
from workstation.gui.views.side_view import SideView
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.segment import Segment


class _DotView(SideView):
    pixel: Pixel | None = None

    def paint_over(self, painter: QPainter) -> None:
        if self.pixel:
            decorations.paint_target(painter, self.camera.transform, self.pixel)


class DotViews(QWidget):
    """Up to `count` views that share a camera, in rows of `across`."""

    def __init__(self, session: Session, count: int, across: int) -> None:
        super().__init__()
        self._camera = Camera(self)
        self.views = [_DotView(session, self._camera) for _ in range(count)]
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setSpacing(3)
        for index, view in enumerate(self.views):
            grid.addWidget(view, *divmod(index, across))

    def aim(self, segment: Segment, pixel: Pixel) -> None:
        if self._camera.grid != segment.grid:
            self._camera.frame(segment.grid)
        self._camera.centre_on(*pixel)
        for view in self.views:
            view.pixel = pixel

    def show_dates(self, segment: Segment, dates: Sequence[datetime.date], colouring: Colouring) -> None:
        for view, date in zip(self.views, dates, strict=False):
            view.present(date_text(date), [film(segment, date, colouring), None])
        for index, view in enumerate(self.views):
            view.setVisible(index < len(dates))

    def blank(self) -> None:
        for view in self.views:
            view.pixel = None
            view.present("")
