"""What happens on an error that nobody foresaw: it is logged and shown, and the window stays open."""

import sys
from collections.abc import Callable
from types import TracebackType

from PyQt6.QtCore import Qt, QThread
from PyQt6.QtWidgets import QApplication, QMessageBox

from workstation.core.errors import WorkstationError
from workstation.formats.error_log import error_details, log_error
from workstation.gui.widgets.remedies import problem_text

_MOST_SHOWN = 300  # characters


def install_exception_hook(foreseen: Callable[[WorkstationError], object] | None = None) -> None:
    """Without a hook of our own, PyQt ends the process on any exception in a slot.

    An error that has a remedy, such as damage met while drawing, goes to `foreseen` instead of the dialog.
    """
    box = QMessageBox(QMessageBox.Icon.Warning, "Something went wrong", "", QMessageBox.StandardButton.Close)
    box.setTextFormat(Qt.TextFormat.PlainText)
    copy = box.addButton("Copy details", QMessageBox.ButtonRole.ActionRole)
    clipboard = QApplication.clipboard()
    if copy and clipboard:
        copy.clicked.disconnect()  # Copying should not close the box.
        copy.clicked.connect(lambda: clipboard.setText(box.detailedText()))

    def report(_: type[BaseException], error: BaseException, __: TracebackType | None) -> None:
        if foreseen and isinstance(error, WorkstationError) and QThread.currentThread() is box.thread():
            foreseen(error)
            return
        details = error_details(error)
        # An error in painting comes again with every frame.
        if box.isVisible() and details == box.detailedText():
            return
        log = log_error(details)
        if not box.isVisible() and QThread.currentThread() is box.thread():
            unforeseen = (
                f"An unexpected error occurred: {str(error)[:_MOST_SHOWN] or type(error).__name__}\n\n"
                "Every finished edit is saved, and you can go on working."
            )
            text = problem_text(error) if isinstance(error, WorkstationError) else unforeseen
            box.setText(f"{text}\n\nThe log is {log}." if log else text)
            box.setDetailedText(details)
            box.show()

    sys.excepthook = report
