"""Records from CSV, TSV and their kin."""

import re
from collections.abc import Iterator
from pathlib import Path

from workstation.formats.tables.cells import CellGrid, Record, line_error
from workstation.formats.tables.decoding import decode
from workstation.formats.tables.limits import HEADER_ROWS, check_rows

# Spreadsheets turn to semicolons where the comma is the decimal mark.
_DECIMAL_MARK_BY_DELIMITER = {",": ".", ";": ",", "\t": ".", "|": "."}


def text_grids(path: Path, data: bytes) -> list[CellGrid]:
    """The file split at each delimiter. The header will tell which is right."""
    text = decode(path, data)
    check_rows(path, text.count("\n") - HEADER_ROWS)
    return [CellGrid(_records(path, text, delimiter), mark) for delimiter, mark in _DECIMAL_MARK_BY_DELIMITER.items()]


def _records(path: Path, text: str, delimiter: str) -> Iterator[Record]:
    # The csv module swallows the rows after an unclosed quote or, when strict, refuses a space after a closed one.
    cell_pattern = re.compile(
        rf"""(?: [ ]*+ "(?P<quoted> (?:[^"]++|"")*+ )" [ ]*
               | (?P<bare> (?: [ ]*+ "[^"\n]*" | (?![ ]*") ) [^{delimiter}\n]* )
             ) (?P<end> [{delimiter}\n] )""",
        re.VERBOSE,
    )
    start = 0
    line = 1
    while start < len(text):
        end = text.index("\n", start) + 1
        if text.find('"', start, end) < 0:
            cells = text[start : end - 1].split(delimiter)
        else:
            cells, end = _split_quoted(text, start, cell_pattern)
        if not cells:
            raise line_error(
                path, line, "A quotation mark is opened and not closed.", "Add the closing mark, or remove this one."
            )
        # A table copied from a web page may come with its Markdown fences.
        if any(map(str.strip, cells)) and not cells[0].startswith("```"):
            yield Record(line, cells)
        line += text.count("\n", start, end)
        start = end


def _split_quoted(text: str, position: int, cell_pattern: re.Pattern[str]) -> tuple[list[str], int]:
    """The cells of the record at `position`, or none if a quote is left open, and where the record ends."""
    cells = []
    while match := cell_pattern.match(text, position):
        cells.append(match["bare"] if match["quoted"] is None else match["quoted"].replace('""', '"'))
        position = match.end()
        if match["end"] == "\n":
            return cells, position
    return [], position
