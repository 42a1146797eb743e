"""A published map from a catalogue, as a segment's own map."""

import tempfile
from dataclasses import dataclass
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.options import Option
from workstation.formats.rasters.files import open_rasters
from workstation.workflows.imagery.fetching.maps import WORLD_MAP, download_map
from workstation.workflows.imagery.fetching.places import Place, as_area
from workstation.workflows.imagery.fetching.records import FetchedItem, record
from workstation.workflows.imagery.framing import say_that_the_grid_is_kept
from workstation.workflows.own_map.importing import NewSegment
from workstation.workflows.own_map.reading import read_map
from workstation.workflows.own_map.state import store_own_map
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class DownloadedMap:
    """A map that has been `read` onto the grid of the `existing` segment, or of a new one."""

    name: str
    existing: Segment | None
    read: NewSegment
    items: tuple[FetchedItem, ...]

    def store(self, project: Project) -> Segment:
        with project.edit(f"Fetch a map into {self.name}"):
            if self.existing:
                store_own_map(self.existing, self.read.found.indexes, self.read.found.classes, self.read.path.name)
            segment = self.existing or self.read.add_to(project, self.name)
            record(segment, list(self.items))
        return segment


def fetch_map(
    project: Project,
    name: str,
    area: Place | None = None,
    *,
    collection: str = WORLD_MAP,
    year: int | None = None,
    catalogue: str | None = None,
) -> Segment:
    """Fetch a published class map as a segment's own map, in place of any other.

    Args:
        project: The project.
        name: The segment's name. If there is none such, the map starts one, without imagery.
        area: The place of a new segment, as for `find_imagery`.
        collection: "esa-worldcover", "usda-cdl", or another map of the list of catalogues.
        year: By default the latest. If the map lacks that year, the nearest is taken, with a notice.
        catalogue: A known catalogue's name, or the address of a STAC API. By default, one that has the map.

    Returns:
        The segment.
    """
    return prepare_map(name, project.find_segment(name), area, collection, year, catalogue).store(project)


def prepare_map(
    name: str, existing: Segment | None, area: Place | None, collection: str, year: int | None, catalogue: str | None
) -> DownloadedMap:
    """The download of `fetch_map`. No project is needed yet, so a mistake leaves none behind."""
    place = existing.grid if existing else area
    if place is None:
        raise InputError(f"There is no segment called {name}.", "Give the place of a new one.", [Option.BOUNDS])
    if existing and area is not None and not isinstance(area, Grid):
        say_that_the_grid_is_kept(name)
    with tempfile.TemporaryDirectory() as folder:
        fetched = download_map(place, Path(folder), collection, year=year, catalogue=catalogue, most_pixels=None)
        raster = open_rasters(fetched.path)[0]
        grid = place if isinstance(place, Grid) else raster.grid
        outline = None if isinstance(place, Grid) else as_area(place)
        read = NewSegment(fetched.path, grid, outline, read_map(raster, grid))
    return DownloadedMap(name, existing, read, fetched.items)
