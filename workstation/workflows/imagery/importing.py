"""Bringing imagery into a segment."""

import datetime
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import Quality
from workstation.core.imagery.radar import POLARISATIONS
from workstation.core.legend import tidy_name
from workstation.core.progress import notify, tracked
from workstation.core.words import counted
from workstation.formats.rasters.discovery import find_rasters
from workstation.formats.rasters.files import files_held_open
from workstation.formats.rasters.guess import Guess, Hints, guess_rasters
from workstation.formats.rasters.network import network_allowed
from workstation.formats.rasters.radar import RadarBand, radar_alone, radar_bands, radar_files
from workstation.formats.rasters.sources import Source, sources_of
from workstation.store.geotiff import Encoding
from workstation.store.records import Acquisition, Designation, Field, SegmentRecord
from workstation.workflows.imagery.checking import (
    check_all_alignable,
    check_limits,
    judge_acquisitions,
    report_doubts,
    sources_showing,
)
from workstation.workflows.imagery.framing import Area, Bounds, frame, with_pixel_size
from workstation.workflows.imagery.layers.adding import add_radar, no_segment_for
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_dates, as_paths
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_SENSOR_FOLDER = re.compile(r"[sl]\d|hls|landsat|sentinel.?2", re.IGNORECASE)


@dataclass(frozen=True)
class Cut:
    """Which part of the imagery to take. The area applies to a new segment."""

    area: Area | None = None
    season: tuple[datetime.date, ...] = ()
    pixel_size: float | None = None

    @classmethod
    def of(
        cls,
        bounds: Bounds | None = None,
        polygon: AnyPath | None = None,
        season: Iterable[AnyDate] | None = None,
        pixel_size: float | None = None,
    ) -> "Cut":
        if bounds and polygon:
            raise InputError("Both bounds and a polygon are given.", "Cut the segment by one of them.")
        dates = as_dates(season or ())
        if polygon:
            return cls(Area.from_file(Path(polygon)), dates, pixel_size)
        return cls(Area.within(bounds) if bounds else None, dates, pixel_size)

    def takes(self, date: datetime.date) -> bool:
        return not self.season or self.season[0] <= date <= self.season[-1]

    def grid_for(self, sources: Sequence[Source]) -> Grid:
        """The grid of a new segment."""
        return with_pixel_size(frame(sources, self.area), self.pixel_size)

    def sources_of(self, guesses: Sequence[Guess]) -> list[Source]:
        sources = sources_of(guesses)
        if kept := [it for it in sources if self.takes(it.date)]:
            return kept
        cause = f"No date of the imagery lies from {self.season[0]} to {self.season[-1]}."
        raise InputError(cause, f"Its dates run from {sources[0].date} to {sources[-1].date}.")


def import_imagery(
    project: Project,
    sources: AnyPath | Iterable[AnyPath],
    segment: str | None = None,
    *,
    sensor: str | None = None,
    bands: Sequence[str] = (),
    dates: Sequence[AnyDate] = (),
    scale: float | None = None,
    offset: float | None = None,
    pixel_size: float | None = None,
    bounds: Bounds | None = None,
    polygon: AnyPath | None = None,
    season: tuple[AnyDate, AnyDate] | None = None,
    allow_network: bool = False,
) -> Segment:
    """Import products, images, archives or folders of them, into a new segment or onto the grid of an existing one.

    What is not stated is guessed from metadata, names and values. `bounds` (west, south, east, north) cuts a new
    segment, in the imagery's coordinates or in degrees; or a `polygon` file does, and what lies outside it is DU.
    `season` gives the first and last date to take. `pixel_size` is in metres, for imagery without a CRS.
    Radar among the sources joins the segment as a layer. A file that keeps its pixels on a server, as a virtual raster
    may, is refused without `allow_network`.
    """
    hints = Hints(sensor, tuple(bands), as_dates(dates), scale, offset)
    cut = Cut.of(bounds, polygon, season, pixel_size)
    with network_allowed(allow_network):
        return import_found(project, *find_imagery(sources, hints), segment, cut)


def find_imagery(sources: AnyPath | Iterable[AnyPath], hints: Hints) -> tuple[list[Guess], list[RadarBand]]:
    """The optical images, and the radar. The hints describe the radar only where there is nothing else."""
    rasters = find_rasters(as_paths(sources))
    is_stated = any(band.upper() in POLARISATIONS for band in hints.bands)
    radar = rasters if is_stated else [] if hints.bands else radar_files(rasters)
    if optical := [raster for raster in rasters if raster not in radar]:
        return guess_rasters(optical, hints), radar_bands(radar)
    return [], radar_alone(radar, hints.bands, hints.dates, scale=hints.scale)


