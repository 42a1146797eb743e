"""The one reader and writer of tables: dots, labels, legends, calendars, weather and statistics."""

from workstation.formats.tables.code_pages import table_encoding
from workstation.formats.tables.dates import parse_date
from workstation.formats.tables.reader import read_table
from workstation.formats.tables.table import Row, Table
from workstation.formats.tables.writer import write_table

__all__ = ["Row", "Table", "parse_date", "read_table", "table_encoding", "write_table"]
