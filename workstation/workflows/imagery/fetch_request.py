"""All that is wanted for one segment in one go: optical dates, and perhaps radar and a land-cover map."""

import datetime
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import shapely

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.geometry.shapes import Shape
from workstation.core.progress import notify, tracked
from workstation.formats.addresses import is_web_address
from workstation.formats.catalogues.connection import UnavailableError
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.workflows.imagery.fetching import Offer, fetch_imagery
from workstation.workflows.imagery.fetching.finding import find_other_dates
from workstation.workflows.imagery.fetching.places import Place
from workstation.workflows.imagery.fetching.searching import collection_names
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.map_shapes import in_pixels
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class Findings:
    optical: Offer
    radar: Offer | None = None

    def share_of(self, place: Shape, crs: str | None = LONGITUDE_LATITUDE) -> float:
        """The part of a place that a new segment would hold."""
        grid = self.optical.grid
        pixels = in_pixels(place, crs, grid)
        return pixels.intersection(shapely.box(0, 0, grid.width, grid.height)).area / (pixels.area or 1)

    def fetch(self, project: Project, name: str, dates: Collection[datetime.date] | None = None) -> Segment:
        """Store the optical `dates`, or else all that are worth having, and then the radar. The same call resumes."""
        offers = [(self.optical, dates)] if dates is None or dates else []
        if self.radar:
            offers.append((self.radar, None))
        for offer, chosen in tracked(offers, "Fetching"):
            fetch_imagery(project, name, offer, chosen)
        return project.segment(name)


@dataclass(frozen=True)
class FetchRequest:
    """The `catalogue` and the `collection` are those of the optical imagery."""

    season: tuple[datetime.date, datetime.date]
    catalogue: str | None = None
    collection: str | None = None
    with_radar: bool = False

    def find(self, place: Place | Area, optical: Offer | None = None) -> Findings:
        """Search for whatever is not known yet. Where there is no radar to be had, a notice says so."""
        optical = optical or find_other_dates(place, self.season, self.catalogue, collection_names(self.collection), ())
        if self.with_radar:
            collection = radar_collection()
            with left_out_if_lacking("The radar"):
                radar = find_other_dates(optical.grid, self.season, self.catalogue_for(collection), [collection], ())
                return Findings(optical, radar if radar.worth_having else None)
        return Findings(optical)

    def catalogue_for(self, collection: str) -> str | None:
        """The chosen catalogue, unless it is known to lack the `collection`. None stands for any that has it."""
        if self.catalogue is None or is_web_address(self.catalogue):
            return self.catalogue
        served = known_sources().catalogue(self.catalogue).serves
        return self.catalogue if not served or collection in served else None


def radar_collection() -> str:
    return next(name for name, collection in known_sources().collections.items() if collection.kind is Kind.RADAR)


@contextmanager
def left_out_if_lacking(extra: str) -> Iterator[None]:
    """What the catalogue lacks or refuses costs a notice. An outage stops the work, which can then be resumed."""
    try:
        yield
    except UnavailableError:
        raise
    except InputError as error:
        notify(f"{extra} is left out. {error.cause}")
