"""Where a new segment is to lie, from whatever the user has pasted."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.antimeridian import TURN, wrapped
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, reproject
from workstation.core.geometry.shapes import Shape
from workstation.formats.points.angles import PlaceError
from workstation.formats.points.links import link_in, place_in_link
from workstation.formats.points.places import Place, parse_place
from workstation.formats.vectors import VECTOR_SUFFIXES
from workstation.workflows.imagery.framing import Area
from workstation.workflows.project.map_shapes import polygons_as_saved

USUAL_SIDE = 10_000.0
"""In metres. A square of this side is as large as the classic segment."""
_FARTHEST_LATITUDE = 85
_EXAMPLES = "Paste a map link, or coordinates such as 38.51, -98.76."
_NUMBER = re.compile(r"[+-]?\d+(?:[.,]\d+)?")
_SMALL_STEP = 0.001  # degrees


@dataclass(frozen=True)
class Location:
    """`shape` is in degrees, and runs on past 180 where it crosses that meridian.

    `name` would suit its segment. One that `is_around_point` takes its size from the caller.
    """

    shape: Shape
    name: str
    is_around_point: bool = False

    @property
    def metres(self) -> tuple[float, float]:
        """Its width and height."""
        west, south, east, north = self.shape.bounds
        across, down = _metres_in_a_degree((south + north) / 2)
        return (east - west) * across, (north - south) * down


def locate(text: str, side: float = USUAL_SIDE) -> Location:
    """The ground that a text stands for. Nothing is looked up on the network.

    It may be the path of a polygon file, or west, south, east and north in degrees. Or it is a point, as coordinates
    with the latitude first or as a link to a web map, and gives the square of `side` metres around it.
    """
    text = text.strip()
    path = Path(text.strip('"'))
    link = link_in(text)
    if path.suffix.lower() in VECTOR_SUFFIXES and not (link and "://" in link):
        return _of_file(path.expanduser())
    numbers = _numbers(text)
    if len(numbers) == 4:
        return _of_bounds(*numbers)
    try:
        place = place_in_link(link) if link else _point(text, numbers)
    except PlaceError as error:
        raise InputError(f"{'The link' if link else 'The place'} {error.fault}.", error.remedy) from None
    return _around(place, side)


def _numbers(text: str) -> list[float]:
    """Empty unless the text is plain numbers. Commas part them, unless something else does."""
    text = text.replace("−", "-").strip("[]() ")
    words = re.split(r"[;\s]+", text) if re.search(r"[;\s]", text) else text.split(",")
    words = [word.strip(",") for word in words if word.strip(",")]
    return [float(word.replace(",", ".")) for word in words] if all(map(_NUMBER.fullmatch, words)) else []


def _point(text: str, numbers: list[float]) -> Place:
    if len(numbers) == 2:
        return Place(numbers[1], numbers[0], LONGITUDE_LATITUDE)
    place = parse_place(" ".join(text.split()))
    if place is None or np.isnan(place.x):
        raise PlaceError("is not a point, a box, a map link or a polygon file; names are not looked up", _EXAMPLES)
    return place


def _around(place: Place, side: float) -> Location:
    (longitude,), (latitude,) = reproject(place.crs or LONGITUDE_LATITUDE, LONGITUDE_LATITUDE, place.x, place.y)
    if not (abs(latitude) <= _FARTHEST_LATITUDE and abs(longitude) <= TURN):
        cause = f"There is no imagery at latitude {latitude:.9g}, longitude {longitude:.9g}."
        raise InputError(cause, "Give degrees, with the latitude first.")
    across, down = (side / 2 / metres for metres in _metres_in_a_degree(latitude))
    (west,) = wrapped(np.array([longitude - across]))
    box = shapely.box(west, latitude - down, west + 2 * across, latitude + down)
    return Location(box, _name_of(box), is_around_point=True)


def _of_bounds(west: float, south: float, east: float, north: float) -> Location:
    if max(abs(west), abs(east)) > TURN or max(abs(south), abs(north)) > _FARTHEST_LATITUDE:
        raise InputError("The box is not in degrees, or reaches a pole.", "Give west, south, east and north.")
    box = Area.within((west, south, east, north)).shape
    return Location(box, _name_of(box))


def _of_file(path: Path) -> Location:
    polygons, _ = polygons_as_saved(path, LONGITUDE_LATITUDE)
    shape = shapely.union_all(polygons)
    if not (shape.area and np.abs(shape.bounds[1::2]).max() <= _FARTHEST_LATITUDE):
        raise InputError(f"The polygons of {path.name} enclose no farmed ground.", "Check its coordinate system.")
    return Location(shape, path.stem)


def _name_of(box: Shape) -> str:
    (longitude,) = wrapped(np.array([box.centroid.x]))
    latitude = box.centroid.y
    return f"{abs(latitude):.2f}{'S' if latitude < 0 else 'N'} {abs(longitude):.2f}{'W' if longitude < 0 else 'E'}"


def _metres_in_a_degree(latitude: float) -> tuple[float, float]:
    """Along the parallel, and along the meridian."""
    pixel = Grid(1, 1, (_SMALL_STEP, 0, 0, 0, -_SMALL_STEP, latitude + _SMALL_STEP / 2), LONGITUDE_LATITUDE)
    assert pixel.metres_per_pixel is not None
    down, across = pixel.metres_per_pixel
    return across / _SMALL_STEP, down / _SMALL_STEP
