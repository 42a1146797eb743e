"""What the status bar says of the pixel in question."""

import datetime
import math

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.imagery import Quality
from workstation.core.words import day_and_month
from workstation.gui.session import Session
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.probe import Probe
from workstation.workflows.imagery.evidence import Pixel, Reading
from workstation.workflows.imagery.layers.evidence import LayerReading
from workstation.workflows.project.records import LayerKind
from workstation.workflows.project.segment import Segment

_MOST_BANDS_READ_OUT = 7


class Readout(QObject):
    changed = pyqtSignal(str)

    def __init__(self, session: Session, probe: Probe) -> None:
        super().__init__(session)
        self._session = session
        self._probe = probe
        probe.changed.connect(self._read_out)
        session.display_changed.connect(self._read_out)

    def _read_out(self) -> None:
        segment = self._session.segment
        self.changed.emit("   ·   ".join(self._parts(segment)) if segment else "")

    def _parts(self, segment: Segment) -> list[str]:
        probe = self._probe
        display = self._session.display
        dot = self._session.dot
        pixel = probe.cursor_pixel or ((dot.row, dot.col) if dot else None)
        if pixel is None:
            return []
        if not segment.acquisitions:
            return _place(segment, pixel)
        reading = next((reading for reading in probe.cursor or probe.dot if reading.date == display.active), None)
        if reading is None:
            return []
        date, *optical = _values(reading)
        layers = _layer_values(probe.cursor_layers if probe.cursor else probe.dot_layers, reading.date)
        # What is on show comes first, since a narrow window cuts off the end.
        return [*_place(segment, pixel), date, *(layers + optical if display.look else optical + layers)]


def _place(segment: Segment, pixel: Pixel) -> list[str]:
    parts = [f"Row {pixel[0]}, column {pixel[1]}"]
    grid = segment.grid
    (x,), (y,) = grid.to_map([pixel[0] + 0.5], [pixel[1] + 0.5], LONGITUDE_LATITUDE if grid.crs else None)
    if grid.crs:
        parts.append(f"{abs(y):.5f}° {'NS'[int(y < 0)]}, {abs(x):.5f}° {'EW'[int(x < 0)]}")
    elif grid.has_coordinates:
        parts.append(f"x {x:.1f}, y {y:.1f}")
    return parts


def _layer_values(readings: list[LayerReading], date: datetime.date) -> list[str]:
    """The radar nearest to `date`, and the layers that have none."""
    radar = [reading for reading in readings if reading.layer.kind is LayerKind.RADAR]
    parts = [_radar_values(min(radar, key=lambda reading: abs(reading.layer.date - date)))] if radar else []
    for reading in readings:
        layer = reading.layer
        if layer.kind is not LayerKind.RADAR and not math.isnan(reading.values[layer.name]):
            parts.append(f"{layer.name} {reading.values[layer.name]:.4g} {layer.unit}")
    return parts


def _radar_values(reading: LayerReading) -> str:
    values = "  ".join(f"{band} {value:.1f}" for band, value in reading.values.items() if not math.isnan(value))
    return f"{day_and_month(reading.layer.date)} {f'{values} dB' if values else 'no radar'}"


def _values(reading: Reading) -> list[str]:
    fault = "" if reading.quality is Quality.CLEAR else f" ({reading.quality.name.lower().replace('_', ' ')})"
    if reading.doubt:
        fault = f" (looks like {reading.doubt})"
    if math.isnan(reading.green_number):
        return [date_text(reading.date) + fault]
    bands = "  ".join(f"{band} {value:.3f}" for band, value in list(reading.reflectance.items())[:_MOST_BANDS_READ_OUT])
    return [date_text(reading.date) + fault, f"green number {round(reading.green_number)}", bands]
