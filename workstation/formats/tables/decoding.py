"""From the bytes of a text file to its characters."""

import codecs
import re
from pathlib import Path

from workstation.core.errors import InputError
from workstation.formats.tables.code_pages import decode_legacy

_SAVE_AS_UTF8 = 'Save it as "CSV UTF-8" or as .xlsx.'

# UTF-32 comes first: its little-endian mark begins with that of UTF-16.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_SAMPLE_BYTES = 4096
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(path: Path, data: bytes) -> str:
    """The file's text, with every line ending in a line feed."""
    encoding = _marked_encoding(data) or _wide_encoding(data)
    if _CONTROL.search(data[:_SAMPLE_BYTES].decode(encoding or "latin-1", "replace")):
        raise InputError(f"{path.name} is not a text file or a workbook.", "Choose a CSV, TSV or .xlsx file.")
    try:
        return _tidy(data.decode(encoding or "utf-8"))
    except UnicodeDecodeError as error:
        if encoding:
            raise InputError(f"{path.name} is not valid {encoding.upper()} text.", _SAVE_AS_UTF8) from error
    return _tidy(decode_legacy(path, data))


def unicode_text(data: bytes, errors: str = "strict") -> str:
    """The text in the encoding that its byte-order mark names, or else in UTF-8."""
    return data.decode(_marked_encoding(data) or "utf-8", errors).removeprefix("\ufeff")


def _marked_encoding(data: bytes) -> str | None:
    return next((encoding for mark, encoding in _BYTE_ORDER_MARKS.items() if data.startswith(mark)), None)


def _wide_encoding(data: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark: the reading in which digits, delimiters and Latin letters abound."""
    sample = data[:_SAMPLE_BYTES]
    if b"\0" not in sample:
        return None
    for encoding in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        text = sample.decode(encoding, "replace")
        if sum("\t" <= character <= "~" for character in text) > len(text) / 4:
            return encoding
    return None


def _tidy(text: str) -> str:
    # DOS programs end a file with Ctrl-Z, and Python on Windows is easily made to end lines with CR CR LF.
    text = text.lstrip("\ufeff").rstrip("\x1a")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").removesuffix("\n") + "\n"
