"""The Qt application around the window."""

import gc
import os
import signal
import sys
from itertools import takewhile
from pathlib import Path

from PyQt6.QtCore import QMessageLogContext, QTimer, QtMsgType, qInstallMessageHandler
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication

from workstation.formats.assets import asset_folder
from workstation.gui.crashes import install_exception_hook
from workstation.gui.launch import diagnose
from workstation.gui.shell.main_window import MainWindow

_TURN_SECONDS = 0.0002
_COLLECTION_MILLISECONDS = 2000


def run(project: Path | None) -> int:
    application = QApplication.instance() or _start_qt()
    share_time_finely()
    # Left to itself, Python would collect Qt objects on whichever thread happened to allocate.
    gc.disable()
    collector = QTimer()
    collector.timeout.connect(_collect_garbage)
    collector.start(_COLLECTION_MILLISECONDS)
    window = MainWindow()
    install_exception_hook(window.session.failed.emit)
    screen = window.screen()
    # A window of the screen's size would be pushed over its edge by the title bar.
    if screen and window.size() == screen.availableSize():
        window.showMaximized()
    else:
        window.show()
    if project is not None:
        window.session.opening.emit()
    # What has been loaded lasts, and searching it for garbage would stall the window.
    gc.freeze()
    if project is not None:
        window.projects.open(project)
    # Every edit is on disk already, so Ctrl+C in the terminal may simply close the window.
    signal.signal(signal.SIGINT, lambda *_: window.close())
    code = application.exec()
    collector.stop()
    gc.enable()
    return code


def _collect_garbage() -> None:
    """As Python would have: each generation once the one before has been collected often enough."""
    due = [count > threshold for count, threshold in zip(gc.get_count(), gc.get_threshold(), strict=True)]
    generations = len(list(takewhile(bool, due)))
    if generations:
        gc.collect(generations - 1)


def share_time_finely() -> None:
    """Each call into Qt lets a busy worker in, which by default then keeps the interpreter for five milliseconds."""
    sys.setswitchinterval(_TURN_SECONDS)


def _start_qt() -> QApplication:
    complaints: list[str] = []

    def explain_instead_of_aborting(kind: QtMsgType, _: QMessageLogContext, message: str | None) -> None:
        complaints.append(message or "")
        if kind == QtMsgType.QtFatalMsg:
            print(f"workstation: {diagnose(chr(10).join(complaints))}", file=sys.stderr, flush=True)
            os._exit(2)

    qInstallMessageHandler(explain_instead_of_aborting)
    application = QApplication(["workstation"])
    qInstallMessageHandler(None)
    application.setOrganizationName("crop-workstation")
    application.setApplicationName("workstation")
    # By this name, Wayland finds the window's icon in the menu's entry.
    application.setDesktopFileName("crop-workstation")
    application.setWindowIcon(QIcon(str(asset_folder("icons") / "app.svg")))
    return application
