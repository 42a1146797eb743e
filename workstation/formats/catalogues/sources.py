"""The catalogues and collections of `resources/catalogues.toml`, and of the user's own copy of it."""

import os
import re
import tomllib
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path

import cattrs

from workstation.core.errors import InputError
from workstation.core.options import Option
from workstation.formats.addresses import is_web_address, without_secrets
from workstation.formats.assets import shipped_toml
from workstation.formats.rasters.masks import MASK_KINDS
from workstation.formats.sensors import sensors
from workstation.formats.tables.decoding import unicode_text

OWN_FILE_VARIABLE = "WORKSTATION_CATALOGUES"


class Kind(StrEnum):
    OPTICAL = "optical"
    RADAR = "radar"
    MAP = "map"


@dataclass(frozen=True)
class Patience:
    """How long to keep trying. Times are in seconds."""

    attempts: int
    first_wait: float
    longest_wait: float
    timeout: float
    connections: int


@dataclass(frozen=True)
class Catalogue:
    """A STAC API. A file whose address starts with the pattern `signed` needs a token from the address `tokens`."""

    title: str
    address: str
    serves: tuple[str, ...] = ()
    usual: tuple[str, ...] = ()
    signed: str = ""
    tokens: str = ""


@dataclass(frozen=True)
class Collection:
    """How to read a collection's items. Without `bands`, the items must describe themselves."""

    title: str
    credit: str = ""
    kind: Kind = Kind.OPTICAL
    sensor: str = ""
    bands: dict[str, tuple[str, ...]] = field(default_factory=dict)
    masks: dict[str, str] = field(default_factory=dict)
    scale: float | None = None
    offset: float = 0.0
    baseline_offset: float | None = None
    offset_removed_flag: str = ""
    fill: float | None = None
    at_surface: bool | None = True
    units: str = "power"
    only: dict[str, str] = field(default_factory=dict)
    farmland: tuple[tuple[int, int], ...] = ()


@dataclass(frozen=True)
class Sources:
    default: str
    patience: Patience
    catalogues: dict[str, Catalogue]
    collections: dict[str, Collection]

    def collection(self, name: str) -> Collection:
        return self.collections.get(name) or Collection(name, at_surface=None)

    def catalogue(self, name: str) -> Catalogue:
        """The catalogue of that name or address."""
        for key, known in self.catalogues.items():
            if name.lower() == key.lower() or name.rstrip("/") == known.address.rstrip("/"):
                return known
        if not is_web_address(name):
            remedy = f"Choose from {', '.join(self.catalogues)}, or give the https address of a STAC API."
            raise InputError(f"There is no catalogue called {name.partition('?')[0]!r}.", remedy, [Option.CATALOGUE])
        return Catalogue(without_secrets(name), name)

    def name_for(self, catalogue: str | None, collection: str | None) -> str:
        """The `catalogue` if one is given. Otherwise the default one, unless only another serves the `collection`."""
        names = [self.default, *self.catalogues]
        serving = (name for name in names if collection in self.catalogue(name).serves)
        return (catalogue or "").strip() or next(serving, self.default)


def own_file() -> Path | None:
    named = os.environ.get(OWN_FILE_VARIABLE)
    if named:
        return Path(named)
    usual = Path.home() / ".crop-workstation" / "catalogues.toml"
    return usual if usual.is_file() else None


def known_sources() -> Sources:
    """Those that ship with the workstation. An entry of the user's own file replaces the one of the same name."""
    tables = shipped_toml("catalogues.toml")
    path = own_file()
    try:
        own_tables = tomllib.loads(unicode_text(path.read_bytes())) if path else {}
        for key, own in own_tables.items():
            tables[key] = tables.get(key, {}) | own if isinstance(own, dict) else own
        sources = cattrs.Converter(forbid_extra_keys=True).structure(tables, Sources)
        _check(sources)
    except (OSError, ValueError, TypeError, re.error, cattrs.BaseValidationError) as error:
        is_nested = isinstance(error, cattrs.BaseValidationError)
        detail = cattrs.transform_error(error)[0] if is_nested else str(error)
        remedy = "Correct it by the manual's page on fetching, or remove it."
        raise InputError(f"The list of catalogues {path} cannot be used: {detail}.", remedy) from error
    return sources


def _check(sources: Sources) -> None:
    patience = sources.patience
    if min(patience.attempts, patience.timeout, patience.connections) <= 0 or patience.first_wait < 0:
        raise ValueError("the numbers under patience must be above 0")
    for name, catalogue in sources.catalogues.items():
        if not is_web_address(catalogue.address) or (catalogue.signed and not is_web_address(catalogue.tokens)):
            raise ValueError(f"the addresses of {name} must start with https://")
        if not set(re.findall(r"{(.*?)}", catalogue.tokens)) <= set(re.compile(catalogue.signed).groupindex):
            raise ValueError(f"the tokens of {name} use a name that its pattern lacks")
    for name, collection in sources.collections.items():
        if collection.sensor not in ("", *sensors()) or not set(collection.masks.values()) <= set(MASK_KINDS):
            raise ValueError(f"{name} names an unknown sensor or kind of mask")
