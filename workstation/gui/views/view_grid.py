"""The views, laid out to fill their space. Any of them can have all of it, or move to a window of its own."""

import math
from dataclasses import replace
from functools import partial

from PyQt6.QtCore import QRect, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.signature import UNDATED
from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.camera import FollowingCamera
from workstation.gui.commands import Command
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.commands import next_after
from workstation.gui.views.decorations import Marker
from workstation.gui.views.image_view import ImageView
from workstation.gui.views.layer_looks import shown_look
from workstation.gui.views.stage import BACKDROP, Pane, Slot, Stage
from workstation.gui.views.view import View
from workstation.gui.views.view_window import ViewWindow
from workstation.workflows.labels.standing import verdicts

_GAP = 3


class ViewGrid(QWidget):
    rearranged = pyqtSignal()

    def __init__(self, session: Session, backdrop: Backdrop) -> None:
        super().__init__()
        self._session = session
        self._backdrop = backdrop
        self._shown: object = None
        self._panes: list[Pane] = []
        self._markers: list[Marker] = []
        self._active_row = 0
        self.is_enlarged = False
        self.windows: list[ViewWindow] = []
        camera = session.camera
        cameras = camera, FollowingCamera(camera, self), FollowingCamera(camera, self, magnifies=True)
        self._stages = [self._linked(Stage(session, each, backdrop, self)) for each in cameras]
        self.setMinimumSize(320, 200)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        session.segment_changed.connect(self._forget)
        session.project_changed.connect(self._gather)
        for signal in (session.display_changed, session.data_changed, session.selection_changed, backdrop.switched):
            signal.connect(self._refresh)
        self._refresh()

    @property
    def all_views(self) -> list[View]:
        """Those in the grid, with the backdrop's."""
        return [view for stage in self._stages for view in stage.views]

    @property
    def views(self) -> list[ImageView]:
        return [view for view in self.all_views if isinstance(view, ImageView)]

    def commands(self) -> list[Command]:
        command = partial(Command, menu="View", section="views")
        return [
            command("next view", "Make the next view active", self._pick_next, keys=("Ctrl+Right",)),
            command(
                "enlarge",
                "Enlarge the active view",
                self._toggle_enlarged,
                keys=("Ctrl+E",),
                icon="enlarge",
                checked=lambda: self.is_enlarged,
            ),
            command(
                "own window",
                "Active view in its own window",
                self._toggle_window,
                keys=("Ctrl+Shift+O",),
                icon="window",
                tip="For a second monitor. Close the window to bring the view back.",
                checked=lambda: self._window_of(self._active) is not None,
            ),
        ]

    def shrink(self) -> None:
        """Show all the views again."""
        self.is_enlarged = False
        self._rearrange()

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self._lay_out(anew=False)

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme().window))
            if self._session.project and not self._session.project.segments:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Drop images here to start a segment.")
            elif self._session.project and not self._session.segment:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Looking through the imagery…")
            elif self._panes and not self.all_views:
                painter.drawText(self.rect(), Qt.AlignmentFlag.AlignCenter, "Each view is in a window of its own.")

    @property
    def _active(self) -> Slot:
        display = self._session.display
        if self._active_row == BACKDROP.row and self._backdrop.is_on:
            return BACKDROP
        row = max(self._active_row, 0) if display.two_rows and display.dates else 0
        return Slot(row, display.dates.index(display.active) if display.active in display.dates else 0)

    def _linked(self, stage: Stage) -> Stage:
        stage.picked.connect(self._pick)
        stage.enlarging.connect(self._toggle_enlarged)
        stage.moving_out.connect(self._toggle_window)
        return stage

    def _pick(self, slot: Slot) -> None:
        self._active_row = slot.row
        if slot != BACKDROP and self._session.display.dates:
            self._session.show(active=self._session.display.dates[slot.column])
        self._rearrange()

    def _pick_next(self) -> None:
        self._pick(next_after(self._active, [pane.slot for pane in self._panes]))

    def _toggle_enlarged(self) -> None:
        window = self._window_of(self._active)
        if window is None:
            self.is_enlarged = not self.is_enlarged
        else:
            window.setWindowState(window.windowState() ^ Qt.WindowState.WindowMaximized)
        self._rearrange()

    def _toggle_window(self) -> None:
        window = self._window_of(self._active)
        if window is None:
            window = self._window_of(None) or self._new_window()
            window.slot = self._active
        else:
            window.slot = None
        self.shrink()

    def _window_of(self, slot: Slot | None) -> ViewWindow | None:
        return next((window for window in self.windows if window.slot == slot), None)

    def _new_window(self) -> ViewWindow:
        window = ViewWindow(self._session, self._backdrop, self.window() or self, len(self.windows))
        self._linked(window.stage)
        window.closed.connect(self._rearrange)
        self.windows.append(window)
        return window

    def _gather(self) -> None:
        for window in self.windows:
            window.slot = None
        self.shrink()

    def _forget(self) -> None:
        self._shown = None

    def _rearrange(self) -> None:
        self._refresh()
        self.rearranged.emit()

    def _refresh(self) -> None:
        session = self._session
        project = session.project
        state = (
            (session.segment, project and (project.revision, project.analyst), session.habits),
            (session.display, session.selection, self._backdrop.is_on),
            (self._active, self.is_enlarged, [window.slot for window in self.windows]),
        )
        if state == self._shown:
            return
        self._shown = state
        self._markers = self._dot_markers() if session.display.dots else []
        self._panes = self._wanted_panes() if session.segment else []
        self._lay_out(anew=True)
        for window in self.windows:
            pane = next((pane for pane in self._panes if pane.slot == window.slot), None)
            window.present(pane, self._markers)
            # Between two segments the window stays where it is.
            window.setVisible(pane is not None or (window.slot is not None and session.segment is None))

    def _wanted_panes(self) -> list[Pane]:
        display = self._session.display
        first = display.product if display.product != "kraus" else "product-1"
        rows = [(first, ""), ("kraus", "")] if display.two_rows else [(display.product, "")]
        if shown_look(self._session):
            rows = ([(display.product, "")] if display.two_rows else []) + [(display.product, display.look)]
        panes = [
            Pane(Slot(row, column), date, product, look)
            for row, (product, look) in enumerate(rows)
            for column, date in enumerate(display.dates)
        ]
        if not self._session.require_segment().acquisitions:
            panes = [Pane(Slot(0, 0), UNDATED)]
        panes += [Pane(BACKDROP)] if self._backdrop.is_on else []
        active = self._active if len(panes) > 1 else None
        return [replace(pane, is_active=pane.slot == active) for pane in panes]

    def _dot_markers(self) -> list[Marker]:
        segment = self._session.segment
        if segment is None:
            return []
        colours = {crop.id: QColor(crop.colour) for crop in segment.project.legend}
        classes = verdicts(segment, visible=True)
        return [Marker(dot.id, dot.row, dot.col, colours.get(classes.get(dot.id, 0))) for dot in segment.dots]

    def _lay_out(self, *, anew: bool) -> None:
        """Unless `anew`, only the space has changed."""
        panes = [pane for pane in self._panes if self._window_of(pane.slot) is None]
        if not (panes and self.all_views):
            self.update()  # The text that stands in for the views would stay in the gaps between them.
        cells = self._cells(panes) if panes else []
        # The first stage has the session's camera, the second the views of another size, and the third the enlarged.
        alike = sum(cell.size() == cells[0].size() for cell in cells)
        groups = [(panes[:alike], cells[:alike]), (panes[alike:], cells[alike:]), ([], [])]
        if self.is_enlarged and panes:
            self._session.camera.set_viewport(cells[0].size())
            enlarged = next((pane for pane in panes if pane.slot == self._active), panes[0])
            groups = [([], []), ([], []), ([enlarged], [self.rect()])]
        for stage, (own_panes, own_cells) in zip(self._stages, groups, strict=True):
            if anew or len(own_panes) != len(stage.views):
                stage.show(own_panes, self._markers)
            stage.place(own_cells, with_scale=stage is not self._stages[1])

    def _cells(self, panes: list[Pane]) -> list[QRect]:
        """No cell is left empty: the views of a shorter last row are wider."""
        dated = sum(pane.date is not None for pane in panes)
        if self._session.display.two_rows and 0 < dated == 2 * len(self._session.display.dates):
            columns = dated // 2
            if dated == len(panes):
                return _tiled(self.rect(), dated, columns)
            beside = QRect(self.rect())
            beside.setLeft(self.width() * columns // (columns + 1))
            return [*_tiled(QRect(0, 0, beside.left() - _GAP, self.height()), dated, columns), beside]
        grid = self._session.camera.grid
        shape = min(max(grid.width / grid.height, 0.9), 1.1)

        def merit(columns: int) -> float:
            """Close-ups want views that are nearly square. The shape of the segment tips the balance."""
            cell = _tiled(self.rect(), len(panes), columns)[0]
            return min(cell.width() / shape, cell.height()) + 0.3 * min(cell.width(), cell.height())

        return _tiled(self.rect(), len(panes), max(range(1, len(panes) + 1), key=merit))


def _tiled(area: QRect, count: int, columns: int) -> list[QRect]:
    rows = math.ceil(count / columns)
    height = (area.height() + _GAP) // rows
    cells = []
    for index in range(count):
        row, column = divmod(index, columns)
        width = (area.width() + _GAP) // min(columns, count - row * columns)
        cells.append(QRect(column * width, row * height, width - _GAP, height - _GAP))
    return cells
