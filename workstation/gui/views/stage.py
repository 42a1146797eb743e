"""Views of one size, which therefore share a camera: most of the grid, its shorter last row, or a window."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeVar

from PyQt6.QtCore import QObject, QRect, pyqtSignal
from PyQt6.QtWidgets import QWidget

from workstation.core.legend import Legend
from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.backdrop.view import BackdropView
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views.decorations import Marker
from workstation.gui.views.image_view import ImageView
from workstation.gui.views.outlines import FieldLayer
from workstation.gui.views.view import Marks, View

SomeView = TypeVar("SomeView", bound=View)


class Slot(NamedTuple):
    """Which view is meant: that of the first or second row, and of the first, second or later date on show."""

    row: int
    column: int


BACKDROP = Slot(-1, -1)


@dataclass(frozen=True)
class Pane:
    """What a view shows: a date in a product or by a `look` at a layer, or without a date the backdrop."""

    slot: Slot
    date: datetime.date | None = None
    product: str = ""
    look: str = ""
    is_active: bool = False


class Stage(QObject):
    """Its views are built when first needed, and never dropped."""

    picked = pyqtSignal(object)
    enlarging = pyqtSignal()
    moving_out = pyqtSignal()

    def __init__(self, session: Session, camera: Camera, backdrop: Backdrop, holder: QWidget) -> None:
        super().__init__(holder)
        self._session = session
        self._camera = camera
        self._backdrop = backdrop
        self._holder = holder
        self._marks = Marks(FieldLayer(camera))
        self._image_views: list[ImageView] = []
        self.views: dict[View, Slot] = {}

    def show(self, panes: Sequence[Pane], markers: list[Marker]) -> None:
        session = self._session
        if not (panes or self.views):
            return
        dot = session.dot
        self._marks.target = (dot.row, dot.col) if dot else None
        self._marks.markers = markers
        segment = session.segment if session.display.fields else None
        self._marks.fields.show(
            segment.fields if segment else (), segment.project.legend if segment else Legend(), session.fields
        )
        before = self.views
        self.views = {}
        for index, pane in enumerate(panes):
            view: View = self._backdrop_view if pane.date is None else self._image_view(index)
            if isinstance(view, ImageView):
                view.assign(pane.date, pane.product, pane.look)
            view.is_active = pane.is_active
            view.update()
            self.views[view] = pane.slot
        for view in before.keys() - self.views.keys():
            view.hide()
            if isinstance(view, ImageView):
                view.assign(None)

    def place(self, cells: Sequence[QRect], *, with_scale: bool) -> None:
        """Put each view into its cell. The cells are of one size."""
        for index, (view, cell) in enumerate(zip(self.views, cells, strict=True)):
            view.shows_scale = with_scale and index == 0
            view.setGeometry(cell)
            view.show()
        if cells:
            self._camera.set_viewport(cells[0].size())

    @cached_property
    def _backdrop_view(self) -> BackdropView:
        return self._linked(BackdropView(self._session, self._camera, self._marks, self._holder, self._backdrop))

    def _image_view(self, index: int) -> ImageView:
        while len(self._image_views) <= index:
            self._image_views.append(self._linked(ImageView(self._session, self._camera, self._marks, self._holder)))
        return self._image_views[index]

    def _linked(self, view: SomeView) -> SomeView:
        view.picked.connect(lambda: self.picked.emit(self.views[view]))
        view.enlarging.connect(self.enlarging)
        view.moving_out.connect(self.moving_out)
        return view
