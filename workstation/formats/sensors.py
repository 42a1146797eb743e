"""The sensors of `resources/sensors.toml`."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cache

import cattrs

from workstation.core.errors import InputError
from workstation.core.imagery.tasselled_cap import TasselledCap, plain_cap
from workstation.formats.assets import shipped_toml

GENERIC = "generic"


@dataclass(frozen=True)
class Sensor:
    title: str
    names: str
    bands: dict[str, str]
    layouts: tuple[str, ...]
    cap: str
    counts: dict[str, float] = field(default_factory=dict)
    unused: str = ""
    other_numberings: tuple[str, ...] = ()
    rare_layouts: tuple[str, ...] = ()
    masks: tuple[str, ...] = ()
    metres: tuple[float, ...] = (0.0, math.inf)
    rarity: float = 0.0

    def is_named_in(self, text: str) -> bool:
        return re.search(rf"(?<![A-Z0-9])(?:{self.names})(?![A-Z0-9])", text.upper()) is not None


@dataclass(frozen=True)
class _SensorFile:
    sensors: dict[str, Sensor]
    fallback: dict[str, tuple[str, ...]]
    caps: dict[str, TasselledCap]


@cache
def _catalogue() -> _SensorFile:
    return cattrs.structure(shipped_toml("sensors.toml"), _SensorFile)


def sensors() -> dict[str, Sensor]:
    return _catalogue().sensors


def sensor_named(name: str) -> Sensor:
    if name not in sensors():
        raise InputError(f"There is no sensor called {name!r}.", f"Choose from {', '.join(sensors())}.")
    return sensors()[name]


def tasselled_caps() -> dict[str, TasselledCap]:
    return _catalogue().caps


def caps_for(bands: Sequence[str]) -> dict[str, TasselledCap]:
    """The caps that need no other bands than these."""
    return {name: cap for name, cap in tasselled_caps().items() if set(cap.bands) <= set(bands)}


def choose_cap(sensor_names: Collection[str], bands: Sequence[str], wanted: str | None = None) -> TasselledCap:
    """The one cap that serves dates from these sensors, all of which have `bands`: the `wanted` one if it can."""
    usual = {sensors().get(name, sensors()[GENERIC]).cap for name in sensor_names}
    possible = caps_for(bands)
    preferred = (wanted, *(usual if len(usual) == 1 else ()), *_catalogue().fallback["caps"])
    return next((possible[name] for name in preferred if name in possible), None) or plain_cap(bands)
