"""GeoJSON, as in RFC 7946 and with the crs member of the 2008 specification."""

import json
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import shapely

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, as_wkt, known_crs
from workstation.core.progress import notify
from workstation.formats.vectors import fiboa
from workstation.formats.vectors.columns import AttributeColumn, notify_changed
from workstation.formats.vectors.features import (
    POINTS,
    POLYGONS,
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

_KIND = "GeoJSON"
_CODE = re.compile(r"\b(EPSG|ESRI)\b.*\D(\d+)$", re.IGNORECASE)
_GEOMETRIES = ("Polygon", "MultiPolygon", "GeometryCollection", "Point", "MultiPoint", "LineString", "MultiLineString")


def read(path: Path, wanted: ShapeKind) -> Features:
    tally = Tally(path)
    try:
        document = json.loads(_text(path), object_hook=partial(_with_shape, tally, wanted))
        if not isinstance(document, dict) or document.get("type") not in ("FeatureCollection", "Feature", *_GEOMETRIES):
            raise unreadable(path, _KIND, "it is JSON of another kind")
        if document["type"] in _GEOMETRIES:
            document = _with_shape(tally, wanted, {**document, "type": "Feature", "geometry": document})
        records = list(map(_record, [document] if document["type"] == "Feature" else document["features"]))
    except (json.JSONDecodeError, UnicodeError) as error:
        raise unreadable(path, _KIND, error) from error
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError) as error:
        raise unreadable(path, _KIND, "it does not hold a list of features") from error
    shared = fiboa.shared_crop(document)
    if shared:
        records = [(geometry, {**shared, **attributes}) for geometry, attributes in records]
    if "crs" in document:
        return gathered(path, _stated_crs(path, document["crs"]), records)
    bounds = (shapely.bounds(geometry) for geometry, _ in records if geometry)
    in_degrees = all(w >= -360 and e <= 360 and s >= -90 and n <= 90 for w, s, e, n in bounds)
    return gathered(path, LONGITUDE_LATITUDE if in_degrees else None, records)


def write(
    path: Path,
    target: Path,
    crs: str | None,
    geometries: Sequence[shapely.Geometry],
    columns: Sequence[AttributeColumn],
    collection: Mapping[str, object] | None = None,
) -> None:
    """The members of a fiboa `collection` go at the top, and each feature's id then stands beside its properties."""
    infinite = (math.inf, -math.inf)
    changed = [column.name for column in columns if any(value in infinite for value in column.values)]
    notify_changed(path, changed, "JSON has no infinity")
    lines = []
    for index, geometry in enumerate(geometries):
        properties = {
            column.name: None if column.values[index] in infinite else column.values[index] for column in columns
        }
        feature = {"type": "Feature", "properties": properties, "geometry": json.loads(shapely.to_geojson(geometry))}
        if collection:
            feature["id"] = properties.pop(fiboa.ID)
        lines.append(json.dumps(feature, ensure_ascii=False))
    # A null crs says that none may be assumed, where a missing one means degrees.
    name = crs and re.sub(r"^EPSG:", "urn:ogc:def:crs:EPSG::", crs)
    system = {} if crs == LONGITUDE_LATITUDE else {"crs": name and {"type": "name", "properties": {"name": name}}}
    members = {**system, **(collection or {})}
    stated = "".join(f"{json.dumps(key)}: {json.dumps(value)}, " for key, value in members.items())
    text = f'{{"type": "FeatureCollection", {stated}"features": [\n' + ",\n".join(lines) + "\n]}\n"
    target.write_text(text, encoding="utf-8", errors="replace")


def _text(path: Path) -> str:
    content = path.read_bytes()
    try:
        return content.decode(json.detect_encoding(content))
    except UnicodeDecodeError:
        return content.decode("cp1252", "replace")


def _with_shape(tally: Tally, wanted: ShapeKind, member: dict[str, Any]) -> dict[str, Any]:
    """Convert a feature's geometry as soon as it is parsed: as Python lists it takes ten times the memory."""
    if member.get("type") == "Feature" and "geometry" in member:
        try:
            member["geometry"] = wanted.keep(_shape(member["geometry"], wanted))
        except (ValueError, TypeError, AttributeError, OverflowError) as error:
            raise unreadable(tally.path, _KIND, f"feature {tally.features + 1} has faulty coordinates") from error
        tally.add(member["geometry"])
    return member


def _shape(geometry: dict[str, Any] | None, wanted: ShapeKind) -> shapely.Geometry | None:
    match geometry:
        case {"type": "Polygon", "coordinates": rings} if wanted is POLYGONS:
            return polygon_of(rings or [])
        case {"type": "MultiPolygon", "coordinates": polygons} if wanted is POLYGONS:
            return shapely.MultiPolygon([polygon_of(rings) for rings in polygons or []])
        case {"type": "Point", "coordinates": position} if wanted is POINTS:
            return points_of([position] if position else [])
        case {"type": "MultiPoint", "coordinates": positions} if wanted is POINTS:
            return points_of(positions or [])
        case {"type": "GeometryCollection", "geometries": members}:
            return shapely.GeometryCollection([_shape(member, wanted) for member in members])
    return None


def _record(feature: dict[str, Any]) -> Record:
    geometry = feature.get("geometry")
    if not isinstance(geometry, shapely.Geometry | None):
        raise TypeError("not a feature")
    attributes: dict[str, Value] = {"id": plain(feature["id"])} if "id" in feature else {}
    return geometry, attributes | {name: plain(value) for name, value in (feature.get("properties") or {}).items()}


def _stated_crs(path: Path, member: object) -> str | None:
    """The coordinate system as a code or as WKT. Anything else could be an address that a library would fetch."""
    match member:
        case None:
            return None
        case {"properties": {"code": code}}:
            name = f"EPSG:{code}"
        case {"properties": {"name": str(name)}} | str(name):
            name = name.strip()
        case _:
            name = ""
    if name.upper().endswith("CRS84"):
        return LONGITUDE_LATITUDE
    with suppress(InputError):
        if "[" in name:
            return as_wkt(known_crs(name))
        found = _CODE.search(name[-100:])
        if found:
            return known_crs(f"{found[1].upper()}:{found[2]}").to_string()
    notify(f"{path.name} states its coordinate system as a link or by an unknown name, which is ignored.")
    return None
