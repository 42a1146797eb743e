"""What a command is, and the options that several share."""

import argparse
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from workstation.core.errors import InputError
from workstation.core.listing import Listing
from workstation.core.methods import MethodTable, Parameter, Parameters
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

Arguments = argparse.Namespace
Parser = argparse.ArgumentParser


@dataclass(frozen=True)
class Output:
    """A command's answer: `data` for scripts, and `text` for people."""

    data: dict[str, Any]
    text: str
    afterwards: Callable[[], int] | None = None


@dataclass(frozen=True)
class Subcommand:
    name: str
    summary: str
    declare: Callable[[Parser], None]
    run: Callable[[Arguments], Output]


def _declare_common(parser: Parser) -> None:
    """Without defaults of their own, so that they may stand before or after a command's action."""
    parser.add_argument("--json", action="store_true", default=argparse.SUPPRESS, help="print one JSON object")
    about = "of tables that are not Unicode, such as cp1250"
    parser.add_argument("--encoding", metavar="NAME", default=argparse.SUPPRESS, help=about)


def declare_commands(commands: "argparse._SubParsersAction[Any]", offered: Iterable[Subcommand], key: str) -> None:
    """Give each command a parser, whose arguments hold the command's function under `key`."""
    for command in offered:
        parser = commands.add_parser(command.name, help=command.summary, description=command.summary)
        command.declare(parser)
        _declare_common(parser)
        parser.set_defaults(**{key: command.run})


def declare_project(parser: Parser) -> None:
    parser.add_argument("project", type=Path, metavar="PROJECT", help="the project's folder")
    parser.add_argument("--analyst", metavar="NAME", help="who makes the edits (default: your login name)")


def declare_segment(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("--segment", metavar="S", help="may be left out where there is only one")


@contextmanager
def opened_segment(arguments: Arguments) -> Iterator[Segment]:
    with Project(arguments.project, analyst=arguments.analyst) as project:
        yield project.segment(arguments.segment)


def declare_polygon_options(parser: Parser) -> None:
    parser.add_argument("--class-field", metavar="NAME", help="the polygons' column of class names or codes")
    parser.add_argument("--legend", type=Path, metavar="CSV", help="a table of code,class; * is every other code")
    parser.add_argument("--crs", help="the polygons' coordinate system, where the file lacks it or is wrong")
    parser.add_argument("--layer", help="which layer, in a file with several")


def polygon_options(arguments: Arguments) -> dict[str, Any]:
    return values_of(arguments, "class_field", "legend", "crs", "layer")


def values_of(arguments: Arguments, *names: str) -> dict[str, Any]:
    """These options, to pass on as the keywords of the same names."""
    return {name: getattr(arguments, name) for name in names}


def id_in(text: str, noun: str) -> int:
    """The first of an option's two values, as in --set ID CLASS."""
    if not text.isdecimal():
        raise InputError(f"{text!r} is not the id of a {noun}.", "Give the id first, as a whole number.")
    return int(text)


def declare_methods(parser: Parser, methods: MethodTable[Any, Any]) -> None:
    """Offer `--method`, and an option for every parameter of every method."""
    names = [method.name for method in methods]
    parser.add_argument("--method", choices=names, help=f"default: {methods.default.name}")
    declare_parameters(parser, {method.name: method.parameters for method in methods})


def declare_parameters(parser: Parser, kinds: Mapping[str, type[Parameters]]) -> None:
    for name, users in _parameters_of(kinds).items():
        parameter = next(iter(users.values()))
        about = _help_for(users).replace("%", "%%")
        flags = [f"--{known.replace('_', '-')}" for known in (name, parameter.formerly) if known]
        if parameter.kind is bool:
            parser.add_argument(*flags, action=argparse.BooleanOptionalAction, help=about)
        elif parameter.choices:
            parser.add_argument(*flags, choices=parameter.choices, help=about)
        else:
            metavar = "N" if parameter.kind is int else "X"
            parser.add_argument(*flags, type=parameter.kind, metavar=metavar, help=about)


def given_parameters(arguments: Arguments, methods: MethodTable[Any, Any]) -> dict[str, Any]:
    return given_settings(arguments, *(method.parameters for method in methods))


def given_settings(arguments: Arguments, *kinds: type[Parameters]) -> dict[str, Any]:
    names = [parameter.name for kind in kinds for parameter in kind.describe()]
    return {name: value for name, value in values_of(arguments, *names).items() if value is not None}


def refuse_idle(arguments: Arguments, names: Iterable[str], remedy: str) -> None:
    """Refuse those of these options that were given, since they would do nothing."""
    for name in names:
        if getattr(arguments, name) not in (None, []):
            raise InputError(f"--{name.replace('_', '-')} would do nothing here.", remedy)


def rounded(value: float, places: int) -> float | None:
    return None if math.isnan(value) else round(value, places)


def comma_list(text: str) -> list[str]:
    return [item.strip() for item in text.split(",")]


def text_table(header: list[str], rows: list[list[Any]]) -> str:
    texts = [["-" if cell is None else str(cell) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in texts)


def shares_output(shares: Mapping[str, float], heading: str) -> Output:
    """Each class's share, from 0 to 1, in a column with this `heading`."""
    data = {"classes": {name: {"proportion": share} for name, share in shares.items()}}
    return Output(data, text_table(["class", heading], [[name, f"{share:.1%}"] for name, share in shares.items()]))


def listings_output(listings: Sequence[Listing]) -> Output:
    data = {re.sub(r"\W+", "_", listing.title.lower()): listing.as_records() for listing in listings}
    return Output(data, "\n\n".join(map(listed, listings)))


def listed(listing: Listing) -> str:
    rows = [list(map(listing.text, row)) for row in listing.rows]
    table = text_table(list(listing.header), rows) if rows else ""
    return "\n".join(filter(None, [listing.title, table, listing.remark]))


def _help_for(users: Mapping[str, Parameter]) -> str:
    """Each meaning that a parameter has among the methods that use it, with their defaults."""
    defaults: dict[str, list[str]] = {}
    for method, parameter in users.items():
        defaults.setdefault(parameter.meaning, []).append(f"{method}: {parameter.default}")
    return ". ".join(f"{meaning} ({', '.join(own)})" for meaning, own in defaults.items())


def _parameters_of(kinds: Mapping[str, type[Parameters]]) -> dict[str, dict[str, Parameter]]:
    """By its name, each method's parameter of that name."""
    found: dict[str, dict[str, Parameter]] = {}
    for method, kind in kinds.items():
        for parameter in kind.describe():
            found.setdefault(parameter.name, {})[method] = parameter
    return found
