"""The sensors of `resources/sensors.toml`."""

import re
import tomllib
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache

import cattrs

from workstation.core.errors import InputError
from workstation.core.imagery.tasselled_cap import TasselledCap, plain_cap
from workstation.formats.assets import asset_folder

GENERIC = "generic"


@dataclass(frozen=True)
class Sensor:
    title: str
    names: str
    bands: dict[str, str]
    layouts: tuple[str, ...]
    cap: str
    counts: dict[str, float] = field(default_factory=dict)

    def is_named_in(self, text: str) -> bool:
        return re.search(rf"(?<![A-Z0-9])(?:{self.names})(?![A-Z0-9])", text.upper()) is not None


@dataclass(frozen=True)
class _Catalogue:
    sensors: dict[str, Sensor]
    fallback: dict[str, tuple[str, ...]]
    caps: dict[str, TasselledCap]


@cache
def _catalogue() -> _Catalogue:
    text = (asset_folder("resources") / "sensors.toml").read_text(encoding="utf-8")
    return cattrs.structure(tomllib.loads(text), _Catalogue)


def sensors() -> dict[str, Sensor]:
    return _catalogue().sensors


def sensor_named(name: str) -> Sensor:
    if name not in sensors():
        raise InputError(f"There is no sensor called {name!r}.", f"Choose from {', '.join(sensors())}.")
    return sensors()[name]


def tasselled_cap(sensor_names: Collection[str], bands: Sequence[str]) -> TasselledCap:
    """The one cap that serves dates from these sensors, all of which have `bands`."""
    catalogue = _catalogue()
    own = {catalogue.sensors.get(name, catalogue.sensors[GENERIC]).cap for name in sensor_names}
    for name in (*(own if len(own) == 1 else ()), *catalogue.fallback["caps"]):
        if set(catalogue.caps[name].bands) <= set(bands):
            return catalogue.caps[name]
    return plain_cap(bands)
