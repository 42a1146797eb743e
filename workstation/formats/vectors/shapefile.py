"""Shapefiles, loose or zipped."""

import math
import shutil
import zipfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path, PurePosixPath

import shapely

from workstation.core.errors import InputError
from workstation.formats.vectors import archives, gdal
from workstation.formats.vectors.columns import AttributeColumn, notify_changed, renamed
from workstation.formats.vectors.features import POLYGONS, Layers, ShapeKind, Value
from workstation.formats.vectors.limits import check_layers, check_size
from workstation.formats.vectors.shapefile_parts import has_shapes, read_copy

_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_ADDED_BY_OTHERS = (".qix", ".sbn", ".sbx", ".qpj", ".idm", ".ind", ".shp.xml")
_LONGEST_NAME = 10


def layers(path: Path, scratch: Path, wanted: ShapeKind) -> Layers:
    parts = _beside(path, _PARTS[1:])
    check_size(path, sum(part.stat().st_size for part in (path, *parts)))
    for part in (*parts, path):
        shutil.copyfile(part, scratch / f"copy{part.suffix.lower()}")
    copy = scratch / "copy.shp"
    return {path.stem: partial(read_copy, path, copy, wanted)} if has_shapes(path, copy, wanted) else {}


def zipped_layers(path: Path, scratch: Path, wanted: ShapeKind) -> Layers:
    copies = {}
    with archives.opened(path) as archive:
        names = [member[: -len(".shp")] for member in archives.members(archive, ".shp")]
        if not names:
            raise InputError(f"{path} holds no shapefile.", f"Unpack it, and choose the {wanted.noun} file inside.")
        check_layers(path, len(names))
        members = {member.lower(): member for member in archive.namelist()}
        for number, name in enumerate(names):
            copies[name] = scratch / f"{number}.shp"
            for suffix in _PARTS:
                member = members.get(name.lower() + suffix)
                if member:
                    with archive.open(member) as packed, copies[name].with_suffix(suffix).open("wb") as unpacked:
                        shutil.copyfileobj(packed, unpacked)
    found: Layers = {
        name: partial(read_copy, path, copy, wanted) for name, copy in copies.items() if has_shapes(path, copy, wanted)
    }
    without_folders = {PurePosixPath(name).name: read for name, read in found.items()}
    return without_folders if len(without_folders) == len(found) else found


def write(
    path: Path,
    target: Path,
    crs: str | None,
    geometries: Sequence[shapely.Geometry],
    columns: Sequence[AttributeColumn],
) -> None:
    columns = renamed(path, columns, _LONGEST_NAME)
    shp = target.with_suffix(".shp")
    gdal.write_layer(path, shp, crs, geometries, columns, driver="ESRI Shapefile", encoding="UTF-8")
    # The table loses things in many small ways, and reading it back finds them all.
    stored = [feature.attributes for feature in read_copy(path, shp, POLYGONS).features]
    read_back = {column.name: [row.get(column.name) for row in stored] for column in columns}
    changed = [column.name for column in columns if not all(map(_same, column.values, read_back[column.name]))]
    notify_changed(path, changed, "a shapefile holds 254 bytes of text without outer spaces, 18 digits and 15 decimals")
    if target.suffix == ".zip":
        with zipfile.ZipFile(target, "w", zipfile.ZIP_DEFLATED) as archive:
            for part in _beside(shp, _PARTS):
                archive.write(part, path.stem + part.suffix)
                part.unlink()


def sidecars(path: Path) -> list[Path]:
    return _beside(path, (*_PARTS[1:], *_ADDED_BY_OTHERS))


def _beside(path: Path, suffixes: Sequence[str]) -> list[Path]:
    """The suffixes match in any case. The file system says whether a stem in another case or Unicode form does."""
    names = [other.name for other in path.parent.iterdir()]
    endings = {name[-len(suffix) :] for name in names for suffix in suffixes if name.lower().endswith(suffix)}
    namesakes = (path.with_name(path.stem + ending) for ending in sorted(endings))
    return [other for other in namesakes if other.is_file()]


def _same(written: Value, stored: Value) -> bool:
    if isinstance(written, float) and isinstance(stored, float):
        return math.isclose(written, stored)
    return written == stored or (written == "" and stored is None)
