"""A view in a window of its own, for a second monitor."""

from PyQt6.QtCore import QByteArray, QEvent, QObject, QSettings, Qt, pyqtSignal
from PyQt6.QtGui import QActionEvent, QCloseEvent, QGuiApplication, QHideEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.camera import FollowingCamera
from workstation.gui.session import Session
from workstation.gui.views.decorations import Marker
from workstation.gui.views.stage import Pane, Slot, Stage


class ViewWindow(QWidget):
    """It shows the same ground as the other views, and answers the same keys. Without a `slot` it stands by."""

    closed = pyqtSignal()

    def __init__(self, session: Session, backdrop: Backdrop, main: QWidget, number: int) -> None:
        super().__init__(main, Qt.WindowType.Window)
        self.slot: Slot | None = None
        self.stage = Stage(session, FollowingCamera(session.camera, self, magnifies=True), backdrop, self)
        self._setting = f"view window {number}"
        self.setMinimumSize(240, 180)
        self.addActions(main.actions())
        main.installEventFilter(self)
        if not self.restoreGeometry(QSettings().value(self._setting, QByteArray(), QByteArray)):
            self.resize(720, 600)
            others = [screen for screen in QGuiApplication.screens() if screen is not main.screen()]
            if others:
                self.move(others[0].availableGeometry().center() - self.rect().center())

    def present(self, pane: Pane | None, markers: list[Marker]) -> None:
        self.stage.show([pane] if pane else [], markers)
        self.resizeEvent(None)
        for view in self.stage.views:
            self.setWindowTitle(view.title)

    def eventFilter(self, _: QObject | None, event: QEvent | None) -> bool:
        """The keys of classes and answers come and go."""
        if isinstance(event, QActionEvent):
            if event.type() == QEvent.Type.ActionAdded:
                self.addAction(event.action())
            elif event.type() == QEvent.Type.ActionRemoved:
                self.removeAction(event.action())
        return False

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self.stage.place([self.rect()] * len(self.stage.views), with_scale=True)

    def hideEvent(self, _: QHideEvent | None) -> None:
        QSettings().setValue(self._setting, self.saveGeometry())

    def closeEvent(self, _: QCloseEvent | None) -> None:
        self.slot = None
        self.closed.emit()
