"""GeoPackage."""

import shutil
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import shapely

from workstation.formats.vectors import gdal
from workstation.formats.vectors.columns import AttributeColumn, renamed, unused_name
from workstation.formats.vectors.features import Features, Layers, Selection, ShapeKind, unreadable
from workstation.formats.vectors.limits import check_layers, check_size

_KIND = "a GeoPackage"
_SIGNATURE = b"SQLite format 3\0"
_JOURNALS = ("-wal", "-journal")
_RESERVED_PREFIXES = ("gpkg", "sqlite_", "rtree_")


def layers(path: Path, scratch: Path, wanted: ShapeKind, selection: Selection) -> Layers:
    with path.open("rb") as file:
        if file.read(len(_SIGNATURE)) != _SIGNATURE:
            raise unreadable(path, _KIND, "it does not begin like one")
    # While QGIS has the file open, the latest edits are in a journal beside it.
    possible = {ending: Path(f"{path.resolve()}{ending}") for ending in ("", *_JOURNALS)}
    parts = {ending: part for ending, part in possible.items() if part.is_file()}
    check_size(path, sum(part.stat().st_size for part in parts.values()))
    for ending, part in parts.items():
        shutil.copyfile(part, scratch / f"copy.gpkg{ending}")
    # The prefix keeps every other driver away. Without the quotes GDAL splits at a drive's colon, and inside them it
    # takes a backslash for an escape.
    source = f'GPKG:"{(scratch / "copy.gpkg").as_posix()}"'
    with gdal.reading(path, _KIND) as pyogrio:
        listed = pyogrio.list_layers(source)
        check_layers(path, len(listed))
        names = [name for name, declared in listed if gdal.has_shapes(pyogrio, source, name, declared, wanted)]
    return {name: partial(_read, path, source, name, wanted, selection) for name in names}


def write(
    path: Path,
    target: Path,
    crs: str | None,
    geometries: Sequence[shapely.Geometry],
    columns: Sequence[AttributeColumn],
) -> None:
    columns = renamed(path, columns)
    names = [column.name for column in columns]
    own_columns = {"FID": unused_name("fid", names), "GEOMETRY_NAME": unused_name("geom", names)}
    allowed = path.stem[0].isalnum() and not path.stem.lower().startswith(_RESERVED_PREFIXES)
    gdal.write_layer(
        path,
        target,
        crs,
        geometries,
        columns,
        driver="GPKG",
        layer=path.stem if allowed else f"layer_{path.stem}",
        layer_options=own_columns,
        dataset_options={"VERSION": "1.2"},  # older QGIS warns of anything later
    )


def sidecars(path: Path) -> list[Path]:
    return [Path(f"{path}{ending}") for ending in (*_JOURNALS, "-shm")]


def _read(path: Path, source: str, layer: str, wanted: ShapeKind, selection: Selection) -> Features:
    with gdal.reading(path, _KIND) as pyogrio:
        return gdal.read_layer(pyogrio, path, source, wanted, selection, layer=layer)
