"""Putting work off for a moment."""

from collections.abc import Callable

from PyQt6.QtCore import QObject, QTimer


def pause_timer(owner: QObject, milliseconds: int, work: Callable[[], object]) -> QTimer:
    """A timer that does `work` once it has not been started again for so long."""
    timer = QTimer(owner)
    timer.setSingleShot(True)
    timer.setInterval(milliseconds)
    timer.timeout.connect(work)
    return timer
