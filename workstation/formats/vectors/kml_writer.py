"""Writing KML, with every attribute as typed ExtendedData."""

import html
from collections.abc import Iterator, Sequence
from pathlib import Path

import shapely

from workstation.core.arrays import Floats
from workstation.formats.markup import NOT_IN_XML
from workstation.formats.vectors.columns import AttributeColumn, notify_changed
from workstation.formats.vectors.features import Value
from workstation.formats.vectors.kml import OWN_SCHEMA

_TYPE_NAMES = {bool: "bool", int: "int", float: "double", str: "string"}
# Google Earth would otherwise paint polygons solid white.
_OUTLINE_STYLE = (
    '<Style id="outline"><LineStyle><color>ff00ffff</color><width>2</width></LineStyle>'
    "<PolyStyle><fill>0</fill></PolyStyle></Style>"
)


def write(
    path: Path,
    target: Path,
    geometries: Sequence[shapely.Geometry],
    columns: Sequence[AttributeColumn],
    name_column: str,
) -> None:
    changed = [
        column.name for column in columns if any(NOT_IN_XML.search(str(text)) for text in (column.name, *column.values))
    ]
    notify_changed(path, changed, "KML has no control characters")
    with target.open("w", encoding="utf-8") as file:
        for line in _document(path.stem, geometries, columns, name_column):
            print(NOT_IN_XML.sub("\ufffd", line), file=file)


def pinned_outline(name: str, point: Floats, corners: Floats) -> str:
    """A document that flies to a pin at `point` (2,), in an outline of `corners` (corners, 2), all in degrees."""
    longitude, latitude = point.tolist()
    document = (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><name>{_text(name)}</name>'
        f"<LookAt><longitude>{longitude}</longitude><latitude>{latitude}</latitude><range>800</range></LookAt>"
        f"{_OUTLINE_STYLE}<MultiGeometry><Point><coordinates>{longitude},{latitude}</coordinates></Point>"
        f"{_polygon(shapely.Polygon(corners))}</MultiGeometry></Placemark></kml>\n"
    )
    return NOT_IN_XML.sub("\ufffd", document)


def _document(
    title: str, geometries: Sequence[shapely.Geometry], columns: Sequence[AttributeColumn], name_column: str
) -> Iterator[str]:
    from xml.sax.saxutils import quoteattr  # It loads an HTTP client.

    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document><name>{_text(title)}</name>'
    yield _OUTLINE_STYLE
    yield f'<Schema name="{OWN_SCHEMA}" id="{OWN_SCHEMA}">'
    for column in columns:
        # KML's int has 32 bits. Programs that do not know long keep its digits as text.
        type_name = "long" if column.needs_64_bits else _TYPE_NAMES[column.kind]
        yield f'<SimpleField name={quoteattr(column.name)} type="{type_name}"/>'
    yield "</Schema>"
    for index, geometry in enumerate(geometries):
        texts = {column.name: _text(column.values[index]) for column in columns if column.values[index] is not None}
        yield f"<Placemark><name>{texts.get(name_column, '')}</name><styleUrl>#outline</styleUrl>"
        yield f'<ExtendedData><SchemaData schemaUrl="#{OWN_SCHEMA}">'
        yield from (f"<SimpleData name={quoteattr(name)}>{text}</SimpleData>" for name, text in texts.items())
        yield "</SchemaData></ExtendedData>"
        yield _geometry(geometry)
        yield "</Placemark>"
    yield "</Document></kml>"


def _geometry(geometry: shapely.Geometry) -> str:
    if isinstance(geometry, shapely.Point):
        return f"<Point><coordinates>{geometry.x},{geometry.y}</coordinates></Point>"
    polygons = "".join(_polygon(part) for part in shapely.get_parts(geometry))
    return polygons if isinstance(geometry, shapely.Polygon) else f"<MultiGeometry>{polygons}</MultiGeometry>"


def _polygon(polygon: shapely.Polygon) -> str:
    boundaries = []
    for index, ring in enumerate(shapely.get_rings(polygon)):
        tag = "innerBoundaryIs" if index else "outerBoundaryIs"
        points = " ".join(f"{x},{y}" for x, y in shapely.get_coordinates(ring).tolist())
        boundaries.append(f"<{tag}><LinearRing><coordinates>{points}</coordinates></LinearRing></{tag}>")
    return f"<Polygon>{''.join(boundaries)}</Polygon>"


def _text(value: Value) -> str:
    return html.escape(str(int(value) if isinstance(value, bool) else value), quote=False).replace("\r", "&#13;")
