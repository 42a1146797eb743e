"""Reading a file of polygons or points in any format."""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from workstation.core.errors import InputError
from workstation.core.options import Option
from workstation.formats.vectors import geojson, geopackage, geoparquet, kml, shapefile
from workstation.formats.vectors.features import EVERYTHING, POINTS, POLYGONS, Features, Layers, Selection, ShapeKind
from workstation.formats.vectors.limits import check_size

VECTOR_SUFFIXES = (".gpkg", ".geojson", ".json", ".shp", ".zip", ".kml", ".kmz", *geoparquet.SUFFIXES)
_READ_WHOLE = {".geojson": geojson.read, ".json": geojson.read, ".kml": kml.read, ".kmz": kml.read_zipped}
_READ_BY_LAYER = {".shp": shapefile.layers, ".zip": shapefile.zipped_layers}


def read_features(
    path: Path, layer: str | None = None, wanted: ShapeKind = POLYGONS, selection: Selection = EVERYTHING
) -> Features:
    """The named layer, or the only one with the wanted shapes. All the folders of a KML are one layer."""
    with _opened(path, wanted, selection) as layers:
        names = ", ".join(layers)
        if layer is None and len(layers) > 1:
            remedy = "Save one of them as a file of its own, or choose the layer."
            raise InputError(f"{path} has several layers of {wanted.noun}s: {names}.", remedy, [Option.LAYER])
        if layer is not None and layers and layer not in layers:
            cause = f"{path} has no layer of {wanted.noun}s named {layer}."
            raise InputError(cause, f"Choose among {names}.", [Option.LAYER])
        if layers:
            features = layers[next(iter(layers)) if layer is None else layer]()
            if features.has_shapes:
                return features
    raise InputError(f"{path} holds no {wanted.noun}s.", wanted.remedy)


def polygon_layers(path: Path) -> list[str]:
    """The names of the layers with polygons. A format without layers has one, named after the file."""
    with _opened(path, POLYGONS) as layers:
        return list(layers)


def point_layers(path: Path) -> list[str]:
    """The names of the layers with points. A format without layers has one, named after the file."""
    with _opened(path, POINTS) as layers:
        return list(layers)


@contextmanager
def _opened(path: Path, wanted: ShapeKind, selection: Selection = EVERYTHING) -> Iterator[Layers]:
    suffix = path.suffix.lower()
    try:
        if not path.exists():
            raise InputError(f"{path} does not exist.", "Check the name and the folder.")
        if suffix not in VECTOR_SUFFIXES or not path.is_file():
            remedy = f"Choose a file ending in {', '.join(VECTOR_SUFFIXES)}."
            raise InputError(f"{path} is not a {wanted.noun} file.", remedy)
        if suffix in geoparquet.SUFFIXES:
            has_shapes = geoparquet.has_shapes(path, wanted)
            yield {path.stem: partial(geoparquet.read, path, wanted, selection)} if has_shapes else {}
            return
        check_size(path, path.stat().st_size)
        if suffix in _READ_WHOLE:
            features = _READ_WHOLE[suffix](path, wanted)
            yield {path.stem: lambda: features} if features.has_shapes else {}
        else:
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
                if suffix == ".gpkg":
                    yield geopackage.layers(path, Path(scratch), wanted, selection)
                else:
                    yield _READ_BY_LAYER[suffix](path, Path(scratch), wanted)
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror or error}.",
            "Check that you may read it, and that the disk has room for a temporary copy.",
        ) from error
