"""Pictures of parts of widgets, kept so that painting them again is one call instead of hundreds."""

from collections.abc import Callable, Hashable

from cachetools import LRUCache
from PyQt6.QtCore import QObject, QSize, QTimer
from PyQt6.QtGui import QColor, QPainter, QPixmap
from PyQt6.QtWidgets import QWidget

from workstation.gui.theme import theme
from workstation.gui.timers import pause_timer

_AFTER_PAINTING_MILLISECONDS = 80


class Stamps:
    """The latest pictures that a widget has asked for."""

    def __init__(self, widget: QWidget, keep: int) -> None:
        self._widget = widget
        self._kept: LRUCache[Hashable, QPixmap] = LRUCache(keep)

    def get(self, contents: Hashable, size: QSize, ground: str, paint: Callable[[QPainter], object]) -> QPixmap:
        """What `paint` draws over the colour `ground`. `contents` must tell all that it depends on but the theme."""
        widget = self._widget
        density = widget.devicePixelRatioF()
        key = contents, size.width(), size.height(), density, ground, theme(), widget.font().key()
        if key not in self._kept:
            picture = QPixmap(size * density)
            picture.setDevicePixelRatio(density)
            picture.fill(QColor(ground))
            with QPainter(picture) as painter:
                painter.setFont(widget.font())
                paint(painter)
            self._kept[key] = picture
        return self._kept[key]


def spare_time_timer(owner: QObject, work: Callable[[], object]) -> QTimer:
    """Once started, it does `work` when the present dot has had time to be painted."""
    return pause_timer(owner, _AFTER_PAINTING_MILLISECONDS, work)
