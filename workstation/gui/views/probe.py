"""The readings of the pixel in question: the one under the cursor, or else the selected dot's."""

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.gui.session import Session
from workstation.workflows.fields.dot_seasons import DotSeason
from workstation.workflows.fields.measuring import FieldEvidence, field_evidence, inset_of
from workstation.workflows.imagery.evidence import Pixel, Reading, readings
from workstation.workflows.imagery.layers.evidence import LayerReading, layer_readings
from workstation.workflows.project.records import Dot
from workstation.workflows.project.segment import Segment

_Readings = tuple[list[Reading], list[LayerReading]]


def _read(segment: Segment | None, pixel: Pixel | None) -> _Readings:
    if segment and segment.acquisitions and pixel:
        return readings(segment, pixel), layer_readings(segment, pixel)
    return [], []


class Probe(QObject):
    """`dot` and `cursor` hold each date's reading, or nothing. `season` is all that is shown of the selected dot."""

    changed = pyqtSignal()

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.season: DotSeason | None = None
        self.cursor: list[Reading] = []
        self.cursor_layers: list[LayerReading] = []
        self.cursor_pixel: Pixel | None = None
        self.field: FieldEvidence | None = None
        self._dot: Dot | None = None
        self._field_read: object = None
        session.segment_changed.connect(self._forget)
        for signal in (session.selection_changed, session.data_changed):
            signal.connect(self._read_field)
            signal.connect(self._read_dot)
        session.seasons.arrived.connect(self._take_season)
        session.selection_changed.connect(self._read_cursor)
        session.cursor_moved.connect(self._read_cursor)

    @property
    def dot(self) -> list[Reading]:
        return self.season.readings if self.season else []

    @property
    def dot_layers(self) -> list[LayerReading]:
        return self.season.layers if self.season else []

    def _forget(self) -> None:
        self.cursor = []
        self.cursor_layers = []
        self.season = self.cursor_pixel = self.field = self._field_read = self._dot = None
        self.changed.emit()

    def _read_dot(self) -> None:
        segment = self._session.segment
        dot = self._session.dot
        self._session.seasons.want("selected", [(segment, dot)] if segment and segment.acquisitions and dot else [])
        self._take_season()

    def _take_season(self) -> None:
        """While the same dot is read again its old season stays, so that nothing flashes. Another dot's never does."""
        segment = self._session.segment
        dot = self._session.dot
        is_same = dot == self._dot
        season = self._session.seasons.get(segment, dot) if segment and dot else None
        if not is_same or season not in (None, self.season):
            self.season = season
            self._dot = dot
            self.changed.emit()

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

    def _read_cursor(self) -> None:
        segment = self._session.segment
        pixel = self._session.cursor
        # A reading under way is left to finish, or a moving cursor would never get one.
        if pixel == self.cursor_pixel or self._session.jobs.is_running("cursor readings"):
            return

        def land(found: _Readings) -> None:
            self.cursor, self.cursor_layers = found
            self.cursor_pixel = pixel
            self.changed.emit()
            self._read_cursor()

        self._session.jobs.start("cursor readings", lambda: _read(segment, pixel), land)
