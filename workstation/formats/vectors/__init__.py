"""Polygons in and out, and points in: GeoPackage, shapefile, GeoJSON and KML.

GDAL handles the two binary formats. The two text formats are parsed here, because GDAL follows the links in them,
and what it keeps of a KML depends on how it was built.
"""

from workstation.formats.vectors.features import POINTS, Feature, Features, Value
from workstation.formats.vectors.reader import VECTOR_SUFFIXES, point_layers, polygon_layers, read_features
from workstation.formats.vectors.writer import NEEDS_DEGREES, write_features

__all__ = [
    "NEEDS_DEGREES",
    "POINTS",
    "VECTOR_SUFFIXES",
    "Feature",
    "Features",
    "Value",
    "point_layers",
    "polygon_layers",
    "read_features",
    "write_features",
]
