"""The Qt application around the window."""

import os
import signal
import sys
from pathlib import Path

from PyQt6.QtCore import QMessageLogContext, QtMsgType, qInstallMessageHandler
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QApplication
from pyqtgraph.util.garbage_collector import GarbageCollector

from workstation.formats.assets import asset_folder
from workstation.gui.crashes import install_exception_hook
from workstation.gui.launch import diagnose
from workstation.gui.shell.main_window import MainWindow

_TURN_SECONDS = 0.0002


def run(project: Path | None) -> int:
    application = QApplication.instance() or _start_qt()
    share_time_finely()
    # Left to itself, Python would collect Qt objects on whichever thread happened to allocate.
    collector = GarbageCollector(interval=2.0)
    window = MainWindow()
    install_exception_hook(window.session.failed.emit)
    window.show()
    if project is not None:
        window.projects.open(project)
    # Every edit is on disk already, so Ctrl+C in the terminal may simply close the window.
    signal.signal(signal.SIGINT, lambda *_: window.close())
    code = application.exec()
    collector.timer.stop()
    return code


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
    application.setWindowIcon(QIcon(str(asset_folder("icons") / "app.svg")))
    return application
