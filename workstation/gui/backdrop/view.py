"""The view that shows the backdrop."""

from PyQt6.QtCore import QRectF, Qt
from PyQt6.QtGui import QHideEvent, QPainter, QShowEvent
from PyQt6.QtWidgets import QWidget

from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.backdrop.tiles import Tiles
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views import decorations
from workstation.gui.views.view import Marks, View
from workstation.gui.widgets.basics import native_keys


class BackdropView(View):
    def __init__(self, session: Session, camera: Camera, marks: Marks, parent: QWidget, backdrop: Backdrop) -> None:
        super().__init__(session, camera, marks, parent)
        self._backdrop = backdrop
        self._tiles = Tiles(self, camera, backdrop)
        self.title = "Backdrop"

    @property
    def is_settled(self) -> bool:
        return self._tiles.is_settled

    @property
    def remark(self) -> str:
        return self._tiles.remark + (native_keys(" Ctrl+B twice tries again.") if self._backdrop.problem else "")

    def showEvent(self, _: QShowEvent | None) -> None:
        self._tiles.ask_soon()

    def hideEvent(self, _: QHideEvent | None) -> None:
        self._tiles.forget()

    def paint_ground(self, painter: QPainter) -> None:
        self._tiles.paint(painter)

    def paint_captions(self, painter: QPainter) -> None:
        area = QRectF(self.rect())
        remark = self.remark
        if remark:
            decorations.paint_note(painter, area.adjusted(0, 28, 0, 0), remark, Qt.AlignmentFlag.AlignTop)
        if self._backdrop.credit:
            corner = Qt.AlignmentFlag.AlignBottom | Qt.AlignmentFlag.AlignRight
            decorations.paint_note(painter, area, self._backdrop.credit, corner)
