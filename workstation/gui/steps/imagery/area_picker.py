"""Choosing the part of the imagery that becomes the segment."""

import re
from pathlib import Path

import numpy as np
import shapely
from PyQt6.QtCore import QPointF, QRectF, QSizeF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QImage, QMouseEvent, QPainter, QPainterPath, QPaintEvent, QPen
from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.arrays import Bytes
from workstation.core.errors import InputError, WorkstationError
from workstation.core.geometry import Grid, Window
from workstation.gui.theme import theme
from workstation.gui.views.pictures import to_image
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import note, plain_tip, push_button, row
from workstation.workflows.imagery.framing import Area

_SIDE = 290
_CLASSIC_METRES = 5 * 1852, 6 * 1852
_LEAST_DRAG = 4


class AreaPreview(QWidget):
    """The imagery, dimmed outside the segment. `boxed` gives the `Window` of its grid that was dragged or clicked."""

    boxed = pyqtSignal(Window)

    def __init__(self) -> None:
        super().__init__()
        self.grid: Grid | None = None
        self.box: Window | None = None
        self._image = QImage()
        self._pressed = QPointF()
        self.setFixedSize(_SIDE, _SIDE)
        self.setCursor(Qt.CursorShape.CrossCursor)
        self.setToolTip(plain_tip("Product 1 of the selected files. With the right bands, growing crops are red."))

    def show_picture(self, colours: Bytes | None, grid: Grid | None) -> None:
        self._image = QImage() if colours is None else to_image(colours)
        self.grid = grid
        self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().surround))
            if self.grid is None:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "No preview yet")
                return
            painter.drawImage(self._on_screen(self.grid, self.grid.whole), self._image)
            if self.box and not self.box.is_empty:
                outside = QPainterPath()
                outside.addRect(QRectF(self.rect()))
                box = self._on_screen(self.grid, self.box)
                outside.addRect(box)
                painter.fillPath(outside, QColor(0, 0, 0, 130))
                painter.setPen(QPen(QColor("white"), 1.5))
                painter.drawRect(box)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event:
            self._pressed = event.position()

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        if event and self.grid and (event.position() - self._pressed).manhattanLength() >= _LEAST_DRAG:
            self.box = self._window_to(self.grid, event.position())
            self.update()

    def mouseReleaseEvent(self, event: QMouseEvent | None) -> None:
        if event and self.grid:
            window = self._window_to(self.grid, event.position())
            if not window.is_empty:
                self.boxed.emit(window)

    def _window_to(self, grid: Grid, position: QPointF) -> Window:
        frame = self._on_screen(grid, grid.whole)
        box = QRectF(*((corner - frame.topLeft()) * grid.width / frame.width() for corner in (self._pressed, position)))
        if (position - self._pressed).manhattanLength() < _LEAST_DRAG:
            height, width = np.round(np.divide(_CLASSIC_METRES, grid.metres_per_pixel or np.inf)).astype(int).tolist()
            return Window(round(box.y() - height / 2), round(box.x() - width / 2), height, width).within(grid.whole)
        box = box.normalized()
        return Window.spanning(box.top(), box.left(), box.bottom(), box.right()).within(grid.whole)

    def _on_screen(self, grid: Grid, window: Window) -> QRectF:
        scale = _SIDE / max(grid.shape)
        corner = QPointF(_SIDE - scale * grid.width, _SIDE - scale * grid.height) / 2
        return QRectF(corner + QPointF(window.left, window.top) * scale, QSizeF(window.width, window.height) * scale)


class AreaPicker(QWidget):
    """By a box on its `preview`, by coordinates, or from a file of polygons. Its `size_note` says what results."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.area: Area | None = None
        self.problem: WorkstationError | None = None
        self.preview = AreaPreview()
        self.size_note = note()
        self.bounds = QLineEdit()
        self.bounds.setPlaceholderText("All of it, or west south east north")
        self.bounds.setToolTip(plain_tip("In degrees, or in the imagery's own coordinates."))
        self.bounds.setClearButtonEnabled(True)
        self.bounds.textEdited.connect(self._typed)
        self.preview.boxed.connect(self._boxed)
        self.setLayout(row(self.bounds, push_button("Polygon…", self._ask_for_polygon)))

    def show_picture(self, colours: Bytes | None, grid: Grid | None) -> None:
        self.preview.show_picture(colours, grid)
        self._describe()

    def take_polygon(self, path: Path | None) -> None:
        if path:
            self.bounds.setText(path.name)
            try:
                self._choose(Area.from_file(path))
            except WorkstationError as error:
                self._choose(None, error)

    def _ask_for_polygon(self) -> None:
        self.take_polygon(files.ask_file(self, "The segment's outline", files.POLYGONS))

    def _typed(self, text: str) -> None:
        # Commas part the numbers, unless something else does.
        words = re.split(r"[;\s]+", text.strip()) if re.search(r";|\d\s+[-−\d]", text) else text.split(",")
        try:
            west, south, east, north = (float(word.strip(", ").replace(",", ".").replace("−", "-")) for word in words)
            self._choose(Area.within((west, south, east, north)))
        except InputError as error:
            self._choose(None, error)
        except ValueError:
            problem = InputError("The area is not four numbers.", "Give west, south, east and north, or nothing.")
            self._choose(None, problem if text.strip() else None)

    def _boxed(self, window: Window) -> None:
        grid = self.preview.grid
        if grid:
            xs, ys = grid.to_map([window.top, window.bottom], [window.left, window.right])
            box = shapely.box(xs.min(), ys.min(), xs.max(), ys.max())
            self.bounds.setText(" ".join(f"{edge:.9g}" for edge in box.bounds))
            self._choose(Area(box, grid.crs, marks_outside=False))

    def _choose(self, area: Area | None, problem: WorkstationError | None = None) -> None:
        self.area = area
        self.problem = problem
        self._describe()
        self.changed.emit()

    def _describe(self) -> None:
        grid = self.preview.grid
        self.preview.box = self.area.window_on(grid, grid.whole) if grid and self.area else None
        self.preview.update()
        self.size_note.setText(_size_text(grid, self.preview.box or grid.whole) if grid else "")


def _size_text(grid: Grid, window: Window) -> str:
    if window.is_empty:
        return "The area lies outside this imagery."
    pixels = f"{window.width:,} × {window.height:,} pixels"
    metres = grid.metres_per_pixel
    if not metres:
        return f"{pixels}. Drag a box to cut it."
    ground = f"{window.width * metres[1] / 1000:.3g} × {window.height * metres[0] / 1000:.3g} km"
    return f"{pixels}, {ground}. Drag a box to cut it, or click for 5 × 6 nautical miles."
