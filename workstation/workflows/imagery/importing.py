"""Bringing imagery into a segment."""

import datetime
import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.imagery.radar import POLARISATIONS
from workstation.core.legend import tidy_name
from workstation.core.words import counted
from workstation.formats.rasters.files import RasterFile, files_held_open
from workstation.formats.rasters.network import network_allowed
from workstation.formats.rasters.radar import RadarBand, radar_alone, radar_bands, radar_files
from workstation.formats.scenes.bundles import Bundle
from workstation.formats.scenes.deciding import decide_all
from workstation.formats.scenes.decisions import Decision, Hints, scenes_of
from workstation.formats.scenes.finding import find_imagery_files, subjects_among
from workstation.formats.scenes.scene import Scene, Source, sources_of
from workstation.store.records import SegmentRecord
from workstation.workflows.imagery.checking import (
    check_all_alignable,
    check_limits,
    judge_acquisitions,
    report_doubts,
    sources_showing,
)
from workstation.workflows.imagery.framing import Area, Bounds, frame, say_that_the_grid_is_kept, with_pixel_size
from workstation.workflows.imagery.layers.adding import add_radar, no_segment_for
from workstation.workflows.imagery.map_ground import ground_off_the_map, leave_uncounted
from workstation.workflows.imagery.margins import set_margin
from workstation.workflows.imagery.writing import written_dates
from workstation.workflows.project.arguments import AnyDate, AnyPath, as_dates, as_paths
from workstation.workflows.project.outside import OUTSIDE_THE_POLYGON, mark_outside
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_SENSOR_FOLDER = re.compile(r"[sl]\d|hls|landsat|sentinel.?2", re.IGNORECASE)


@dataclass(frozen=True)
class Cut:
    """Which part of the imagery to take. The area applies to a new segment, and so does a `grid` chosen for it."""

    area: Area | None = None
    season: tuple[datetime.date, ...] = ()
    pixel_size: float | None = None
    grid: Grid | None = None

    @classmethod
    def of(
        cls,
        bounds: Bounds | None = None,
        polygon: AnyPath | None = None,
        season: Iterable[AnyDate] | None = None,
        pixel_size: float | None = None,
    ) -> "Cut":
        return cls(Area.of(bounds, polygon), as_dates(season or ()), pixel_size)

    def takes(self, date: datetime.date) -> bool:
        return not self.season or self.season[0] <= date <= self.season[-1]

    def grid_for(self, sources: Sequence[Source]) -> Grid:
        """The grid of a new segment."""
        return self.grid or with_pixel_size(frame(sources, self.area), self.pixel_size)

    def sources_of(self, scenes: Sequence[Scene]) -> list[Source]:
        sources = sources_of(scenes)
        kept = [source for source in sources if self.takes(source.date)]
        if kept:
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
    reading: str | Sequence[str] = (),
) -> Segment:
    """Import imagery into a new segment, or onto the grid of an existing one.

    What you do not state is decided from the files' metadata, names and values. Radar among the sources joins the
    segment as a layer.

    Args:
        project: The project.
        sources: Products, images, archives, or folders of them.
        segment: The name of the segment to make or to add to. By default it is the only one or, in an empty project,
            named after the files.
        sensor: The sensor's name, such as "oli", "msi", "hls" or "generic".
        bands: The role of each band in the files' order, such as "blue", "green", "red", "nir", "swir1" and "swir2".
        dates: The date of each image, in order.
        scale, offset: Reflectance, from 0 to 1, is the stored value times `scale`, plus `offset`.
        pixel_size: In metres, for imagery without a coordinate system.
        bounds: West, south, east and north of a new segment, in the imagery's coordinates or in degrees.
        polygon: In place of `bounds`, a file of polygons. What lies outside them is marked DU.
        season: The first and the last date to take.
        allow_network: Whether a file may keep its pixels on a server, as a virtual raster can.
        reading: Where two readings of the files remain likely, the error names both. This picks one by that name.

    Returns:
        The segment.
    """
    hints = Hints(sensor, tuple(bands), as_dates(dates), scale, offset, as_readings(reading))
    cut = Cut.of(bounds, polygon, season, pixel_size)
    with network_allowed(allow_network):
        return import_found(project, *find_imagery(sources, hints), segment, cut)


def as_readings(reading: str | Sequence[str]) -> tuple[str, ...]:
    return (reading,) if isinstance(reading, str) else tuple(reading)


