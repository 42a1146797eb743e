"""The addresses of a tile service. An address may hold the user's key, so no message or repr shows one."""

import math
import re
from dataclasses import dataclass, field
from urllib.parse import quote, urlsplit

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.geometry.pyramid import Level, Tile
from workstation.formats.addresses import is_web_address

_HALF_EQUATOR = math.pi * 6_378_137
_DEEPEST_ZOOM = 20
_TILE = 256
_PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
_SYNONYMS = {"zoom": "z", "tilematrix": "z", "tilecol": "x", "tilerow": "y"}
_FILLED = {"z", "x", "y", "-y", "s", "r"}
_EXAMPLE = "Write it like https://tiles.example.org/{z}/{x}/{y}.jpg, or give a WMTS service's GetCapabilities address."


@dataclass(frozen=True)
class TileService:
    """One layer of a service. `name` tells it from the service's others."""

    template: str = field(repr=False)
    levels: tuple[Level, ...]
    name: str = ""
    title: str = ""
    provider: str = ""

    def address_of(self, tile: Tile) -> str:
        level = self.levels[tile.level]
        from_bottom = level.grid.height // level.tile_shape[0] - 1 - tile.row
        values = {"z": quote(level.name, safe=":"), "x": tile.col, "y": tile.row, "-y": from_bottom, "s": "a", "r": ""}
        return _PLACEHOLDER.sub(lambda found: str(values.get(_meaning(found[1]), found[0])), self.template)


def host_of(address: str) -> str:
    """The only part of an address that may be shown. Refuses what is no web address."""
    if not is_web_address(address):
        raise InputError("The tile service's address is no web address.", _EXAMPLE)
    return str(urlsplit(address).hostname).removeprefix("{s}.")


def is_template(address: str) -> bool:
    """Whether `address` is the pattern of the tiles' own, and not that of a service's capabilities."""
    return bool(_PLACEHOLDER.search(address))


def xyz_service(template: str) -> TileService:
    """The service behind a pattern with {z}, {x} and {y}, or their WMTS names, in the usual Web Mercator tiles."""
    host_of(template)
    named = {_meaning(name) for name in _PLACEHOLDER.findall(template)}
    if not ({"z", "x"} <= named and named & {"y", "-y"}):
        raise InputError("The address does not have all of {z}, {x} and {y}.", _EXAMPLE)
    if named - _FILLED:
        remedy = "Replace it, braces and all, with your key or with the value that the service names."
        raise InputError("The address has something in braces other than {z}, {x} and {y}.", remedy)
    return TileService(template, tuple(map(_mercator_level, range(_DEEPEST_ZOOM + 1))))


def _meaning(placeholder: str) -> str:
    return _SYNONYMS.get(placeholder.lower(), placeholder.lower())


def _mercator_level(zoom: int) -> Level:
    side = _TILE << zoom
    metres = 2 * _HALF_EQUATOR / side
    grid = Grid(side, side, (metres, 0, -_HALF_EQUATOR, 0, -metres, _HALF_EQUATOR), "EPSG:3857")
    return Level(str(zoom), grid, (_TILE, _TILE))
