"""Works the window as an analyst would, with real key and mouse events."""

import time

from PyQt6.QtCore import QMimeData, QPoint, QPointF, Qt, QUrl
from PyQt6.QtGui import QDragEnterEvent, QDropEvent, QKeySequence, QWheelEvent
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QAbstractButton, QApplication, QDialog

from workstation.gui.shell.main_window import MainWindow

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, CONTROL = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
SHIFT = Qt.KeyboardModifier.ShiftModifier


class Driver:
    def __init__(self, width=1366, height=768):
        self.window = MainWindow()
        self.session = self.window.session
        self.window.setGeometry(0, 0, width, height)
        self.window.show()
        self.activate(self.window)

    @property
    def workspace(self):
        return self.window.workspace

    @property
    def segment(self):
        return self.session.segment

    @property
    def panel(self):
        return self.workspace.panel

    @property
    def view(self):
        return self.workspace.grid.views[0]

    @property
    def dialog(self):
        # Searching all the window's children is slow, and there is seldom a dialog.
        if not any(top.isVisible() and top is not self.window.windowHandle() for top in QApplication.topLevelWindows()):
            return None
        return next((dialog for dialog in reversed(self.window.findChildren(QDialog)) if dialog.isVisible()), None)

    def activate(self, window):
        window.activateWindow()
        assert QTest.qWaitForWindowActive(window)

    def settle(self):
        """Wait until every job has landed."""
        deadline = time.monotonic() + 120
        QTest.qWait(1)
        while not self.session.jobs.idle:
            assert time.monotonic() < deadline, "a job never finished"
            time.sleep(0.002)
            QApplication.processEvents()
        QTest.qWait(1)
        front = self.dialog or self.window
        if front.isVisible() and not front.isActiveWindow():
            self.activate(front)

    def wait(self, milliseconds):
        QTest.qWait(milliseconds)
        self.settle()

    def open(self, folder):
        self.window.projects.open(folder)
        self.settle()

    def press(self, *keys):
        for key in keys:
            combination = QKeySequence(key)[0]
            target = QApplication.focusWidget() or self.dialog or self.window
            QTest.keyClick(target, combination.key(), combination.keyboardModifiers())
            self.settle()

    def type(self, text, into=None):
        if into is not None:
            into.setFocus()
            into.selectAll()
        QTest.keyClicks(QApplication.focusWidget(), text)
        self.settle()

    def click(self, widget, at=None, modifiers=PLAIN, button=LEFT):
        """`widget` may be the text or the name of a button on show."""
        widget = self.button(widget) if isinstance(widget, str) else widget
        assert widget.isVisible()
        assert widget.isEnabled()
        QTest.mouseClick(widget, button, modifiers, widget.rect().center() if at is None else at)
        self.settle()

    def double_click(self, widget, at):
        QTest.mouseDClick(self.window.windowHandle(), LEFT, PLAIN, widget.mapTo(self.window, at))
        self.settle()

    def button(self, text):
        buttons = (self.dialog or self.window).findChildren(QAbstractButton)
        shown = (button for button in buttons if button.isVisible())
        return next(button for button in shown if text in (button.text(), button.objectName(), button.accessibleName()))

    def choose(self, box, text):
        """Pick from a drop-down list."""
        self.click(box)
        QTest.keyClick(box.view(), Qt.Key.Key_Home)
        box.view().setCurrentIndex(box.model().index(box.findText(text), 0))
        QTest.keyClick(box.view(), Qt.Key.Key_Return)
        self.settle()
        assert box.currentText() == text

    def click_row(self, table, row):
        index = table.model().index(row, 0)
        table.scrollTo(index)
        self.click(table.viewport(), table.visualRect(index).center())

    def menu(self, command):
        action = self.window.commands.action(command)
        assert action.isEnabled(), action.toolTip()
        action.trigger()
        self.settle()

    def on_screen(self, x, y):
        """Where a point, in segment pixels, lies in every view."""
        return self.session.camera.transform.map(QPointF(x, y)).toPoint()

    def colour_at(self, row, col, view=None):
        """The red, green and blue that a view shows in the middle of a pixel of the segment."""
        view = view or self.view
        at = view.camera.transform.map(QPointF(col + 0.5, row + 0.5)).toPoint()
        return list(view.grab().toImage().pixelColor(at).getRgb()[:3])

    def hover(self, at, widget=None):
        widget = widget or self.view
        QTest.mouseMove(self.window.windowHandle(), widget.mapTo(self.window, at))
        self.settle()

    def drag(self, *points, widget=None, button=LEFT, modifiers=PLAIN, pause=0):
        """pyqtgraph drops moves that come too fast, so plots need a `pause` in milliseconds."""
        widget = widget or self.view
        handle = widget.window().windowHandle()
        points = [widget.mapTo(widget.window(), point) for point in points]
        QTest.mouseMove(handle, points[0])
        QTest.mousePress(handle, button, modifiers, points[0])
        for point in points[1:]:
            QTest.qWait(pause)
            QTest.mouseMove(handle, point)
        QTest.mouseRelease(handle, button, modifiers, points[-1])
        self.settle()

    def wheel(self, at, notches, modifiers=PLAIN):
        at = QPointF(at)
        turn = QPoint(0, 120 * notches)
        event = QWheelEvent(
            at, at, QPoint(), turn, Qt.MouseButton.NoButton, modifiers, Qt.ScrollPhase.NoScrollPhase, False
        )
        QApplication.sendEvent(self.view, event)
        self.settle()

    def drop(self, *paths):
        data = QMimeData()
        target = self.dialog or self.window
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        QApplication.sendEvent(target, QDragEnterEvent(QPoint(99, 99), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
        QApplication.sendEvent(target, QDropEvent(QPointF(99, 99), Qt.DropAction.CopyAction, data, LEFT, PLAIN))
        self.settle()
