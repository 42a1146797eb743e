"""The capabilities of a Web Map Tile Service, version 1.0.0."""

import math
import re
from contextlib import suppress
from urllib.parse import quote, urlencode, urlsplit, urlunsplit
from xml.etree.ElementTree import Element, ParseError, fromstring

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.coordinates import known_crs
from workstation.core.geometry.pyramid import Level
from workstation.formats.backdrops.services import TileService, host_of

_SCREEN_PIXEL_METRES = 0.00028
_METRES_PER_DEGREE = 2 * math.pi * 6_378_137 / 360
_PICTURES = ("jpeg", "jpg", "png", "webp")
_REQUEST_KEYS = ("service", "request", "version", "acceptversions")


def capabilities_address(address: str) -> str:
    """`address`, made into the request for the capabilities if it is only the service's."""
    host_of(address)
    if urlsplit(address).path.lower().endswith(".xml"):
        return address
    return _with_query(address, [*_own_query(address), "SERVICE=WMTS&REQUEST=GetCapabilities&VERSION=1.0.0"])


def wmts_layers(document: bytes, address: str) -> list[TileService]:
    """The layers of pictures in the capabilities `document`, which came from `address`."""
    remedy = "Give the address of a WMTS service's capabilities, or a pattern with {z}, {x} and {y}."
    try:
        root = fromstring(document)
    except (ParseError, ValueError, LookupError):
        raise InputError(f"{host_of(address)} did not answer with WMTS capabilities.", remedy) from None
    matrix_sets = {}
    for matrix_set in root.iterfind("{*}Contents/{*}TileMatrixSet"):
        # A service often has sets in odd systems beside the usual ones.
        with suppress(InputError, ValueError, ArithmeticError, IndexError):
            matrix_sets[_text(matrix_set, "Identifier")] = _levels(matrix_set)
    layers = (_layer(layer, root, matrix_sets, address) for layer in root.iterfind("{*}Contents/{*}Layer"))
    usable = [layer for layer in layers if layer]
    if not usable:
        raise InputError(f"{host_of(address)} offers no WMTS layer of pictures that can be placed.", remedy)
    return usable


def _layer(
    layer: Element, root: Element, matrix_sets: dict[str, tuple[Level, ...]], address: str
) -> TileService | None:
    linked = [_text(link, "TileMatrixSet") for link in layer.iterfind("{*}TileMatrixSetLink")]
    linked = [name for name in linked if matrix_sets.get(name)]
    formats = [part.text.strip() for part in layer.iterfind("{*}Format") if part.text and _is_picture(part.text)]
    if not (linked and formats):
        return None
    # Web Mercator covers any segment, which a national set may not.
    matrix_set = max(linked, key=lambda name: matrix_sets[name][0].grid.crs == "EPSG:3857")
    styles = sorted(layer.iterfind("{*}Style"), key=lambda style: style.get("isDefault") != "true")
    name = _text(layer, "Identifier")
    values = {"Layer": name, "Style": _text(styles[0], "Identifier") if styles else "", "TileMatrixSet": matrix_set}
    values |= {_text(part, "Identifier"): _text(part, "Default") for part in layer.iterfind("{*}Dimension")}
    template = _rest_template(layer, values, address) or _query_template(values | {"Format": formats[0]}, address)
    provider = _text(root, "ServiceProvider/{*}ProviderName")
    return TileService(template, matrix_sets[matrix_set], name, _text(layer, "Title") or name, provider)


def _rest_template(layer: Element, values: dict[str, str], address: str) -> str | None:
    for resource in layer.iterfind("{*}ResourceURL[@resourceType='tile']"):
        template = resource.get("template", "")
        if _is_picture(resource.get("format", "")):
            lowered = {name.lower(): quote(value, safe=":") for name, value in values.items()}
            parts = re.split(r"(\{[^{}]*\})", template)
            template = "".join(lowered.get(part[1:-1].lower(), part) if part[:1] == "{" else part for part in parts)
            # The user's key goes to the server that it was given for, and to no other.
            is_same_server = host_of(template) == host_of(address) and urlsplit(template)[:2] == urlsplit(address)[:2]
            return _with_query(template, _own_query(address)) if is_same_server and "?" not in template else template
    return None


def _query_template(values: dict[str, str], address: str) -> str:
    request = "SERVICE=WMTS&REQUEST=GetTile&VERSION=1.0.0&TILEMATRIX={z}&TILEROW={y}&TILECOL={x}"
    named = urlencode({name.upper(): value for name, value in values.items()})
    return _with_query(address, [*_own_query(address), request, named])


def _levels(matrix_set: Element) -> tuple[Level, ...]:
    # Some services write a version into the code: urn:ogc:def:crs:EPSG:6.18:3:3857.
    crs = re.sub(r"(?i).*EPSG\b.*\b(\d+)$", r"EPSG:\1", _text(matrix_set, "SupportedCRS")).replace("900913", "3857")
    system = known_crs(crs)
    metres_per_unit = _METRES_PER_DEGREE if system.is_geographic else system.axis_info[0].unit_conversion_factor
    is_northing_first = system.axis_info[0].direction == "north" and system.axis_info[1].direction == "east"
    levels = []
    for matrix in matrix_set.iterfind("{*}TileMatrix"):
        corner = [float(number) for number in _text(matrix, "TopLeftCorner").split()]
        left, top = corner[::-1] if is_northing_first else corner
        size = float(_text(matrix, "ScaleDenominator")) * _SCREEN_PIXEL_METRES / metres_per_unit
        height, width = (int(_text(matrix, f"Tile{side}")) for side in ("Height", "Width"))
        rows, cols = (int(_text(matrix, f"Matrix{side}")) for side in ("Height", "Width"))
        if min(height, width, rows, cols) > 0 and 1e-12 < size < 1e12:
            grid = Grid(rows * height, cols * width, (size, 0, left, 0, -size, top), crs)
            levels.append(Level(_text(matrix, "Identifier"), grid, (height, width)))
    return tuple(sorted(levels, key=lambda level: -level.grid.coefficients[0]))


def _is_picture(media_type: str) -> bool:
    return any(kind in media_type for kind in _PICTURES)


def _text(element: Element, child: str) -> str:
    return element.findtext(f"{{*}}{child}", "").strip()


def _own_query(address: str) -> list[str]:
    """The parts of the query that are the user's, such as a key."""
    parts = urlsplit(address).query.split("&")
    return [part for part in parts if part and part.partition("=")[0].lower() not in _REQUEST_KEYS]


def _with_query(address: str, parts: list[str]) -> str:
    return urlunsplit(urlsplit(address)._replace(query="&".join(parts)))