def import_found(
    project: Project, guesses: Sequence[Guess], radar: Sequence[RadarBand], name: str | None, cut: Cut
) -> Segment:
    """Radar needs a segment: one that exists, or the one that the `guesses` start."""
    if radar and not guesses and not (project.find_segment(name) if name else project.segments):
        raise no_segment_for(radar[0].raster)
    in_season = [it for it in radar if cut.takes(it.date)]
    if radar and not (guesses or in_season):
        raise InputError(f"No radar date lies from {cut.season[0]} to {cut.season[-1]}.", "Widen the season.")
    segment = project.segment(name) if radar and not guesses else import_guesses(project, guesses, name, cut)
    if in_season:
        add_radar(segment, in_season)
    return segment


def suggest_name(guesses: Sequence[Guess]) -> str:
    """A lone product's or file's name, or else that of the folder of several, or of its parent if that says more."""
    first = guesses[0].raster
    if len({guess.title for guess in guesses}) == 1:
        return guesses[0].title if first.told else first.path.stem
    folders = [str(guess.raster.path.resolve().parent) for guess in guesses]
    folder = Path(os.path.commonpath(folders) if len({Path(it).anchor for it in folders}) == 1 else "")
    if _SENSOR_FOLDER.fullmatch(folder.name) and folder.parent.name:
        return f"{folder.parent.name} {folder.name}"
    return folder.name or first.name


def import_guesses(project: Project, guesses: Sequence[Guess], name: str | None, cut: Cut | None = None) -> Segment:
    cut = cut or Cut()
    sources = cut.sources_of(guesses)
    name = tidy_name(name or "") or (project.segment().name if project.segments else suggest_name(guesses))
    existing = project.find_segment(name)
    if existing and cut.area:
        notify(f"The segment {name} keeps its grid; bounds apply to new segments only.")
    grid = existing.grid if existing else cut.grid_for(sources)
    if existing and cut.pixel_size is not None:
        grid = with_pixel_size(grid, cut.pixel_size)
    sources = sources_showing(sources, grid, is_cut=cut.area is not None)
    check_limits(sources, grid, existing)
    # Cut from its corner, an image without georeferencing looks like another of a smaller size.
    check_all_alignable(sources, grid if grid.has_coordinates or existing else frame(sources))
    written: list[Acquisition] = []
    try:
        with files_held_open():
            for source in tracked(sources, "Importing"):
                written.append(_write(project, source, grid))
        judge_acquisitions(written, guesses, existing)
        report_doubts(project, written, grid)
        with project.edit(f"Import {counted(len(written), 'date')} into {name}"):
            record = (
                replace(existing.record, grid=grid)
                if existing
                else SegmentRecord(project.store.next_id(SegmentRecord), name, grid)
            )
            project.store.put(record, *(replace(acquisition, segment=record.id) for acquisition in written))
            if cut.area and not existing and (outside := cut.area.outside_on(grid)):
                about = {"name": "outside the polygon"}
                project.store.put(Field(record.id, 1, outside.wkb_hex, None, Designation.DU, attributes=about))
    except BaseException:
        for acquisition in written:
            project.rasters.remove(acquisition.file)
        raise
    return project.segment(name)


def _write(project: Project, source: Source, grid: Grid) -> Acquisition:
    clear = 0

    def blocks() -> Iterator[tuple[Window, Floats, Bytes]]:
        nonlocal clear
        for window in tracked(grid.whole.blocks(1024), f"Importing {source.date}"):
            values, quality = source.read(grid, window)
            clear += int(np.count_nonzero(quality == Quality.CLEAR.value))
            yield window, values, quality

    # Short integers are kept as they are: exact, and half the size.
    dtype = np.result_type(*(raster.dtype for raster in source.rasters))
    encodings = [Encoding(band.name, band.scale, band.offset) for band in source.bands]
    is_exact = dtype.itemsize <= 2 and source.has_one_scale
    file = project.rasters.write_image(grid, encodings, dtype if is_exact else np.float32, blocks())
    names = dict.fromkeys(it.told.product.name if it.told else it.path.name for it in source.rasters)
    sun = next((it.told.product.sun_elevation for it in source.rasters if it.told), None)
    bands, usable = tuple(it.name for it in source.bands), clear / (grid.height * grid.width)
    return Acquisition(0, source.date, source.tiles[0].sensor, bands, usable, file, tuple(names), sun)
