"""Reading the scratch copy of one shapefile, whose parts may be missing, cut short or in any encoding."""

import codecs
import os
import re
import struct
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

from workstation.core.progress import notify
from workstation.formats.vectors import gdal
from workstation.formats.vectors.features import Features, ShapeKind, unreadable
from workstation.formats.vectors.limits import check_table

_KIND = "a shapefile"
_SIGNATURE = b"\0\0\x27\x0a"
_HEADER_BYTES = 100


def has_shapes(path: Path, shp: Path, wanted: ShapeKind) -> bool:
    header = _head(shp, _HEADER_BYTES)
    # No other GDAL driver takes a .shp file with this signature.
    if len(header) < _HEADER_BYTES or not header.startswith(_SIGNATURE):
        raise unreadable(path, _KIND, "it does not begin like one")
    return header[32] in wanted.shapefile_types and int.from_bytes(header[24:28]) * 2 > _HEADER_BYTES


def read_copy(path: Path, shp: Path, wanted: ShapeKind) -> Features:
    shx, dbf, prj = (shp.with_suffix(suffix) for suffix in (".shx", ".dbf", ".prj"))
    for part in (shp, dbf):
        if part.exists() and not _is_whole(part):
            raise unreadable(path, _KIND, f"its {part.suffix} file is cut short")
    if not (shx.exists() and _is_whole(shx)):
        check_table(path, _row_count(dbf) if dbf.exists() else 0)
        _restore_index(path, shp)
    if not dbf.exists():
        notify(f"{path.name} comes without its .dbf file, so its {wanted.noun}s have no attributes.")
    elif _row_count(dbf) != (int.from_bytes(_head(shx, 28)[24:]) * 2 - _HEADER_BYTES) // 8:
        raise unreadable(path, _KIND, "its .dbf file does not have one row for each shape")
    if prj.exists():  # pyogrio takes only UTF-8 here, and no more than a name is at stake
        prj.write_bytes(prj.read_bytes().decode("utf-8-sig", "replace").encode())
    codec = _codec(shp)
    with gdal.reading(path, _KIND) as pyogrio:
        try:
            pyogrio.read_info(shp, encoding="ISO-8859-1")
        except pyogrio.errors.CRSError:
            notify(f"The .prj file of {path.name} is damaged, and is ignored.")
            prj.unlink()
        layer = gdal.read_layer(pyogrio, path, str(shp), wanted, encoding=codec and "ISO-8859-1")
    return _decoded(layer, codec) if codec else layer


def _head(file: Path, size: int) -> bytes:
    with file.open("rb") as opened:
        return opened.read(size)


def _is_whole(file: Path) -> bool:
    """Whether a part is as long as its header says. GDAL would drop what is missing without a word."""
    header = _head(file, 32).ljust(32, b"\xff")
    if file.suffix == ".dbf":
        records, header_bytes, record_bytes = struct.unpack_from("<IHH", header, 4)
        return bool(file.stat().st_size >= header_bytes + records * record_bytes)
    return file.stat().st_size >= int.from_bytes(header[24:28]) * 2


def _restore_index(path: Path, shp: Path) -> None:
    """Have GDAL write the .shx file, in a process of its own.

    pyogrio can only switch this on for a whole process. GDAL would then rewrite the index of any shapefile that another
    thread opened, even a sound one in the folder of a program that calls us.
    """
    shx = shp.with_suffix(".shx")
    shx.unlink(missing_ok=True)
    command = [sys.executable, "-P", "-c", "import sys, pyogrio; pyogrio.list_layers(sys.argv[1])", str(shp)]
    environment = os.environ | {"SHAPE_RESTORE_SHX": "YES"}
    restored = subprocess.run(command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False)
    if restored.returncode or not (shx.exists() and _is_whole(shx)):
        raise unreadable(path, _KIND, "its .shx file is missing or cut short, and cannot be made again from its shapes")


def _row_count(dbf: Path) -> int:
    return int.from_bytes(_head(dbf, 8)[4:], "little")


def _codec(shp: Path) -> str | None:
    """The table's encoding, or None to leave it to the language code in its header."""
    cpg = shp.with_suffix(".cpg")
    dbf = shp.with_suffix(".dbf")
    stated = _head(cpg, 64).decode("ascii", "ignore").strip() if cpg.exists() else ""
    stated = re.sub(r"(?i)^(ANSI|OEM|windows)?[ -]?(?=\d+$)", "cp", re.sub(r"^8859-?", "iso8859-", stated))
    try:
        b"a".decode(stated, "replace")
        return codecs.lookup(stated).name
    except (LookupError, ValueError):
        pass
    # Text in another encoding is hardly ever valid UTF-8 by chance.
    table = dbf.read_bytes() if dbf.exists() else b""
    records = table[int.from_bytes(table[8:10], "little") :]
    return "utf-8" if not records.isascii() and "\ufffd" not in records.decode(errors="replace") else None


def _decoded(layer: Features, codec: str) -> Features:
    """Decode text that was read byte for byte, so that a letter cut in half costs only that letter."""

    def decode(text: str) -> str:
        return text.encode("latin-1").decode(codec, "replace")

    columns = tuple(map(decode, layer.columns))
    features = []
    for feature in layer.features:
        values = (decode(value) if isinstance(value, str) else value for value in feature.attributes.values())
        features.append(replace(feature, attributes=dict(zip(columns, values, strict=True))))
    return replace(layer, columns=columns, features=tuple(features))
