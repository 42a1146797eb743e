"""The waypoints of GPX 1.0 and 1.1. Tracks and routes are passed over."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.markup import NOT_IN_XML, parse_xml
from workstation.formats.output import replacing
from workstation.formats.tables.reader import read_bytes
from workstation.formats.vectors.features import Features, Record, Value, gathered, points_of, unreadable

_NAMESPACES = {"xmlns": "http://www.topografix.com/GPX/1/1", "xmlns:workstation": "urn:crop-workstation:gpx:1"}
# A waypoint's own type is the kind of symbol, and no dot type.
_COLUMNS = {"name": "name", "cmt": "comment", "desc": "description", "sym": "symbol", "type": "waypoint type"}
_DECIMALS = 8  # a millimetre


class Waypoint(NamedTuple):
    """In degrees of WGS 84. A GPS unit shows `name` and `description`, and a GIS also reads the `attributes`."""

    longitude: float
    latitude: float
    name: str
    description: str = ""
    attributes: Mapping[str, Value] = {}


def read_waypoints(path: Path) -> Features:
    """The waypoints as a layer of points, with their elements and their extensions as attributes."""
    try:
        records = [_record(waypoint) for waypoint in parse_xml(read_bytes(path)).iterfind("wpt")]
    except ValueError as error:
        raise unreadable(path, "GPX", error) from error
    if not records:
        raise InputError(f"{path.name} holds no waypoints.", "Export the waypoints, and not a track or a route.")
    return gathered(path, LONGITUDE_LATITUDE, records)


def write_waypoints(path: Path, waypoints: Sequence[Waypoint]) -> None:
    """Write GPX 1.1, whole or not at all. Attributes that are None or empty are left out."""
    root = Element("gpx", {"version": "1.1", "creator": "Crop Analyst Workstation", **_NAMESPACES})
    for waypoint in waypoints:
        # GPX allows a longitude of -180, but none of 180.
        longitude = (round(waypoint.longitude, _DECIMALS) + 180) % 360 - 180
        element = SubElement(root, "wpt", lat=f"{waypoint.latitude:.{_DECIMALS}f}", lon=f"{longitude:.{_DECIMALS}f}")
        _add_texts(element, {"name": waypoint.name, "desc": waypoint.description})
        attributes = {f"workstation:{_tag(name)}": value for name, value in waypoint.attributes.items()}
        _add_texts(SubElement(element, "extensions"), attributes)
    ElementTree.indent(root)
    with replacing(path) as scratch:
        scratch.write_bytes(ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True))


def _record(waypoint: Element) -> Record:
    try:
        point = points_of([(float(waypoint.get("lon", "")), float(waypoint.get("lat", "")))])
    except ValueError as error:
        raise ValueError(f"the waypoint {waypoint.findtext('name', '')!r} has faulty coordinates") from error
    return point, dict(_texts(waypoint))


def _texts(waypoint: Element) -> Iterator[tuple[str, str]]:
    for element in waypoint:
        if element.text and element.text.strip():
            yield _COLUMNS.get(element.tag, element.tag), element.text
    for element in waypoint.iterfind("extensions//*"):
        if element.text and element.text.strip():
            yield element.tag, element.text


def _add_texts(parent: Element, values: Mapping[str, Value]) -> None:
    for tag, value in values.items():
        if value not in (None, ""):
            SubElement(parent, tag).text = NOT_IN_XML.sub("\ufffd", str(value))


def _tag(name: str) -> str:
    return re.sub(r"^(?![A-Za-z])|[^A-Za-z0-9_]", "_", name)
