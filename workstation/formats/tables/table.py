"""A table's rows, and their cells as text, numbers and dates."""

import datetime
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

from workstation.core.errors import InputError
from workstation.formats.tables.cells import Cell, Record, ShownInPercent, cell_text, line_error, quoted
from workstation.formats.tables.dates import DATE_REMEDY, date_fault, date_readings, usual_order
from workstation.formats.tables.header import Header
from workstation.formats.tables.numerals import is_whole, number_readings, percentage_in

T = TypeVar("T")
# A cell's value under each convention that can read it: each decimal mark, or each order of day and month.
Readings = Callable[[Cell], Mapping[str, T]]


# A spreadsheet saves TRUE and FALSE in its own language, and pandas writes 1.0 in a column with gaps.
_YES = "yes y x on 1 1.0 1,0 true wahr waar vrai verdadero verdadeiro vero"
_NO = "no n off 0 0.0 0,0 false falsch onwaar faux falso"
_FLAGS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(_NO.split(), False)


class Table:
    """The filled rows of a file. Columns go by their canonical names. `row_word` is what messages call a row."""

    def __init__(
        self, path: Path, header: Header, records: Iterable[Record], decimal_mark: str, row_word: str = "line"
    ) -> None:
        self.path = path
        self.row_word = row_word
        self.names = header.names
        self._header = header
        self._decimal_mark = decimal_mark
        self._evidence: dict[tuple[str, Readings[object]], set[str]] = {}
        self.rows: Sequence[Row] = [Row(line, cells, self) for line, cells in records]

    def has(self, *columns: str) -> bool:
        return all(column in self._header.positions for column in columns)

    def header(self, column: str) -> str:
        """The column's name as the file spells it, unit and all, or "" if it is absent."""
        return self._header.names[self._header.positions[column]] if self.has(column) else ""

    @property
    def spare_columns(self) -> dict[int, str]:
        """The name of each column that has no canonical one, by its position."""
        taken = set(self._header.positions.values())
        return {position: name for position, name in enumerate(self.names) if name and position not in taken}

    def texts(self, position: int) -> list[str]:
        """Every row's cell at a position in the header."""
        return [cell_text(row._cells[position]) if position < len(row._cells) else "" for row in self.rows]

    def bind(self, column: str, position: int | None) -> None:
        """Give a canonical name to the column at `position`, or to none."""
        positions = {name: place for name, place in self._header.positions.items() if name != column}
        if position is not None:
            positions[column] = position
        self._header = self._header._replace(positions=positions)
        self._evidence.clear()

    def _conventions(self, column: str, readings: Readings[object], usual: str) -> set[str]:
        """The conventions that this column's cells insist on or, failing that, the usual one and other columns'."""
        return self._insisted_on(column, readings) or {usual}.union(
            *(self._insisted_on(other, readings) for other in self._header.positions)
        )

    def _insisted_on(self, column: str, readings: Readings[object]) -> set[str]:
        if (column, readings) not in self._evidence:
            options = map(readings, {row._cell(column) for row in self.rows})
            self._evidence[column, readings] = {name for option in options if len(option) == 1 for name in option}
        return self._evidence[column, readings]


@dataclass(frozen=True, slots=True, eq=False)
class Row:
    """One row. Asking for a number or a date that is missing, unreadable or ambiguous raises an InputError."""

    line: int
    _cells: Sequence[Cell]
    _table: Table = field(repr=False)

    def text(self, column: str) -> str:
        """The cell, trimmed and on one line, or "" if it is empty or the column is absent."""
        return cell_text(self._cell(column))

    def integer(self, column: str) -> int:
        values = self._numbers(column)
        whole = set(filter(is_whole, values))
        if not whole:
            raise self.cell_error(column, "is not a whole number", "Write a whole number, such as 12.")
        return int(self._only_number(column, whole))

    def number(self, column: str) -> float:
        return float(self._only_number(column, self._numbers(column)))

    def percentage(self, column: str) -> float:
        """The number as a person sees it, with or without a percent sign."""
        cell = self._cell(column)
        if isinstance(cell, ShownInPercent):
            return float(100 * Decimal(str(cell)))
        signed = percentage_in(self.text(column)) if "%" in self.text(column) else None
        return self.number(column) if signed is None else signed

    def flag(self, column: str) -> bool | None:
        """Whether the cell says yes or no, and None if it says neither."""
        return _FLAGS.get(self.text(column).lower())

    def date(self, column: str) -> datetime.date:
        dates = self._candidates(column, date_readings, usual_order(self.text(column)))
        if len(dates) != 1:
            raise self.cell_error(column, date_fault(self.text(column), dates), DATE_REMEDY)
        return dates.pop()

    def error(self, cause: str, remedy: str) -> InputError:
        """An error that names this row's file and line."""
        return line_error(self._table.path, self.line, cause, remedy, self._table.row_word)

    def _cell(self, column: str) -> Cell:
        position = self._table._header.positions.get(column, len(self._cells))
        return self._cells[position] if position < len(self._cells) else ""

    def _candidates(self, column: str, readings: Readings[T], usual: str) -> set[T]:
        """What the cell may still mean once the rest of the table has been heard."""
        options = readings(self._cell(column))
        values = set(options.values())
        if len(values) < 2:
            return values
        conventions = self._table._conventions(column, readings, usual)
        return {value for convention, value in options.items() if convention in conventions} or values

    def _numbers(self, column: str) -> set[Decimal]:
        # Custom is enough to take a mark for the decimal one, but not to make a number a thousand times larger.
        mark = self._table._decimal_mark
        return self._candidates(column, number_readings, mark if mark in self.text(column) else "")

    def _only_number(self, column: str, values: set[Decimal]) -> Decimal:
        if not values:
            raise self.cell_error(column, "is not a number", "Write a number without a unit, such as 12.5.")
        if len(values) > 1:
            small, large = sorted(values, key=abs)
            remedy = f"Write {large} without a separator, or {small}0 with a fourth decimal."
            raise self.cell_error(column, "is ambiguous: its mark may separate decimals or thousands", remedy)
        return values.pop()

    def cell_error(self, column: str, fault: str, remedy: str) -> InputError:
        """An error that names the file, the line, the column and the value, of which `fault` says what is wrong."""
        name = quoted(self._table.header(column) or column)
        text = self.text(column)
        return self.error(f"{quoted(text)} in column {name} {fault}." if text else f"Column {name} is empty.", remedy)
