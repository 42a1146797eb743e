"""What happens on an error that nobody foresaw: it is logged and shown, and the window stays open."""

import datetime
import sys
import traceback
from contextlib import suppress
from pathlib import Path
from types import TracebackType

from PyQt6.QtCore import QStandardPaths, Qt
from PyQt6.QtWidgets import QApplication, QMessageBox

from workstation.core.errors import WorkstationError


def log_file() -> Path:
    return Path(QStandardPaths.writableLocation(QStandardPaths.StandardLocation.AppLocalDataLocation)) / "errors.log"


def install_exception_hook() -> None:
    """Without a hook of our own, PyQt ends the process on any exception in a slot."""
    box = QMessageBox(QMessageBox.Icon.Warning, "Something went wrong", "", QMessageBox.StandardButton.Close)
    box.setTextFormat(Qt.TextFormat.PlainText)
    copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
    if copy and (clipboard := QApplication.clipboard()):
        copy.clicked.connect(lambda: clipboard.setText(box.detailedText()))

    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        details = "".join(traceback.format_exception(kind, error, trace))
        with suppress(OSError):
            log_file().parent.mkdir(parents=True, exist_ok=True)
            with log_file().open("a", encoding="utf-8") as log:
                log.write(f"{datetime.datetime.now().isoformat(timespec='seconds')}\n{details}\n")
        if not box.isVisible():
            unforeseen = f"An unexpected error occurred: {error}\n\nYour work is saved. The log is {log_file()}."
            box.setText(str(error) if isinstance(error, WorkstationError) else unforeseen)
            box.setDetailedText(details)
            box.show()

    sys.excepthook = report
