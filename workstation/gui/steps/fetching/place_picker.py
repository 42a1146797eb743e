"""Choosing where a new segment lies: by text, from a file, or on the map."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QLineEdit, QToolButton, QWidget

from workstation.core.errors import WorkstationError
from workstation.core.geometry.shapes import Shape
from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.backdrop.dialog import BackdropDialog
from workstation.gui.session import Session
from workstation.gui.steps.fetching.world_map import WorldMap
from workstation.gui.theme import icon
from workstation.gui.timers import pause_timer
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, label, plain_tip, push_button, row, shrinkable
from workstation.gui.widgets.forms import real_number
from workstation.workflows.imagery.locations import USUAL_SIDE, Location, locate

_FORMS = (
    "A point, with the latitude first: 38.51, -98.76 or 38°30'36\"N 98°45'36\"W.\n"
    "A link to Google Maps, OpenStreetMap, Bing, Apple Maps or the Copernicus Browser.\n"
    "A box in degrees: west south east north."
)
_PROMPT = "Paste coordinates or a map link"
_HOW = "Or click the map. Drag to move it, and scroll to zoom."
_TYPING_MILLISECONDS = 400
_ZOOM_STEP = 2


class PlacePicker(QWidget):
    """The text is the one record of the place: the map and the file button only write it."""

    edited = pyqtSignal()
    located = pyqtSignal()
    """The text has been read, and gave a `location`."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.location: Location | None = None
        self._then: Callable[[], object] | None = None
        self.text = QLineEdit()
        self.text.setPlaceholderText(_PROMPT)
        self.text.setToolTip(plain_tip(_FORMS))
        self.text.setClearButtonEnabled(True)
        self.side = real_number(USUAL_SIDE / 1000, 0.1, 100, "The side of the square around a point.")
        self.side.setDecimals(1)
        self.side.setSuffix(" km")
        self.backdrop = Backdrop(session, self)
        self.map = WorldMap(self.backdrop)
        self.about = shrinkable(label(_HOW, "muted"))
        self._pause = pause_timer(self, _TYPING_MILLISECONDS, self._read)
        self._box = self._tool("rectangle", "Draw a box, as Shift and a drag do", self._take_tool, checkable=True)
        self._tiles = self._tool("backdrop", "Show a tile service", self._switch_tiles, checkable=True)
        self._lay_out()
        self.text.textEdited.connect(self._typed)
        self.side.valueChanged.connect(self._typed)
        self.map.clicked.connect(lambda x, y: self.write(f"{y:.4f}, {x:.4f}", moves_map=False))
        self.map.boxed.connect(self._boxed)

    def reader(self) -> Callable[[], Location]:
        """Work that reads the place as it now stands. A file may take a while."""
        return partial(locate, self.text.text(), 1000 * self.side.value())

    def write(self, text: str, *, moves_map: bool = True) -> None:
        self.text.setText(text)
        self.edited.emit()
        self._read(moves_map=moves_map)

    def take_polygon(self, path: Path | None) -> None:
        if path:
            self.write(str(path))

    def when_read(self, then: Callable[[], object]) -> None:
        """Do something once the text has been read, without waiting for a pause in the typing."""
        if self._pause.isActive() or self._session.jobs.is_running(id(self)):
            self._then = then
            self._read()
        else:
            then()

    def show_segment(self, ground: Shape | None) -> None:
        """Mark an existing segment in place of the text's place, or else let go of it."""
        self.map.mark(ground)
        self.about.setText("Another place would start a new segment." if ground else _HOW)
        self.text.setPlaceholderText("That of the segment" if ground else _PROMPT)
        if ground:
            self._pause.stop()
            self._session.jobs.cancel(id(self))
            self.text.clear()
            self.map.fit()

    def stop(self) -> None:
        self._pause.stop()
        self._session.jobs.cancel(id(self))
        self.backdrop.turn(on=False)

    def _lay_out(self) -> None:
        polygon = push_button("Polygon…", self._ask_for_polygon)
        camera = self.map.camera
        tools = row(
            self.about,
            self._tool("zoom-in", "Zoom in", lambda: camera.zoom_by(_ZOOM_STEP)),
            self._tool("zoom-out", "Zoom out", lambda: camera.zoom_by(1 / _ZOOM_STEP)),
            self._tool("fit", "Go to the place", self.map.fit),
            self._box,
            self._tiles,
            spacing=2,
        )
        tools.setStretch(0, 1)
        layout = column(row(label("Place"), self.text, self.side, polygon), self.map, tools)
        layout.setStretch(1, 1)
        self.setLayout(layout)

    def _tool(self, icon_name: str, tip: str, act: Callable[[], object], *, checkable: bool = False) -> QToolButton:
        button = QToolButton()
        button.setIcon(icon(icon_name))
        button.setToolTip(tip)
        button.setAccessibleName(tip.partition(",")[0])
        button.setCheckable(checkable)
        button.clicked.connect(lambda: act())
        return button

    def _ask_for_polygon(self) -> None:
        self.take_polygon(files.ask_file(self, "The segment's outline", files.POLYGONS))

    def _take_tool(self) -> None:
        self.map.draws_box = self._box.isChecked()

    def _switch_tiles(self) -> None:
        """The service is always asked for, so that the user sees who will learn of the place."""
        self._tiles.setChecked(False)
        if self.backdrop.is_on:
            self.backdrop.turn(on=False)
        else:
            dialog = BackdropDialog(self, self._session, self.backdrop)
            dialog.accepted.connect(lambda: self._tiles.setChecked(True))
            dialog.open()

    def _boxed(self, *bounds: float) -> None:
        self._box.setChecked(False)
        self._take_tool()
        self.write(" ".join(f"{edge:.4f}" for edge in bounds), moves_map=False)

    def _typed(self) -> None:
        self.edited.emit()
        self._pause.start()

    def _read(self, *, moves_map: bool = True) -> None:
        self._pause.stop()
        self._session.jobs.start(id(self), self.reader(), partial(self._show, moves_map), failed=self._refuse)

    def _show(self, moves_map: bool, location: Location) -> None:
        self.location = location
        self.side.setEnabled(location.is_around_point)
        width, height = (f"{metres / 1000:,.1f}" for metres in location.metres)
        self.about.setText(f"{width} × {height} km ({location.name})")
        self.map.mark(location.shape)
        if moves_map:
            self.map.fit()
        self.located.emit()
        self._go_on()

    def _refuse(self, error: WorkstationError) -> None:
        """The remedy waits until the user goes on, since the text may only be unfinished."""
        self.location = None
        self.side.setEnabled(True)
        self.about.setText(error.cause if self.text.text().strip() else _HOW)
        self.map.mark(None)
        self._go_on()

    def _go_on(self) -> None:
        then = self._then
        self._then = None
        if then:
            then()
