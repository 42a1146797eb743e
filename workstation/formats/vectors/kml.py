"""Reading KML and KMZ: the placemarks of every folder as one layer. Links are never followed."""

from collections.abc import Callable
from pathlib import Path
from xml.etree.ElementTree import Element

import shapely

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.markup import parse_xml
from workstation.formats.vectors import archives
from workstation.formats.vectors.columns import unused_name
from workstation.formats.vectors.features import (
    POINTS,
    Features,
    Record,
    ShapeKind,
    Value,
    gathered,
    plain,
    points_of,
    polygon_of,
    unreadable,
)
from workstation.formats.vectors.limits import Tally

_KIND = "KML"
OWN_SCHEMA = "workstation_fields"
_TRUTH = {"1": True, "true": True, "0": False, "false": False}
_PARSERS: dict[str, Callable[[str], Value]] = {
    **dict.fromkeys(("int", "uint", "short", "ushort", "long"), int),
    **dict.fromkeys(("float", "double"), float),
    "bool": lambda text: _TRUTH[text.strip().lower()],
}

Schemas = dict[str, dict[str, str]]  # each schema's column types


def read(path: Path, wanted: ShapeKind) -> Features:
    return gathered(path, LONGITUDE_LATITUDE, _records(path.read_bytes(), Tally(path), wanted))


def read_zipped(path: Path, wanted: ShapeKind) -> Features:
    tally = Tally(path)
    with archives.opened(path) as archive:
        documents = map(archive.read, archives.members(archive, ".kml"))
        records = [record for document in documents for record in _records(document, tally, wanted)]
    return gathered(path, LONGITUDE_LATITUDE, records)


def _records(content: bytes, tally: Tally, wanted: ShapeKind) -> list[Record]:
    root, geometries = _parsed(content, tally, wanted)
    schemas = {
        schema.get("id") or schema.get("name", ""): {
            field.get("name", ""): field.get("type", "").removeprefix("xsd:") for field in schema.iter("SimpleField")
        }
        for schema in root.iter("Schema")
    }
    return [(geometry, _attributes(placemark, schemas)) for placemark, geometry in geometries.items()]


def _parsed(content: bytes, tally: Tally, wanted: ShapeKind) -> tuple[Element, dict[Element, shapely.Geometry | None]]:
    """The document, and each placemark's geometry."""
    geometries = {}

    def gather(element: Element) -> None:
        if element.tag == "Placemark":
            geometries[element] = _geometry(element, tally, wanted)

    try:
        return parse_xml(content, gather), geometries
    except ValueError as error:
        raise unreadable(tally.path, _KIND, error) from error


def _geometry(placemark: Element, tally: Tally, wanted: ShapeKind) -> shapely.Geometry | None:
    tag, shape_of = ("Point", _point) if wanted is POINTS else ("Polygon", _polygon)
    try:
        shapes = [shape_of(element) for element in placemark.iter(tag)]
    except ValueError as error:
        raise unreadable(tally.path, _KIND, f"placemark {tally.features + 1} has faulty coordinates") from error
    for coordinates in placemark.iter("coordinates"):
        coordinates.clear()  # as text they take several times the memory
    geometry = wanted.keep(shapely.GeometryCollection(shapes))
    tally.add(geometry)
    return geometry


def _point(element: Element) -> shapely.Geometry:
    return points_of(_points(element.findtext("coordinates", "")))


def _polygon(element: Element) -> shapely.Geometry:
    rings = [ring for side in ("outer", "inner") for ring in element.iterfind(f"{side}BoundaryIs//coordinates")]
    return polygon_of(_points(ring.text or "") for ring in rings)


def _points(text: str) -> list[list[float]]:
    # Google Earth allows spaces around the commas.
    points = ",".join(piece.strip() for piece in text.split(",")).split()
    return [[float(number) for number in point.split(",")[:2]] for point in points]


def _attributes(placemark: Element, schemas: Schemas) -> dict[str, Value]:
    data: dict[str, Value] = {}
    name = placemark.findtext("name")
    for group in placemark.iterfind("ExtendedData/SchemaData"):
        schema = group.get("schemaUrl", "").rpartition("#")[2]
        types = schemas.get(schema, {})
        texts = {item.get("name", ""): item.text or "" for item in group.iter("SimpleData")}
        data |= dict.fromkeys(types) | {key: _typed(text, types.get(key, "")) for key, text in texts.items()}
        if schema == OWN_SCHEMA and name in texts.values():
            name = None  # it only repeats a column, unless someone has renamed the placemark since
    data |= {item.get("name", ""): item.findtext("value") for item in placemark.iterfind("ExtendedData/Data")}
    own = {"Name": name, "description": placemark.findtext("description")}
    return {unused_name(key, data) if key in data else key: text.strip() for key, text in own.items() if text} | data


def _typed(text: str, type_name: str) -> Value:
    try:
        return plain(_PARSERS.get(type_name, str)(text))
    except (ValueError, KeyError):
        return text.strip() or None
