"""County polygons, joined with a table of their statistics."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.estimation.survey.placement import Shapes
from workstation.core.geometry.coordinates import is_in_metres, known_crs
from workstation.core.legend import name_key, tidy_name
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.tables import Row, read_table
from workstation.formats.vectors import Feature, Features, Value, read_features
from workstation.workflows.project.map_shapes import equal_area_crs, polygons_in, source_crs

MOST_COUNTIES = 20_000
_NAME_COLUMNS = ("county", "name", "county name", "district", "municipality", "region")
_KEY_COLUMNS = (*_NAME_COLUMNS, "code", "fips", "geoid", "id")
_MOST_OVERLAP = 0.01


@dataclass(frozen=True, eq=False)
class Counties:
    """`shapes` (counties,) are in `crs`, and `statistics` has (counties,) under each column that was asked for."""

    names: list[str]
    shapes: Shapes
    crs: str
    statistics: dict[str, Floats]


def read_counties(
    file: Path,
    statistics: Path | None,
    columns: Sequence[str],
    *,
    key: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
    grid_crs: str | None = None,
) -> Counties:
    """`key` is the table's column of names or codes. It is joined with whichever of the polygons' matches it best."""
    found = read_features(file, layer)
    features = [feature for feature in found.features if feature.geometry is not None]
    if len(features) > MOST_COUNTIES:
        cause = f"{file.name} has {len(features):,} polygons; the limit is {MOST_COUNTIES:,}."
        raise InputError(cause, "Choose a file of counties, not of fields.")
    if columns and statistics is None:
        raise InputError(f"No table was given to take {columns[0]!r} from.", "Give the counties' statistics.")
    keys, values = _joined(found, features, statistics, columns, key) if statistics else ([], {})
    source = source_crs(found, crs)
    if grid_crs and not is_in_metres(known_crs(grid_crs)):
        raise InputError(
            f"{grid_crs} is not measured in metres.", "Give a projected system, or none.", [Option.GRID_CRS]
        )
    target = grid_crs or equal_area_crs(found, source)
    shapes = polygons_in(found, source, target)
    whole = shapely.union_all(shapes).area
    if not whole or shapely.area(shapes).sum() > (1 + _MOST_OVERLAP) * whole:
        remedy = "Keep one level of districts, in which each place lies once."
        raise InputError(f"The polygons of {file.name} overlap, or enclose nothing.", remedy)
    spelled = {name_key(column.replace("_", " ")): column for column in found.columns}
    named = next((spelled[name] for name in _NAME_COLUMNS if name in spelled), "")
    fallbacks = keys or [f"county {feature.number}" for feature in features]
    names = [_text(feature.attributes.get(named)) or other for feature, other in zip(features, fallbacks, strict=True)]
    return Counties(names, shapes, target, values)


def _joined(
    found: Features, features: list[Feature], path: Path, columns: Sequence[str], key: str | None
) -> tuple[list[str], dict[str, Floats]]:
    """What each polygon is called in the column that joins, and its statistics."""
    wanted = {name_key(column): column for column in columns}
    candidates = dict.fromkeys([*_KEY_COLUMNS, *found.columns])
    keys = [key] if key else [column for column in candidates if name_key(column) not in wanted]
    synonyms: dict[str, Sequence[str]] = dict.fromkeys([*wanted.values(), *keys], ())
    try:
        table = read_table(path, synonyms, [[key, *wanted.values()] for key in keys])
    except InputError:
        # The same again, so that the message lists one set of columns and not every alternative.
        present = _first_key(path, keys)
        read_table(path, synonyms, [[present, *wanted.values()]])
        raise
    in_table = {key: {_key(row.text(key)) for row in table.rows} - {""} for key in keys if table.has(key)}
    in_file = {column: {_key(_text(feature.attributes[column])) for feature in features} for column in found.columns}
    pairs = [(ours, theirs) for ours in in_table for theirs in in_file if in_table[ours] & in_file[theirs]]
    if not pairs:
        cause = f"No column of {found.path.name} holds the names or codes of {path.name}."
        raise InputError(cause, "Name the table's column that the polygons also have.", [Option.KEY])
    column, attribute = max(pairs, key=lambda pair: len(in_table[pair[0]] & in_file[pair[1]]))
    names = [_text(feature.attributes[attribute]) or f"feature {feature.number}" for feature in features]
    rows = _rows_of(names, table.rows, column, found.path, path)
    return names, {column: np.array([row.number(wanted[name_key(column)]) for row in rows]) for column in columns}


def _first_key(path: Path, keys: Sequence[str]) -> str:
    try:
        table = read_table(path, dict.fromkeys(keys, ()), [[key] for key in keys])
    except InputError:
        return keys[0]
    return next(key for key in keys if table.has(key))


def _rows_of(names: list[str], rows: Sequence[Row], column: str, polygons: Path, table: Path) -> list[Row]:
    counts = Counter(map(_key, names))
    twice = list(dict.fromkeys(name for name in names if counts[_key(name)] > 1))
    if twice:
        remedy = "Join by a column of unique codes, or merge each county's parts into one feature."
        raise InputError(f"{polygons.name} has several polygons called {some_of(twice)}.", remedy, [Option.KEY])
    by_key: dict[str, Row] = {}
    for row in rows:
        key = _key(row.text(column))
        first = by_key.setdefault(key, row)
        if key in counts and first is not row:
            raise row.error(f"{row.text(column)} is already on line {first.line}.", "Keep one row for each county.")
    spare = [row.text(column) for row in rows if row.text(column) and _key(row.text(column)) not in counts]
    missing = [name for name in names if _key(name) not in by_key]
    if missing:
        left_over = f" Left over are {some_of(spare)}." if spare else ""
        remedy = f"Add them, or spell them alike in both files.{left_over}"
        raise InputError(f"{table.name} has no row for {some_of(missing)}.", remedy)
    if spare:
        notify(f"Rows of {table.name} that match no polygon were left out: {some_of(spare)}.")
    return [by_key[_key(name)] for name in names]


def _text(value: Value) -> str:
    return "" if value is None else tidy_name(str(value))


def _key(text: str) -> str:
    """Spreadsheets drop a code's leading zeros, and some programs add a decimal."""
    digits = text.removesuffix(".0")
    return (digits.lstrip("0") or "0") if digits.isdecimal() else name_key(text)