def find_imagery(sources: AnyPath | Iterable[AnyPath], hints: Hints) -> tuple[list[Decision], list[RadarBand]]:
    """How to read the optical images, and the radar. The hints describe the radar only where there is nothing else."""
    files = find_imagery_files(as_paths(sources))
    rasters = [file for file in files if isinstance(file, RasterFile)]
    if hints.bands:
        radar = rasters if any(band.upper() in POLARISATIONS for band in hints.bands) else []
    else:
        radar = radar_files(rasters)
    taken = {raster.location for raster in radar}
    optical = [file for file in files if not (isinstance(file, RasterFile) and file.location in taken)]
    if optical or not radar:
        with files_held_open():
            return decide_all(subjects_among(optical), hints), radar_bands(radar)
    return [], radar_alone(radar, hints.bands, hints.dates, scale=hints.scale)


def import_found(
    project: Project, decisions: Sequence[Decision], radar: Sequence[RadarBand], name: str | None, cut: Cut
) -> Segment:
    """Radar needs a segment: one that exists, or the one that the `decisions` start."""
    if radar and not decisions and not (project.find_segment(name) if name else project.segments):
        raise no_segment_for(radar[0].raster)
    in_season = [band for band in radar if cut.takes(band.date)]
    if radar and not (decisions or in_season):
        raise InputError(f"No radar date lies from {cut.season[0]} to {cut.season[-1]}.", "Widen the season.")
    if decisions:
        scenes = scenes_of(decisions)
        name = tidy_name(name or "") or (project.segment().name if project.segments else suggest_name(decisions))
        segment = import_scenes(project, scenes, name, cut)
    else:
        segment = project.segment(name)
    if in_season:
        add_radar(segment, in_season)
    return segment


def suggest_name(decisions: Sequence[Decision], chosen: Sequence[Path] = ()) -> str:
    """A lone product's or file's name, or else that of the folder of several, or of its parent if that says more.

    A folder that the user has `chosen` names the files that lie deep inside it, in a provider's own tree.
    """
    rasters = [raster for decision in decisions for raster in decision.rasters]
    if len({decision.title for decision in decisions}) == 1 and not isinstance(decisions[0].subject, Bundle):
        return decisions[0].title
    if len({raster.path for raster in rasters}) == 1:
        return rasters[0].path.stem
    folders = [str(raster.path.resolve().parent) for raster in rasters]
    folder = Path(os.path.commonpath(folders) if len({Path(folder).anchor for folder in folders}) == 1 else "")
    if len(chosen) == 1 and chosen[0].resolve() in folder.parent.parents:
        folder = chosen[0].resolve()
    if _SENSOR_FOLDER.fullmatch(folder.name) and folder.parent.name:
        return f"{folder.parent.name} {folder.name}"
    return folder.name or rasters[0].name


def import_scenes(
    project: Project,
    scenes: Sequence[Scene],
    name: str,
    cut: Cut | None = None,
    along_with: Callable[[Segment], None] | None = None,
) -> Segment:
    """Put `scenes` into the segment called `name`, which is made if need be. Nothing about them is guessed.

    `along_with` makes further changes to the segment in the same edit.
    """
    cut = cut or Cut()
    sources = cut.sources_of(scenes)
    existing = project.find_segment(name)
    if existing and cut.area:
        say_that_the_grid_is_kept(name)
    grid = existing.grid if existing else cut.grid_for(sources)
    if existing and cut.pixel_size is not None:
        grid = with_pixel_size(grid, cut.pixel_size)
    sources = sources_showing(sources, grid, is_cut=cut.area is not None)
    check_limits(sources, grid, existing)
    # Cut from its corner, an image without georeferencing looks like another of a smaller size.
    check_all_alignable(sources, grid if grid.has_coordinates or existing else frame(sources))
    with written_dates(project.rasters, sources, grid) as dates:
        written = [date.acquisition for date in dates]
        judge_acquisitions(written, sources, existing)
        report_doubts(project, written, grid)
        off_the_map = ground_off_the_map(existing) if existing and not existing.acquisitions else None
        outside = cut.area.outside_on(grid) if cut.area and not existing else None
        with project.edit(f"Import {counted(len(written), 'date')} into {name}"):
            if existing:
                record = replace(existing.record, grid=grid)
            else:
                record = SegmentRecord(project.store.next_id(SegmentRecord), name, grid)
            project.store.put(record, *(replace(acquisition, segment=record.id) for acquisition in written))
            segment = project.segment(name)
            for date in dates:
                set_margin(segment, date.acquisition.date, date.margin)
            if outside:
                mark_outside(segment, outside, OUTSIDE_THE_POLYGON)
            if off_the_map:
                leave_uncounted(segment, off_the_map)
            if along_with:
                along_with(segment)
    return segment
