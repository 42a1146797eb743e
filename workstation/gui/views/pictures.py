"""Pictures of a segment of any size: a coarse one of the whole, and a sharp one of the part in view."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace

import cachetools
import numpy as np
from PyQt6.QtCore import QObject, QRectF, pyqtSignal, pyqtSlot
from PyQt6.QtGui import QImage, QPainter

from workstation.core.arrays import Bytes
from workstation.core.geometry import Window
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.timers import pause_timer
from workstation.workflows.project.derived import Recorded

_WHOLE_PIXELS = 1_200_000
_QUICK_PIXELS = 500_000
_CACHE_BYTES = 96 << 20
_SETTLE_MILLISECONDS = 40


@dataclass(frozen=True)
class PictureSource:
    """`render` gives the colours (rows, cols, 4) of a window, on a worker.

    The `key` tells what is shown. What `render` reads of the project is noted, and a change to that draws it again.
    """

    key: Hashable
    render: Callable[[Window], Bytes] = field(compare=False)
    margin: int = 0
    """How far its windows may reach past the segment."""


_rendered: cachetools.LRUCache[Hashable, Recorded[Bytes]] = cachetools.LRUCache(
    _CACHE_BYTES, lambda colours: colours.value.nbytes
)


def to_image(colours: Bytes) -> QImage:
    height, width, _ = colours.shape
    image = QImage(np.ascontiguousarray(colours).tobytes(), width, height, 4 * width, QImage.Format.Format_RGBA8888)
    return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)


class Picture(QObject):
    changed = pyqtSignal()

    def __init__(self, session: Session, parent: QObject, camera: Camera | None = None) -> None:
        super().__init__(parent)
        self._session = session
        self._camera = camera or session.camera
        self._source: PictureSource | None = None
        self._parts: dict[str, tuple[Window, QImage]] = {}
        self._landed: dict[str, Recorded[Bytes]] = {}
        self._settle = pause_timer(self, _SETTLE_MILLISECONDS, self._sharpen)
        self._camera.moved.connect(self._sharpen_soon)
        session.segment_changed.connect(self._clear)
        session.project_changed.connect(self._release)

    def show(self, source: PictureSource | None) -> None:
        """Turn to another source. The old picture stays until the new one is ready, so that nothing flashes."""
        if source == self._source and all(colours.is_current for colours in self._landed.values()):
            return
        self._source = source
        self._landed.clear()
        self._parts.pop("detail", None)
        for part in ("whole", "detail"):
            self._session.jobs.cancel((id(self), part))
        if source is None:
            self._parts.clear()
            self.changed.emit()
        elif self._parts or self._whole.height * self._whole.width < _QUICK_PIXELS or self._camera.zoom > 0.6:
            self._fetch("whole", self._whole)
            self._sharpen()
        else:
            # An empty view first gets every other pixel, which is all that it can show until it is zoomed.
            self._fetch("whole", replace(self._whole, step=2 * self._whole.step))

    def paint(self, painter: QPainter) -> None:
        """Draw in segment pixels."""
        detail = self._parts.get("detail")
        covered = detail and self._camera.visible.within(detail[0]) == self._camera.visible
        part = detail if covered else self._parts.get("whole")
        if part:
            window, image = part
            # Enlarged pixels stay square: they are the evidence.
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, self._camera.zoom * window.step < 1.5)
            painter.drawImage(QRectF(window.left, window.top, window.width, window.height), image)

    @pyqtSlot()
    def _clear(self) -> None:
        self.show(None)

    @pyqtSlot()
    def _release(self) -> None:
        _rendered.clear()

    @property
    def _whole(self) -> Window:
        return self._camera.grid.whole.grown(self._source.margin if self._source else 0).thinned(_WHOLE_PIXELS)

    def _sharpen_soon(self) -> None:
        if self._source and self._session.segment and self._whole.step > 1:
            self._settle.start()

    def _sharpen(self) -> None:
        camera = self._camera
        step = 2 ** max(math.floor(-math.log2(camera.zoom)), 0)
        if self._source is None or step >= self._whole.step or camera.visible.is_empty:
            return
        held, _ = self._parts.get("detail", (None, None))
        if held is None or held.step != step or camera.visible.within(held) != camera.visible:
            self._fetch("detail", replace(camera.visible.grown(128 * step).within(self._whole), step=step))

    def _fetch(self, part: str, window: Window) -> None:
        source = self._source
        assert source is not None

        key = self._session.segment, source.key, window

        def land(colours: Recorded[Bytes]) -> None:
            _rendered[key] = self._landed[part] = colours
            self._parts[part] = window, to_image(colours.value)
            self.changed.emit()
            self.show(source)  # The project may have changed while this was drawn.
            if part == "whole" and window.step > self._whole.step and source == self._source:
                self._fetch("whole", self._whole)
                self._sharpen()

        known = _rendered.get(key)
        if known and known.is_current:
            land(known)
        else:
            self._session.jobs.start((id(self), part), lambda: Recorded.of(lambda: source.render(window)), land)
