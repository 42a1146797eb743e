"""The ways in which the image views show radar, elevation and other layers."""

import datetime
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Bytes
from workstation.core.geometry import Window
from workstation.core.imagery import layer_pictures as pictures
from workstation.core.imagery.radar import POLARISATIONS
from workstation.core.words import day_and_month
from workstation.gui.session import Session
from workstation.gui.views.layers import Key
from workstation.gui.views.pictures import PictureSource
from workstation.workflows.imagery.layers.evidence import RATIOS, layer_range, nearest, radar_of
from workstation.workflows.project.records import ExtraLayer, LayerKind
from workstation.workflows.project.segment import Segment

IN_COLOUR = "Radar in colour"
_ASSUMED_PIXEL_METRES = (30.0, 30.0)


@dataclass(frozen=True)
class Look:
    source: PictureSource
    caption: str
    key: Key


def looks_of(segment: Segment) -> list[str]:
    """The titles of those that the segment's layers allow."""
    radar = radar_of(segment)
    looks = [IN_COLOUR] if any(map(_pair_in, radar)) else []
    looks += [f"Radar {band}" for band in POLARISATIONS if any(band in layer.bands for layer in radar)]
    return looks + [_title(layer) for layer in segment.layers if layer.kind is not LayerKind.RADAR]


def shown_look(session: Session) -> str:
    """The layer that was chosen may have been removed since."""
    return session.display.look if session.segment and session.display.look in looks_of(session.segment) else ""


def look_at(segment: Segment, title: str, date: datetime.date) -> Look | None:
    """Radar is shown for the date nearest to `date`."""
    for undated in segment.layers:
        if undated.kind is not LayerKind.RADAR and _title(undated) == title:
            return _undated(segment, undated)
    band = title.removeprefix("Radar ")
    fitting = [radar for radar in radar_of(segment) if (_pair_in(radar) if title == IN_COLOUR else band in radar.bands)]
    if not fitting:
        return None
    layer = nearest(fitting, date)

    def look(name: str, key: Key, render: Callable[[Window], Bytes]) -> Look:
        days = (layer.date - date).days
        gap = f" ({days:+} d)".replace("-", "−") if days else ""
        caption = f"{name} {day_and_month(layer.date)}{gap}"
        return Look(PictureSource((layer.file, title), render), caption, key)

    if title != IN_COLOUR:
        limits = pictures.limits_of(band)
        key = _ramp_key(limits, pictures.GREYS, "dB")
        return look(band, key, lambda window: pictures.tinted(segment.layer_image(layer, window).band(band), limits))
    pair = _pair_in(layer)
    parts = zip((*pair, "/".join(pair)), (pictures.CO_POLAR, pictures.CROSS_POLAR, pictures.RATIO), strict=True)
    names = [f"{name} {low:g} to {high:g} dB".replace("-", "−") for name, (low, high) in parts]
    key = dict(zip(names, ("#ff0000", "#00ff00", "#0000ff"), strict=True))
    return look("radar", key, lambda window: pictures.radar_colours(*segment.layer_image(layer, window).select(pair)))


def _undated(segment: Segment, layer: ExtraLayer) -> Look:
    limits = layer_range(segment, layer)
    is_relief = layer.kind is LayerKind.ELEVATION
    sides = segment.grid.metres_per_pixel or _ASSUMED_PIXEL_METRES

    def render(window: Window) -> Bytes:
        values = segment.layer_image(layer, window).reflectance[0]
        spacing = sides[0] * window.step, sides[1] * window.step
        return pictures.relief(values, limits, spacing) if is_relief else pictures.tinted(values, limits)

    key = _ramp_key(limits, pictures.TERRAIN if is_relief else pictures.GREYS, layer.unit)
    return Look(PictureSource((layer.file, limits), render), layer.name, key)


def _ramp_key(limits: tuple[float, float], ramp: tuple[str, ...], unit: str) -> Key:
    names = [f"{value:.4g} {unit}".replace("-", "−", value < 0) for value in np.linspace(*limits, len(ramp)).tolist()]
    return dict(zip(names[::-1], ramp[::-1], strict=True))


def _pair_in(layer: ExtraLayer) -> tuple[str, ...]:
    return next((pair for pair in RATIOS.values() if set(pair) <= set(layer.bands)), ())


def _title(layer: ExtraLayer) -> str:
    return "Relief" if layer.kind is LayerKind.ELEVATION else f"Layer {layer.name}"
