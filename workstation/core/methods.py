"""Tables of methods, and their parameters described well enough to make forms and options from."""

import dataclasses
import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, get_type_hints

from workstation.core.errors import InputError

Given = TypeVar("Given")
Made = TypeVar("Made")
Value = TypeVar("Value", int, float, bool, str)


def parameter(
    default: Value,
    meaning: str,
    *,
    low: float = 0,
    high: float = 1e6,
    choices: tuple[str, ...] = (),
    formerly: str = "",
) -> Value:
    """Declare a field of a `Parameters` dataclass, with its help text and the values it may take.

    `formerly` is a name under which it was released, and which goes on working.
    """
    limits = {"meaning": meaning, "low": low, "high": high, "choices": choices, "formerly": formerly}
    return dataclasses.field(default=default, metadata=limits)


def checked_seed(seed: int) -> int:
    if not 0 <= seed < 2**63:
        raise InputError(f"The seed cannot be {seed}.", "Give a whole number, 0 or more, of up to 18 digits.")
    return seed


@dataclass(frozen=True)
class Parameter:
    """One field of a `Parameters` dataclass."""

    name: str
    kind: type
    default: Any
    meaning: str
    low: float
    high: float
    choices: tuple[str, ...]
    formerly: str = ""

    def check(self, value: Any) -> None:
        words = self.name.replace("_", " ")
        if self.choices and value not in self.choices:
            raise InputError(f"The {words} cannot be {value!r}.", f"Choose from {', '.join(self.choices)}.")
        if self.kind in (int, float) and not (math.isfinite(value) and self.low <= value <= self.high):
            raise InputError(f"The {words} cannot be {value}.", f"Give a value from {self.low:g} to {self.high:g}.")


@dataclass(frozen=True)
class Parameters:
    """The base of every method's parameters; on its own, the parameters of a method that has none."""

    def __post_init__(self) -> None:
        for described in self.describe():
            described.check(getattr(self, described.name))

    @classmethod
    def describe(cls) -> list[Parameter]:
        kinds = get_type_hints(cls)
        fields = dataclasses.fields(cls)
        return [Parameter(field.name, kinds[field.name], field.default, **field.metadata) for field in fields]


@dataclass(frozen=True)
class Method(Generic[Given, Made]):
    """A method under its command-line name. `needs` names what it starts from, if not what its kind always does."""

    name: str
    title: str
    summary: str
    run: Callable[[Given, Any], Made]
    parameters: type[Parameters] = Parameters
    needs: str = ""

    def configure(self, settings: Mapping[str, Any]) -> Parameters:
        """The method's defaults, overridden by `settings`."""
        renamed = {described.formerly: described.name for described in self.parameters.describe()}
        settings = {renamed.get(name, name): value for name, value in settings.items()}
        known = [described.name for described in self.parameters.describe()]
        for name in settings:
            if name not in known:
                remedy = f"Its parameters are {', '.join(known)}." if known else "It takes none."
                raise InputError(f"The method {self.name} has no parameter {name}.", remedy)
        return self.parameters(**settings)


class MethodTable(Generic[Given, Made]):
    """The methods of one kind. The first is the default."""

    def __init__(self, *methods: Method[Given, Made]) -> None:
        self._methods = {method.name: method for method in methods}
        self.default = methods[0]

    def __iter__(self) -> Iterator[Method[Given, Made]]:
        return iter(self._methods.values())

    def __getitem__(self, name: str | None) -> Method[Given, Made]:
        if name is None:
            return self.default
        if name not in self._methods:
            raise InputError(f"There is no method called {name!r}.", f"Choose from {', '.join(self._methods)}.")
        return self._methods[name]
