"""Bringing a map made elsewhere into a segment, or starting a segment from it."""

from dataclasses import dataclass, replace
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.legend import tidy_name
from workstation.core.progress import notify
from workstation.formats.rasters.aligned import check_alignable
from workstation.formats.rasters.files import RasterFile, open_rasters
from workstation.store.records import SegmentRecord
from workstation.workflows.imagery.checking import MOST_PIXELS
from workstation.workflows.imagery.framing import Area, Bounds, say_that_the_grid_is_kept, with_pixel_size
from workstation.workflows.own_map.reading import ReadMap, read_map
from workstation.workflows.own_map.state import mapped_areas, store_own_map, write_own_map
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.outside import OFF_THE_MAP, OUTSIDE_THE_POLYGON, mark_outside
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_NOTABLE_GAP = 0.005


@dataclass(frozen=True)
class MapRequest:
    """A map's file, and how to read it. The fields are the arguments of `import_map`."""

    file: AnyPath
    legend: AnyPath | None = None
    band: int | None = None
    probability: str | None = None
    pixel_size: float | None = None
    bounds: Bounds | None = None
    polygon: AnyPath | None = None

    def load_into(self, segment: Segment) -> Segment:
        if self.bounds or self.polygon:
            say_that_the_grid_is_kept(segment.name)
        raster = open_rasters(Path(self.file))[0]
        check_alignable(raster, segment.grid)
        found = self._read(raster, segment.grid)
        with segment.project.edit(f"Load a map into {segment.name}"):
            if self.pixel_size is not None:
                segment.project.store.put(replace(segment.record, grid=with_pixel_size(segment.grid, self.pixel_size)))
            store_own_map(segment, found.indexes, found.classes, raster.path.name, found.confidence)
        areas = mapped_areas(segment)
        if areas[-1] > _NOTABLE_GAP * areas.sum():
            notify(f"{areas[-1] / areas.sum():.0%} of {segment.name} is {OFF_THE_MAP}, and is a stratum of its own.")
        return segment

    def prepare_segment(self) -> "NewSegment":
        """Read the map on its own grid. No project is needed yet, so a mistake leaves none behind."""
        area = Area.of(self.bounds, self.polygon)
        raster = open_rasters(Path(self.file))[0]
        window = area.window_on(raster.grid, raster.grid.whole) if area else raster.grid.whole
        if window.is_empty:
            raise InputError(f"The area misses {raster.path.name}.", "Check that both are of one place.")
        if window.height * window.width > MOST_PIXELS:
            cause = f"{raster.path.name} has more than {MOST_PIXELS:,} pixels."
            raise InputError(cause, "Give the polygon of a smaller region, or a coarser copy of the map.")
        grid = with_pixel_size(raster.grid.cut(window), self.pixel_size)
        return NewSegment(raster.path, grid, area, self._read(raster, grid))

    def _read(self, raster: RasterFile, grid: Grid) -> ReadMap:
        return read_map(raster, grid, Path(self.legend) if self.legend else None, self.band, self.probability)


@dataclass(frozen=True, eq=False)
class NewSegment:
    """A segment without imagery, on its map's grid. What lies outside a polygon `area` is DU."""

    path: Path
    grid: Grid
    area: Area | None
    found: ReadMap

    def add_to(self, project: Project, name: str | None) -> Segment:
        name = tidy_name(name or "") or tidy_name(self.path.stem)
        found = self.found
        written = write_own_map(project, self.grid, found.indexes, found.classes, self.path.name, found.confidence)
        outside = self.area.outside_on(self.grid) if self.area else None
        with project.edit(f"Start {name} from a map"):
            if project.find_segment(name):
                raise InputError(f"There is a segment called {name} already.", "Give the new one another name.")
            record = SegmentRecord(project.store.next_id(SegmentRecord), name, self.grid)
            project.store.put(record, replace(written, segment=record.id))
            if outside:
                mark_outside(project.segment(name), outside, OUTSIDE_THE_POLYGON)
        return project.segment(name)


def import_map(
    project: Project,
    file: AnyPath,
    segment: str | None = None,
    *,
    legend: AnyPath | None = None,
    band: int | None = None,
    probability: str | None = None,
    pixel_size: float | None = None,
    bounds: Bounds | None = None,
    polygon: AnyPath | None = None,
) -> Segment:
    """Load a class map or a probability map, on any grid, as a segment's own map.

    The map is an overlay, a set of strata and a predictor, and never truth. Its classes do not join the legend.

    Args:
        project: The project.
        file: A raster of class codes, of one class's probability, or with a band of probabilities for each class.
        segment: The segment's name, by default the only one's. If there is none such, the map starts one.
        legend: A table of code and class. Codes may share a class, and `*` stands for all others. For bands of
            probabilities, the codes are the bands' numbers.
        band: The one band to read, counted from 1.
        probability: The class whose probability the band holds.
        pixel_size: In metres, for a map without a coordinate system.
        bounds: West, south, east and north of a new segment, in the map's coordinates or in degrees.
        polygon: A file of polygons, outside which a new segment is not counted.

    Returns:
        The segment.
    """
    request = MapRequest(file, legend, band, probability, pixel_size, bounds, polygon)
    if project.segments:
        existing = project.find_segment(segment) if segment else project.segment()
        if existing:
            return request.load_into(existing)
        notify(f"There was no segment called {segment}, so the map starts one.")
    return request.prepare_segment().add_to(project, segment)
