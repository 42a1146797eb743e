"""Polygons in and out, and points in: GeoPackage, shapefile, GeoParquet, GeoJSON and KML.

GDAL handles the first two. The two text formats are parsed here, because GDAL follows the links in them,
and what it keeps of a KML depends on how it was built.
"""

from workstation.formats.vectors.features import POINTS, Feature, Features, Selection, Value
from workstation.formats.vectors.reader import VECTOR_SUFFIXES, point_layers, polygon_layers, read_features
from workstation.formats.vectors.writer import NEEDS_DEGREES, write_features

__all__ = [
    "NEEDS_DEGREES",
    "POINTS",
    "VECTOR_SUFFIXES",
    "Feature",
    "Features",
    "Selection",
    "Value",
    "point_layers",
    "polygon_layers",
    "read_features",
    "write_features",
]
