"""A whole place in one cell: a geopoint, a pair of angles, a UTM position, WKT or GeoJSON."""

import json
import math
import re
from typing import NamedTuple

import shapely

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.points.angles import PlaceError, parse_angle

_DECIMAL = r"[+-]?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?"
# ODK's latitude, longitude, altitude and accuracy, of which the last two may be missing.
_GEOPOINT = re.compile(rf"({_DECIMAL})(?:, ?| )({_DECIMAL})(?:(?:, ?| ){_DECIMAL}){{0,2}}")
_UTM = re.compile(
    r"([1-9]|0[1-9]|[1-5]\d|60) ?([C-HJ-NP-X]) 0?(\d{6}(?:\.\d+)?)(?: ?m?E)?,? (\d{1,7}(?:\.\d+)?)(?: ?m?N)?"
)
_BAND_S_NORTHINGS = (3_500_000, 4_450_000)
_WKT = re.compile(r"(?i)(?:SRID=(\d+); ?)?((?:MULTI)?(?:POINT|LINESTRING|POLYGON) ?[ZM]{0,2} ?(?:\(.*|EMPTY))")
_BETWEEN_ANGLES = re.compile(r" ?[,;/] ?| |(?<=[\d\"'°])(?=[NSEW])|(?<=[NSEW])(?=\d)")
_LONGEST_PAIR = 100  # characters


class Place(NamedTuple):
    """Longitude is x. `crs` is None where the text does not tell."""

    x: float
    y: float
    crs: str | None


NOWHERE = Place(math.nan, math.nan, None)


def parse_place(text: str, *, longitude_first: bool = False) -> Place | None:
    """The place that a cell gives, `NOWHERE` for a geometry that is not one point, and None for any other text.

    Two angles without hemisphere letters are latitude and longitude, unless `longitude_first`.
    """
    if text.startswith("{"):
        return _from_geojson(text)
    wkt = _WKT.fullmatch(text)
    if wkt:
        return _from_geometry(shapely.from_wkt(wkt[2], on_invalid="ignore"), wkt[1] and f"EPSG:{wkt[1]}")
    utm = _UTM.fullmatch(text)
    if utm:
        return _from_utm(int(utm[1]), utm[2], float(utm[3]), float(utm[4]))
    text = text.strip("[]() ")
    geopoint = _GEOPOINT.fullmatch(text)
    # Whole numbers alone are the codes of a question with several answers, and 1.234,5 is one number.
    if geopoint and sum("." in number for number in geopoint.groups()) >= (1 if " " in text else 2):
        return _in_order(float(geopoint[1]), float(geopoint[2]), longitude_first)
    return _from_angles(text, longitude_first) if len(text) <= _LONGEST_PAIR else None


def _in_order(first: float, second: float, longitude_first: bool) -> Place:
    return Place(first, second, LONGITUDE_LATITUDE) if longitude_first else Place(second, first, LONGITUDE_LATITUDE)


def _from_angles(text: str, longitude_first: bool) -> Place | None:
    """Try every split. Letters or degree signs must bear it out, or any two numbers would be a place."""
    places = set()
    faults = []
    for gap in _BETWEEN_ANGLES.finditer(text):
        halves = text[: gap.start()], text[gap.end() :]
        try:
            first, second = map(parse_angle, halves)
        except PlaceError as fault:
            faults.append(fault)
            continue
        if first is None or second is None:
            continue
        if first.is_latitude and second.is_longitude:
            places.add(Place(second.degrees, first.degrees, LONGITUDE_LATITUDE))
        elif first.is_longitude and second.is_latitude:
            places.add(Place(first.degrees, second.degrees, LONGITUDE_LATITUDE))
        elif not (first.hemisphere or second.hemisphere) and all(re.search("[°º]", half) for half in halves):
            places.add(_in_order(first.degrees, second.degrees, longitude_first))
    if len(places) > 1:
        raise PlaceError("is ambiguous: it can be split in several ways", "Put a comma between the two angles.")
    if faults and not places and re.search(r"[°º]|[NS].*[EWO]", text):
        raise faults[0]
    return next(iter(places), None)


def _from_utm(zone: int, band: str, easting: float, northing: float) -> Place:
    # GPS units write the latitude band, of which S lies from 32 to 40 degrees north. People write S for south, where
    # those northings are over 50 degrees south, and all but wholly at sea.
    is_north = _BAND_S_NORTHINGS[0] < northing < _BAND_S_NORTHINGS[1] if band == "S" else band >= "N"
    return Place(easting, northing, f"EPSG:{(32600 if is_north else 32700) + zone}")


def _from_geojson(text: str) -> Place | None:
    match _json(text):
        case {"type": str(), "crs": {"properties": {"name": str(name)}}}:
            code = re.search(r"EPSG\D+(\d+)$", name)
            crs = f"EPSG:{code[1]}" if code else None
        case {"type": str()}:
            crs = None
        case _:
            return None
    return _from_geometry(shapely.from_geojson(text, on_invalid="ignore"), crs)


def _json(text: str) -> object:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        return None


def _from_geometry(geometry: shapely.Geometry | None, crs: str | None) -> Place | None:
    if geometry is None:
        return None
    points = shapely.get_coordinates(geometry).tolist()
    return Place(points[0][0], points[0][1], crs) if len(points) == 1 else NOWHERE
