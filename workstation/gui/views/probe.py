"""The readings of the pixel in question: the one under the cursor, or else the selected dot's."""

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.gui.session import Session
from workstation.workflows.clusters.evidence import lit_curve
from workstation.workflows.fields.measuring import FieldEvidence, field_evidence, inset_of
from workstation.workflows.imagery.evidence import Curve, Pixel, Reading, readings
from workstation.workflows.imagery.layers.evidence import LayerReading, layer_readings
from workstation.workflows.project.segment import Segment

_Readings = tuple[list[Reading], list[LayerReading]]


def _read(segment: Segment | None, pixel: Pixel | None) -> _Readings:
    return (
        (readings(segment, pixel), layer_readings(segment, pixel))
        if segment and segment.acquisitions and pixel
        else ([], [])
    )


class Probe(QObject):
    """`dot` and `cursor` hold each date's reading, or nothing. `lit` is the curve of the lit pixels."""

    changed = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.dot: list[Reading] = []
        self.cursor: list[Reading] = []
        self.dot_layers: list[LayerReading] = []
        self.cursor_layers: list[LayerReading] = []
        self.cursor_pixel: Pixel | None = None
        self.field: FieldEvidence | None = None
        self.lit: Curve | None = None
        self._field_read: object = None
        self._lit_read: object = None
        session.selection_changed.connect(self._read_lit)
        session.data_changed.connect(self._read_lit)
        session.selection_changed.connect(self._read_field)
        session.data_changed.connect(self._read_field)
        session.segment_changed.connect(self._forget)
        session.selection_changed.connect(self._read_dot)
        session.cursor_moved.connect(self._read_cursor)

    def _forget(self) -> None:
        self.dot, self.cursor, self.cursor_pixel = [], [], None
        self.dot_layers, self.cursor_layers = [], []
        self.field = self._field_read = self.lit = self._lit_read = None
        self.changed.emit()

    def _read_dot(self) -> None:
        segment, dot = self._session.segment, self._session.dot

        def land(found: _Readings) -> None:
            self.dot, self.dot_layers = found
            self._read_cursor()
            self.changed.emit()

        self._session.jobs.start("dot readings", lambda: _read(segment, (dot.row, dot.col) if dot else None), land)

    def _read_field(self) -> None:
        segment = self._session.segment
        field = next(iter(self._session.fields), None) if segment and segment.acquisitions else None

        def land(found: FieldEvidence | None) -> None:
            self.field = found
            self.changed.emit()

        basis = (field, inset_of(segment.project), segment.designated()) if segment and field else None
        if basis != self._field_read:
            self._field_read = basis
            self._session.jobs.start(
                "field evidence", lambda: field_evidence(segment, field) if segment and field else None, land
            )

    def _read_lit(self) -> None:
        segment, lit = self._session.segment, self._session.selection.lit

        def land(found: Curve | None) -> None:
            self.lit = found
            self.changed.emit()

        basis = (lit, segment.project.revision) if segment and lit else None
        if basis != self._lit_read:
            self._lit_read = basis
            self._session.jobs.start("lit curve", lambda: lit_curve(segment, lit) if segment and lit else None, land)

    def _read_cursor(self) -> None:
        segment, pixel = self._session.segment, self._session.cursor
        # A reading under way is left to finish, or a moving cursor would never get one.
        if pixel == self.cursor_pixel or self._session.jobs.is_running("cursor readings"):
            return

        def land(found: _Readings) -> None:
            (self.cursor, self.cursor_layers), self.cursor_pixel = found, pixel
            self.changed.emit()
            self._read_cursor()

        self._session.jobs.start("cursor readings", lambda: _read(segment, pixel), land)
