"""Bringing radar, elevation and other layers onto a segment's grid."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import radar
from workstation.core.imagery.image import INDEXES, SPECTRAL_ROLES
from workstation.core.legend import name_key, tidy_name
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.core.signature import UNDATED, Channel
from workstation.core.words import counted
from workstation.formats.rasters.aligned import check_alignable, overlaps, pixels_across, read_aligned
from workstation.formats.rasters.discovery import find_rasters
from workstation.formats.rasters.files import RasterFile, files_held_open
from workstation.formats.rasters.network import network_allowed
from workstation.formats.rasters.radar import RadarBand, is_radar, named_units, radar_alone, radar_files
from workstation.store.records import ExtraLayer, LayerKind, LayerUse
from workstation.workflows.imagery.layers.writing import LayerWriter, check_speckle, layer_writer
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_dates, as_paths
from workstation.workflows.project.segment import Segment

RADAR = LayerKind.RADAR.value
_PLAUSIBLE_DECIBELS = (-40, 5)
# A layer is scaled to about the mean and the spread that the optical bands have, in counts.
_USUAL_COUNTS = 40
_USUAL_SPREAD_COUNTS = 5
_LEAST_METRES_A_COUNT = 1.0


def add_layer(
    segment: Segment,
    sources: AnyPath | Iterable[AnyPath],
    name: str | None = None,
    *,
    bands: Sequence[str] = (),
    dates: Sequence[AnyDate] = (),
    units: str | None = None,
    scale: float | None = None,
    speckle: int | None = None,
    allow_network: bool = False,
) -> None:
    """Add radar, elevation or another raster as extra channels. One of the same name and date is replaced.

    Args:
        segment: The segment.
        sources: The rasters, or folders of them.
        name: "radar", "elevation" or any other name. Radar that can be told from its files needs none.
        bands: Radar's polarisations, such as "VV" and "VH". They are guessed unless stated.
        dates: Radar's dates. They are guessed unless stated.
        units: For radar "db", "power" or "amplitude", guessed unless stated. For other layers it is free text.
        scale: A factor for the stored values.
        speckle: As for `set_layer`.
        allow_network: Whether a file may keep its pixels on a server, as a virtual raster can.
    """
    with network_allowed(allow_network):
        rasters = find_rasters(as_paths(sources))
    if not rasters:
        raise InputError("No file is given for the layer.", "Choose a raster.")
    if scale is not None and not 0 < abs(scale) < math.inf:
        raise InputError(f"The values cannot be scaled by {scale}.", "Give a finite number other than 0.")
    name = tidy_name(name or "") or (RADAR if bands or _is_all_radar(rasters) else "")
    if name_key(name) == RADAR:
        add_radar(segment, radar_alone(rasters, bands, as_dates(dates), units and units.lower(), scale), speckle)
    elif not name:
        raise InputError(
            f"It is not clear what {rasters[0].path.name} holds.", "Name the layer, such as elevation.", [Option.NAME]
        )
    elif bands or dates or speckle:
        raise InputError(f"The layer {name} is not radar.", "Leave out its bands, dates and speckle filter.")
    else:
        _add_undated(segment, rasters, name, units, scale)


def _is_all_radar(rasters: Sequence[RasterFile]) -> bool:
    return any(map(is_radar, rasters)) and len(radar_files(rasters)) == len(rasters)


def no_segment_for(raster: RasterFile) -> NotReadyError:
    cause = f"{raster.path.name} is radar, which joins a segment of optical imagery and cannot start one."
    return NotReadyError(cause, "Import an optical date first, then the radar into the same segment.")


def add_radar(
    segment: Segment,
    bands: Sequence[RadarBand],
    speckle: int | None = None,
    along_with: Callable[[Segment], None] | None = None,
) -> None:
    """New dates take the filter and the use of those already there. `along_with` joins the same edit."""
    earlier = segment.rows(ExtraLayer, name=RADAR)
    if speckle is None:
        speckle = earlier[0].speckle if earlier else 0
    check_speckle(speckle)
    shown = {raster.location for raster in _overlapping([band.raster for band in bands], segment.grid)}
    dates = sorted({band.date for band in bands})
    with layer_writer(segment) as writer, files_held_open():
        written = []
        for date in tracked(dates, "Importing radar"):
            own = [band for band in bands if band.date == date and band.raster.location in shown]
            if own:
                written.append(_write_radar(segment, writer, own))
        written = [layer for layer in written if layer.usable]
        if not written:
            cause = f"{bands[0].raster.path.name} has no backscatter within {segment.name}."
            raise InputError(cause, "Check its place, its units and its scale.", [Option.UNITS, Option.LAYER_SCALE])
        _judge_radar(segment, bands, written)
        use = earlier[0].use if earlier else LayerUse.MEANS
        layers = [replace(writer.filtered(layer, speckle), use=use) for layer in tracked(written, "Filtering speckle")]
        new_dates = {layer.date for layer in written}
        others = [layer for layer in earlier if layer.speckle != speckle and layer.date not in new_dates]
        layers += [writer.filtered(layer, speckle) for layer in tracked(others, "Filtering speckle")]
        with segment.project.edit(f"Add {counted(len(written), 'radar date')} to {segment.name}"):
            segment.project.store.put(*layers)
            if along_with:
                along_with(segment)


def _overlapping(rasters: Sequence[RasterFile], grid: Grid) -> list[RasterFile]:
    shown = [raster for raster in rasters if overlaps(raster.grid, grid)]
    for raster in shown or rasters:
        check_alignable(raster, grid)
    return shown


def _write_radar(segment: Segment, writer: LayerWriter, bands: Sequence[RadarBand]) -> ExtraLayer:
    grid = segment.grid
    by_name = {name: [band for band in bands if band.polarisation == name] for name in radar.POLARISATIONS}
    names = tuple(name for name in by_name if by_name[name])

    def decibels(band: RadarBand, window: Window) -> Floats:
        return radar.to_decibels(read_aligned(band.raster, [band.index], grid, window, convert=band.to_power)[0])

    def read(window: Window) -> Floats:
        """Scenes of one date that overlap are averaged."""
        return np.array([radar.mean_decibels(decibels(band, window) for band in by_name[name]) for name in names])

    file, usable = writer.write(names, read)
    sources = tuple(dict.fromkeys(band.raster.path.name for band in bands))
    scale = "dB", radar.DECIBELS_AT_ZERO, radar.DECIBELS_A_COUNT
    layer = ExtraLayer(segment.id, RADAR, bands[0].date, LayerKind.RADAR, names, *scale, usable, file, file, sources)
    return replace(layer, coarseness=max(round(1 / pixels_across(bands[0].raster.grid, grid), 2), 1.0))


def _judge_radar(segment: Segment, bands: Sequence[RadarBand], written: Sequence[ExtraLayer]) -> None:
    """Say what the user may not expect."""
    empty = len({band.date for band in bands}) - len(written)
    if empty:
        notify(f"Left out, with no data within the segment: {empty} of the radar dates.")
    earlier = {layer.date for layer in segment.rows(ExtraLayer, name=RADAR)}
    replaced = sum(layer.date in earlier for layer in written)
    if replaced:
        notify(f"The earlier radar of {counted(replaced, 'date')} was replaced. Undo brings it back.")
    unnamed = next((band for band in bands if band.units != "db" and named_units(band) is None), None)
    if unnamed:
        taken = radar.UNITS[unnamed.units].lower()
        notify(f"The radar was taken as {taken}. If it is not, add it again and state its units.", [Option.UNITS])
    values = segment.project.rasters.read_image(written[0].file, segment.sample).reflectance
    median = np.median(values[np.isfinite(values)]) if np.isfinite(values).any() else 0
    if not _PLAUSIBLE_DECIBELS[0] < median < _PLAUSIBLE_DECIBELS[1]:
        doubt = f"The radar lies near {median:.0f} dB, unlike any land. Check its calibration, its units and its scale."
        notify(doubt, [Option.UNITS, Option.LAYER_SCALE])


def _add_undated(
    segment: Segment, rasters: Sequence[RasterFile], name: str, unit: str | None, scale: float | None
) -> None:
    is_elevation = name_key(name) == LayerKind.ELEVATION
    known = next((layer for layer in segment.layers if name_key(layer.name) == name_key(name)), None)
    if known:
        name = known.name
    elif is_elevation:
        name = LayerKind.ELEVATION.value
    taken = (*SPECTRAL_ROLES, *INDEXES, *radar.POLARISATIONS, *segment.bands, *segment.cap.axes)
    if name_key(name) in map(name_key, taken) or radar.band_and_days(Channel(UNDATED, name))[0] != name:
        raise InputError(f"A layer cannot be called {name}, which is the name of a band.", "Give it another name.")
    if is_elevation and unit not in (None, "m"):
        remedy = "Leave out the unit, and convert the values by a scale, which is 0.3048 for feet."
        raise InputError(f"Elevation is kept in metres, not {unit}.", remedy, [Option.LAYER_SCALE])
    stack = next((raster for raster in rasters if len(raster.layers) > 1), None)
    if stack:
        raise InputError(f"{stack.path.name} has {len(stack.layers)} layers.", "Give each as a file of its own.")
    tiles = _overlapping(rasters, segment.grid)

    def read(window: Window) -> Floats:
        values = np.full((1, *window.shape), np.nan, np.float32)
        for tile in tiles:
            stored = read_aligned(tile, [0], segment.grid, window, smooth=is_elevation)
            about = tile.layers[0]
            np.copyto(values, stored * (scale or about.scale) + about.offset, where=np.isnan(values))
        return values

    with layer_writer(segment) as writer, files_held_open():
        file, usable = writer.write([name], read)
        sample = segment.project.rasters.read_image(file, segment.sample).reflectance
        sample = sample[np.isfinite(sample)]
        if not sample.size:
            raise InputError(
                f"{tiles[0].path.name} has no data within {segment.name}.", "Choose a file that covers it."
            )
        step = max(float(sample.std(dtype=float)) / _USUAL_SPREAD_COUNTS, _LEAST_METRES_A_COUNT * is_elevation) or 1.0
        step = float(f"{step:.2g}")
        kind = LayerKind.ELEVATION if is_elevation else LayerKind.OTHER
        unit = "m" if is_elevation else tidy_name(unit or "")
        counts = unit, float(sample.mean()) - _USUAL_COUNTS * step, step
        sources = tuple(tile.path.name for tile in tiles)
        use = known.use if known else LayerUse.NONE
        with segment.project.edit(f"Add {name} to {segment.name}"):
            segment.project.store.put(
                ExtraLayer(segment.id, name, UNDATED, kind, (name,), *counts, usable, file, file, sources, use)
            )
    if known:
        notify(f"The earlier {name} was replaced. Undo brings it back.")
