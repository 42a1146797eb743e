"""Writing a polygon file in the format that its suffix names."""

import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import shapely

from workstation.core.errors import InputError
from workstation.core.geometry.antimeridian import cut_at_antimeridian
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE, as_wkt, known_crs
from workstation.formats.output import replacing
from workstation.formats.vectors import fiboa, geojson, geopackage, geoparquet, kml_writer, qgis_style, shapefile
from workstation.formats.vectors.columns import columns_of
from workstation.formats.vectors.features import Value

NEEDS_DEGREES = frozenset({".geojson", ".json", ".kml"})
_IN_ANY_CRS: dict[str, Callable[..., None]] = {
    ".gpkg": geopackage.write,
    ".geojson": geojson.write,
    ".json": geojson.write,
    ".shp": shapefile.write,
    ".zip": shapefile.write,
    ".parquet": geoparquet.write,
    ".geoparquet": geoparquet.write,
}
_SIDECARS = {".gpkg": geopackage.sidecars, ".shp": shapefile.sidecars}


def write_features(
    path: Path,
    crs: str | None,
    features: Sequence[tuple[shapely.Geometry, Mapping[str, Value]]],
    name_column: str,
    collection: fiboa.Collection | None = None,
    colours: Mapping[str, str] | None = None,
) -> None:
    """Write polygons in `crs` with their attributes, of which `name_column` names a KML placemark.

    Polygons that are a `collection` of fields follow fiboa, in a file that is named for it. With `colours` for
    the values of `name_column`, a style for QGIS is written beside the file.
    """
    suffix = path.suffix.lower()
    crs = crs and _code_or_wkt(crs)
    if suffix not in (*_IN_ANY_CRS, ".kml"):
        raise InputError(
            f"{path} does not name a polygon format to write.", f"End the name in {', '.join(_IN_ANY_CRS)} or .kml."
        )
    if suffix == ".kml" and crs != LONGITUDE_LATITUDE:
        raise InputError(
            f"{path} cannot be written: KML needs longitude and latitude, which these polygons do not have.",
            "Export a GeoPackage (.gpkg) instead.",
        )
    geometries = [geometry for geometry, _ in features]
    if suffix in NEEDS_DEGREES:
        geometries = [
            cut_at_antimeridian(geometry) if crs == LONGITUDE_LATITUDE else geometry for geometry in geometries
        ]
        # Both formats want outlines counterclockwise and holes clockwise.
        geometries = [shapely.orient_polygons(geometry) for geometry in geometries]
    columns = columns_of([attributes for _, attributes in features])
    extras = {}
    if collection and fiboa.is_named_for_fiboa(path):
        columns = collection.conforming(path, columns)
        extras["collection"] = collection.members
    # pyogrio takes some characters in a path for parts of an address, so the files start out under a plain name.
    with replacing(path) as staged, tempfile.TemporaryDirectory() as scratch:
        target = Path(scratch) / f"export{suffix}"
        if suffix == ".kml":
            kml_writer.write(path, target, geometries, columns, name_column)
        else:
            _IN_ANY_CRS[suffix](path, target, crs, geometries, columns, **extras)
        for part in list(Path(scratch).iterdir()):
            # On Windows, a moved file would keep the temporary folder's owner-only access list.
            shutil.copyfile(part, staged if part == target else staged.with_suffix(part.suffix))
        if colours and suffix in qgis_style.STYLED_SUFFIXES and qgis_style.may_replace(path.with_suffix(".qml")):
            qgis_style.write(staged.with_suffix(".qml"), name_column, colours)
        fresh = {part.name for part in staged.parent.iterdir()}
        for sidecar in _SIDECARS[suffix](path) if suffix in _SIDECARS else ():
            if sidecar.name not in fresh:
                sidecar.unlink(missing_ok=True)


def _code_or_wkt(crs: str) -> str:
    system = known_crs(crs)
    if system.equals(LONGITUDE_LATITUDE, ignore_axis_order=True):
        return LONGITUDE_LATITUDE
    code = system.to_epsg(min_confidence=90)
    return f"EPSG:{code}" if code else as_wkt(system)
