"""The rows that frame a table's data: units below the header, and a total at the foot."""

import re

from workstation.formats.tables.cells import Record, cell_text
from workstation.formats.tables.header import Header
from workstation.formats.tables.numerals import number_readings

# A lone letter such as C or m could be a class or a key, so it needs its brackets.
_UNIT = re.compile(
    r"(?i)-+|[(\[][^\d()\[\]]*[)\]]|%|[°º] ?[cfnsew]?|deg(?:rees)? ?[cfnsew]?|celsius|fahrenheit|mm|in(?:ch(?:es)?)?"
    r"|ha|hectares|acres|met(?:re|er)s|px|pixels|(?:yyyy|mm|dd)(?:[-/.](?:yyyy|mm|dd)){2}"
)
_TOTAL = re.compile(r"(?i)(?:grand |row |column )?totals?:?|sum:?")


def is_units(record: Record) -> bool:
    texts = [text for text in map(cell_text, record.cells) if text]
    return len(record.cells) > 1 and all(map(_UNIT.fullmatch, texts))


def with_units(header: Header, record: Record) -> Header:
    """The header with each unit in brackets behind its name, where readers look for it."""
    units = [cell_text(cell).strip("()[]-") for cell in record.cells] + [""] * len(header.names)
    names = [f"{name} ({unit})" if unit else name for name, unit in zip(header.names, units, strict=False)]
    return header._replace(names=names)


def names_a_total(text: str) -> bool:
    """Whether the name of a crop's row or column shows that it only adds up the others."""
    return bool(_TOTAL.fullmatch(text)) or text.lower() == "all"


def is_total(record: Record) -> bool:
    """Whether a row is the word Total followed by numbers alone."""
    word, *sums = [text for text in map(cell_text, record.cells) if text] or [""]
    return bool(_TOTAL.fullmatch(word) and sums and all(map(number_readings, sums)))
