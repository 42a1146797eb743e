"""Shapes and small vector files that the tests of reading and writing share."""

import json

import numpy as np
import pyogrio.raw
import shapely

from workstation.formats.vectors import read_features

WRITTEN = [".gpkg", ".geojson", ".json", ".shp", ".zip", ".kml"]
UTM = "EPSG:32614"
SQUARE = shapely.box(-98.123456789012, 38, -98, 38.1)
HOLED = shapely.box(10, 50, 11, 51).difference(shapely.box(10.2, 50.2, 10.4, 50.4))
PAIR = shapely.MultiPolygon([shapely.box(0, 0, 1, 1), shapely.box(2, 2, 3, 3)])
TRIANGLE = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
OUTLINE = "<outerBoundaryIs><LinearRing><coordinates>0,0,9 1, 0,9\n1,1,9</coordinates></LinearRing></outerBoundaryIs>"
KML = f"""
<?xml version="1.0" encoding="UTF-8"?>
<kml xmlns="http://earth.google.com/kml/2.1"><Document xsi:schemaLocation="undeclared prefix">
<Schema id="s"><SimpleField name="code" type="int"/><SimpleField name="yield" type="double"/></Schema>
<Folder><name>North</name><Placemark><name>Süd</name><visibility>1</visibility>
  <ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="code">24</SimpleData>
  <SimpleData name="yield">3.5</SimpleData></SchemaData></ExtendedData>
  <Polygon><tessellate>1</tessellate>{OUTLINE}<innerBoundaryIs><LinearRing>
  <coordinates>.5,.1 .9,.1 .9,.5 .5,.1</coordinates></LinearRing></innerBoundaryIs></Polygon></Placemark></Folder>
<Folder><name>South</name><Placemark><name>well</name><Point><coordinates>1,2</coordinates></Point></Placemark>
  <Placemark><description><![CDATA[<b>wet</b>]]></description>
  <ExtendedData><Data name="crop"><displayName>Crop</displayName><value>小麦</value></Data></ExtendedData>
  <MultiGeometry><Point><coordinates>1,2</coordinates></Point><Polygon>{OUTLINE}</Polygon></MultiGeometry></Placemark>
</Folder></Document></kml>"""


def collection(*geometries, **members):
    features = [{"type": "Feature", "geometry": geometry, "properties": None} for geometry in geometries]
    return json.dumps({"type": "FeatureCollection", "features": features, **members})


def add_layer(path, layer, shapes, kind="Unknown", crs=UTM, **columns):
    shapes = [shapely.to_wkb(shape, flavor="iso") if isinstance(shape, shapely.Geometry) else shape for shape in shapes]
    arrays = list(columns.values())
    names = list(columns)
    pyogrio.raw.write(path, np.array(shapes, dtype=object), arrays, names, layer=layer, geometry_type=kind, crs=crs)
    return path


def attributes(path):
    return [feature.attributes for feature in read_features(path).features]


def shapes(path):
    return [feature.geometry and feature.geometry.wkt for feature in read_features(path).features]
