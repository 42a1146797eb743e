"""Asking for files and folders, starting where the analyst last was."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from PyQt6.QtCore import QMimeData, QSettings
from PyQt6.QtWidgets import QFileDialog, QWidget

from workstation.formats.output import safe_file_name
from workstation.formats.points import POINT_SUFFIXES
from workstation.formats.rasters.files import RASTER_SUFFIXES
from workstation.formats.vectors import VECTOR_SUFFIXES

RASTERS = f"Rasters ({' '.join(f'*{suffix} *{suffix.upper()}' for suffix in RASTER_SUFFIXES)});;All files (*)"
_PRODUCTS = "*MTL.txt *MTL.xml *MTL.json MTD_*.xml *.tar *.tar.gz *.tgz *.zip *.hdr"
IMAGERY = RASTERS.replace("Rasters (", f"Images and products ({_PRODUCTS} ")
TABLES = "Tables (*.csv *.tsv *.txt *.xlsx);;All files (*)"
TABLES_OUT = "CSV (*.csv);;Excel (*.xlsx);;Tab-separated (*.tsv)"
CHECKS_OUT = f"{TABLES_OUT};;GPS waypoints (*.gpx);;KML (*.kml)"
POLYGONS = f"Polygons ({' '.join(f'*{suffix}' for suffix in VECTOR_SUFFIXES)});;All files (*)"
POLYGONS_OUT = "GeoPackage (*.gpkg);;GeoJSON (*.geojson);;Shapefile (*.shp);;Zipped shapefile (*.zip);;KML (*.kml)"
FIELDS_OUT = f"{POLYGONS_OUT};;fiboa GeoParquet (*.parquet);;fiboa GeoJSON (*.fiboa.geojson)"
POINTS = TABLES.replace("Tables (", f"Tables and points ({' '.join(f'*{suffix}' for suffix in POINT_SUFFIXES)} ")
CONTROL_POINTS = TABLES.replace("*.xlsx", "*.xlsx *.points")
PICTURES = "Pictures (*.png *.jpg *.jpeg *.tif *.tiff *.gif *.bmp *.jp2);;All files (*)"
TOML = "TOML (*.toml);;All files (*)"
REPORTS = "HTML (*.html);;PDF (*.pdf)"
SIGNATURES = "Signatures (*.json)"
GEOTIFF_OUT = "GeoTIFF (*.tif)"

_already_chosen: ContextVar[Path | None] = ContextVar("file already chosen", default=None)


@contextmanager
def already_chosen(path: Path) -> Iterator[None]:
    """Inside this, `ask_file` gives `path` without asking, so that an action which asked for it can be repeated."""
    token = _already_chosen.set(path)
    try:
        yield
    finally:
        _already_chosen.reset(token)


def ask_files(parent: QWidget, title: str, kinds: str) -> list[Path]:
    names, _ = QFileDialog.getOpenFileNames(parent, title, _last_folder(), kinds)
    return list(filter(None, map(_remembered, names)))


def ask_file(parent: QWidget, title: str, kinds: str) -> Path | None:
    chosen = _already_chosen.get() or QFileDialog.getOpenFileName(parent, title, _last_folder(), kinds)[0]
    return _remembered(str(chosen))


def ask_folder(parent: QWidget, title: str) -> Path | None:
    return _remembered(QFileDialog.getExistingDirectory(parent, title, _last_folder()))


def ask_where_to_save(parent: QWidget, title: str, name: str, kinds: str) -> Path | None:
    """`name` is a suggestion without a suffix, which the chosen kind of file supplies."""
    suggestion = str(Path(_last_folder()) / f"{safe_file_name(name)}{_suffix_of(kinds)}")
    while True:
        chosen, kind = QFileDialog.getSaveFileName(parent, title, suggestion, kinds)
        if not chosen or Path(chosen).suffix:
            return _remembered(chosen)
        suggestion = chosen + _suffix_of(kind or kinds)
        # The dialog warns of replacing only the name as typed, so it comes again if the whole name is taken.
        if not Path(suggestion).exists():
            return _remembered(suggestion)


def dropped_paths(data: QMimeData | None) -> list[Path]:
    return [Path(url.toLocalFile()) for url in data.urls() if url.isLocalFile()] if data else []


def _suffix_of(kinds: str) -> str:
    return kinds.partition("*")[2].partition(")")[0].split()[0]


def _last_folder() -> str:
    return str(QSettings().value("last folder", str(Path.home())))


def _remembered(name: str) -> Path | None:
    """A dialog's answer as a path, in whose folder the next dialog starts. A cancelled one gives an empty name."""
    if not name:
        return None
    QSettings().setValue("last folder", str(Path(name).parent))
    return Path(name)
