"""What the status bar says of the pixel in question."""

import datetime
import math

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.imagery import Quality
from workstation.gui.session import Session
from workstation.gui.views.image_view import date_text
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
        self._session, self._probe = session, probe
        probe.changed.connect(self._read_out)
        session.display_changed.connect(self._read_out)

    def _read_out(self) -> None:
        session, probe, dot = self._session, self._probe, self._session.dot
        pixel, readings = (
            (probe.cursor_pixel, probe.cursor) if probe.cursor else (dot and (dot.row, dot.col), probe.dot)
        )
        reading = next((it for it in readings if it.date == session.display.active), None)
        parts = [*_place(session.segment, pixel), *_values(reading)] if session.segment and pixel and reading else []
        if parts and reading:
            # What is on show comes first, since a narrow window cuts off the end.
            place = -2 if session.display.look and not math.isnan(reading.green_number) else len(parts)
            parts[place:place] = _layer_values(probe.cursor_layers if probe.cursor else probe.dot_layers, reading.date)
        if session.segment and not session.segment.acquisitions and (pixel := probe.cursor_pixel or pixel):
            parts = _place(session.segment, pixel)
        self.changed.emit("   ·   ".join(parts))


def _place(segment: Segment, pixel: Pixel) -> list[str]:
    parts, grid = [f"Row {pixel[0]}, column {pixel[1]}"], segment.grid
    (x,), (y,) = grid.to_map([pixel[0] + 0.5], [pixel[1] + 0.5], LONGITUDE_LATITUDE if grid.crs else None)
    if grid.crs:
        parts.append(f"{abs(y):.5f}° {'NS'[int(y < 0)]}, {abs(x):.5f}° {'EW'[int(x < 0)]}")
    elif grid.has_coordinates:
        parts.append(f"x {x:.1f}, y {y:.1f}")
    return parts


def _layer_values(readings: list[LayerReading], date: datetime.date) -> list[str]:
    """The radar nearest to `date`, and the layers that have none."""
    radar = [it for it in readings if it.layer.kind is LayerKind.RADAR]
    parts = []
    for it in sorted(radar, key=lambda it: abs(it.layer.date - date))[:1]:
        values = "  ".join(f"{band} {value:.1f}" for band, value in it.values.items() if not math.isnan(value))
        parts.append(f"{it.layer.date.day} {it.layer.date:%b} {f'{values} dB' if values else 'no radar'}")
    others = ((it.layer, it.values[it.layer.name]) for it in readings if it.layer.kind is not LayerKind.RADAR)
    return parts + [f"{layer.name} {value:.4g} {layer.unit}" for layer, value in others if not math.isnan(value)]


def _values(reading: Reading) -> list[str]:
    fault = "" if reading.quality is Quality.CLEAR else f" ({reading.quality.name.lower().replace('_', ' ')})"
    if reading.doubt:
        fault = f" (looks like {reading.doubt})"
    if math.isnan(reading.green_number):
        return [date_text(reading.date) + fault]
    bands = "  ".join(f"{band} {value:.3f}" for band, value in list(reading.reflectance.items())[:_MOST_BANDS_READ_OUT])
    return [date_text(reading.date) + fault, f"green number {round(reading.green_number)}", bands]
