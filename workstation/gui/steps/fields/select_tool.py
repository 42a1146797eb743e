"""Selecting fields, and moving them and their vertices."""

import numpy as np
import pyqtgraph as pg
import shapely
import shapely.affinity
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QPainter, QPen, QTransform

from workstation.core.geometry.editing import dragged, sharing
from workstation.core.geometry.shapes import Point, Shape
from workstation.core.geometry.snapping import Snap, snap
from workstation.gui.session import Session
from workstation.gui.steps.fields.base_tool import FieldTool, Snapping
from workstation.gui.tool import Gesture
from workstation.gui.views.decorations import HALO, INK
from workstation.gui.views.outlines import on_screen
from workstation.workflows.fields import editing
from workstation.workflows.project.records import Field


class SelectTool(FieldTool):
    advice = "Click a field; Shift adds more. Drag it, a corner or an edge. Right-click deletes a corner."

    def __init__(self, session: Session, snapping: Snapping) -> None:
        super().__init__(session, snapping)
        self._held: Snap | None = None
        self._moving: list[Shape] = []

    @property
    def is_busy(self) -> bool:
        return self._held is not None

    @property
    def vertex(self) -> Point | None:
        """The selected field's vertex that the mouse is on."""
        return self.cue.point if self.cue and self.cue.to == "vertex" and self._field and not self._held else None

    def click(self, gesture: Gesture) -> None:
        if self._on_outline(gesture).to and not gesture.shift:
            return
        found = editing.field_at(self.segment, *gesture.point)
        chosen = self.session.selection.fields if gesture.shift else ()
        toggled = [field for field in chosen if field != found]
        if found and found not in chosen:
            toggled.append(found)
        self.session.select(fields=tuple(toggled))

    def double_click(self, gesture: Gesture) -> None:
        field = self._field
        spot = self._on_outline(gesture)
        if field and spot.to == "edge":
            self.edit(lambda segment: editing.insert_vertex(segment, field.id, spot.point))

    def right_click(self, gesture: Gesture) -> None:
        self.hover(gesture)
        self.back()

    def back(self) -> None:
        field = self._field
        vertex = self.vertex
        if field and vertex:
            self.edit(lambda segment: editing.delete_vertex(segment, field.id, vertex))

    def grab(self, gesture: Gesture) -> bool:
        """Only the one selected field can be taken hold of; elsewhere a drag pans."""
        field = self._field
        spot = self._on_outline(gesture)
        if field is None or not (spot.to or field.shape.intersects(shapely.Point(spot.point))):
            return False
        self._held = spot
        self._moving = [field.shape]
        if spot.to:
            shared = sharing(editing.coverage_of(self.segment, proposed=field.proposed), spot.point)
            self._moving = [shape for other, shape in shared.items() if other == field.id or not gesture.shift]
        return True

    def hover(self, gesture: Gesture) -> None:
        if self._held is None:
            self.cue = self._on_outline(gesture)
            self.preview()
        elif self._held.to:
            to = self.snapped(gesture, avoiding=self._held.point)
            self.preview(*(dragged(shape, self._held.point, to) for shape in self._moving))
        else:
            self.preview(shapely.affinity.translate(self._moving[0], *np.subtract(gesture.point, self._held.point)))

    def drop(self, gesture: Gesture) -> None:
        field = self._field
        held = self._held
        alone = len(self._moving) == 1
        if field is None or held is None:
            return
        if held.to:
            to = self.snapped(gesture, avoiding=held.point)
            self.edit(lambda segment: editing.move_vertex(segment, field.id, held.point, to, alone=alone))
        else:
            by = gesture.point[0] - held.point[0], gesture.point[1] - held.point[1]
            self.edit(lambda segment: editing.move_field(segment, field.id, by))

    def cancel(self) -> None:
        self._held = None
        super().cancel()

    def paint(self, painter: QPainter, transform: QTransform) -> None:
        """Handles go on the edited field only."""
        field = self._field
        if field and self._held is None:
            points = shapely.get_coordinates(field.shape)
            handles = pg.functions.create_qpolygonf(len(points))
            pg.functions.ndarray_from_qpolygonf(handles)[:] = on_screen(points, transform)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            for colour, size in ((HALO, 7), (INK, 5)):
                painter.setPen(QPen(colour, size, cap=Qt.PenCapStyle.SquareCap))
                painter.drawPoints(handles)
        super().paint(painter, transform)

    @property
    def _field(self) -> Field | None:
        fields = self.session.fields
        return fields[0] if len(fields) == 1 else None

    def _on_outline(self, gesture: Gesture) -> Snap:
        field = self._field
        return snap(gesture.point, [field.shape] if field else [], 0.75 * self.reach)
