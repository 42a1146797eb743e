"""Dots from the files that survey tools, GPS units and GIS programs write."""

import json
import zipfile
from dataclasses import replace

import numpy as np
import pyogrio.raw
import pyproj
import pytest
import shapely

import workstation as ws
from tests.formats.test_angles import spelled
from workstation.cli import main
from workstation.workflows.labels.dots import remove_dots
from workstation.workflows.labels.standing import verdicts

PLANTED = [(3, 70, "wheat"), (59, 0, "rye")]
DMS = "{d}°{m}'{s}\"{h}"


def planted(segment):
    """Each planted point's values, by the names that the templates use."""
    for number, (row, col, crop) in enumerate(PLANTED, 1):
        x, y = segment.grid.transform * (col + 0.5, row + 0.5)
        lon, lat = pyproj.Transformer.from_crs(segment.grid.crs, 4326, always_xy=True).transform(x, y)
        values = {"n": number, "crop": crop, "x": x, "y": y, "lon": lon, "lat": lat, "west": -lon}
        for name, spelling in {"dms": DMS, "dm": "{h}{d} {minutes:.4f}", "parts": "{d},{m},{s},{h}"}.items():
            values |= {f"lon_{name}": spelled(spelling, lon, "EW"), f"lat_{name}": spelled(spelling, lat, "NS")}
        yield values


def filled(segment, template):
    return "\n".join(template.format(**values) for values in planted(segment))


def imported(segment, path, **options):
    dots = ws.import_dots(segment, path, **options)
    names = {dot: segment.project.legend[crop].name for dot, crop in verdicts(segment).items()}
    return [(dot.row, dot.col, names.get(dot.id)) for dot in dots]


TABLES = {
    "kobo": (
        "start;location;_location_latitude;_location_longitude;_location_altitude;crop;notes;_id;_notes",
        "2023-07-02T10:00:00;{lat} {lon} 600 4;{lat};{lon};600;{crop};;9000{n};",
    ),
    "kobo groups": (
        "_start-geopoint_latitude;_start-geopoint_longitude;plot/_gps_latitude;plot/_gps_longitude;use/crop;plot/crop",
        "45.0;-98.0;{lat};{lon};1;{crop}",
    ),
    "kobo questions": (
        "_Latitude and longitude_latitude;_Latitude and longitude_longitude;Crop",
        "{lat};{lon};{crop}",
    ),
    "odk central": (
        "SubmissionDate,field-point-Latitude,field-point-Longitude,field-point-Accuracy,field-crop_type,KEY",
        "2023-07-02T10:00:00.000Z,{lat},{lon},4.9,{crop},uuid:{n}",
    ),
    "odk aggregate": ("field:point:Latitude,field:point:Longitude,field:crop", "{lat},{lon},{crop}"),
    "geopoint": ("Survey of July\n\nWhere are you?,crop", "{lat} {lon} 0.0 0.0,{crop}"),
    "geopoint after tabs": ("crop\tgps", "{crop}\t{lat} {lon}"),
    "collect earth": (
        "id,location_srs,location_x,location_y,operator,land_use_category,land_use_category_label,confidence",
        "p{n},EPSG:4326,{lon},{lat},ann,C{n},{crop},TRUE",
    ),
    "collect earth plots": ("id,YCoordinate,XCoordinate,elevation,crop,crop_label", "{n},{lat},{lon},600,{n},{crop}"),
    "collect earth online samples": (
        "plotid,sampleid,lon,lat,flagged,confidence,sample_geom,pl_class,Crop type",
        "{n},1,{lon},{lat},false,100,POINT({lon} {lat}),5,{crop}",
    ),
    "collect earth online plots": (
        "plotid,center_lon,center_lat,size_m,pl_lon,pl_lat,Use:Crop,class",
        "{n},{lon},{lat},30,0.5,0.5,100.0,{crop}",
    ),
    "earth engine": ("system:index,crop,.geo", '{n},{crop},"{{""type"":""Point"",""coordinates"":[{lon},{lat}]}}"'),
    "wkt": ("WKT,crop", '"POINT Z ({x} {y} 600)",{crop}'),
    "wkt in degrees": ("geometry;crop", "MultiPoint (({lon} {lat}));{crop}"),
    "ewkt": ("geom,crop", "SRID=4326;POINT({lon} {lat}),{crop}"),
    "arcgis": ("FID,POINT_X,POINT_Y,crop", "{n},{x},{y},{crop}"),
    "seconds": ("Latitude,Longitude,crop", "{lat_dms},{lon_dms},{crop}"),
    "two spellings": ("lat_dms,lon_dms,lat_dd,lon_dd,crop", "{lat_dms},{lon_dms},{lat},{lon},{crop}"),
    "garmin": ("Header\tName\tPosition\tcrop", "Waypoint\t00{n}\t{lat_dm} {lon_dm}\t{crop}"),
    "garmin utm": ("Name,Position,crop", "00{n},14 T {x:.0f} {y:.0f},{crop}"),
    "apart": ("lat_d,lat_m,lat_s,N/S,lon_d,lon_m,lon_s,E/W,crop", "{lat_parts},{lon_parts},{crop}"),
    "hemisphere in the header": ("Latitude (°N),Longitude (°W),crop", "{lat},{west},{crop}"),
    "longitude first": ("lon lat,crop", '"{lon}, {lat}",{crop}'),
}


@pytest.mark.parametrize("kind", TABLES)
def test_tables_of_other_programs(segment, table, kind):
    header, template = TABLES[kind]
    assert imported(segment, table(f"{header}\n{filled(segment, template)}")) == PLANTED


def test_a_submission_without_a_fix_is_left_out_and_named(segment, table, caplog):
    path = table(f"gps,crop\n,corn\n{filled(segment, '{lat} {lon} 0 0,{crop}')}\nn/a,corn")
    assert imported(segment, path) == PLANTED
    assert "having no point: line 2, 5" in caplog.text


@pytest.mark.parametrize(
    ("header", "template", "message"),
    [
        ("home,field", "45.0 -98.0,{lat} {lon}", 'ambiguous.*"home"; or "field"'),
        ("lat,lon,now/crop,before/crop", "{lat},{lon},{crop},corn", 'ambiguous.*"now/crop" or "before/crop"'),
        ("where,crop", "{lon} {lat},{crop}", 'swapped.*"lon lat"'),
        ("lon,lat", "{lat_dms},{lon_dms}", "line 2.*letter N.*swapped"),
        ("lat,lon", "{lat},98°59'O", "line 2.*ambiguous: O"),
        ("lat,lon", "{lat},", 'line 2: Column "lon" is empty'),
        ("x,y,srs", "{x},{y},local", "line 2.*no known coordinate system"),
        ("gps,crop", "{lat} {lon},rye\nlost,rye", 'line 3: "lost".*not a place'),
    ],
)
def test_what_is_doubtful_is_named(segment, table, header, template, message):
    with pytest.raises(ws.InputError, match=message):
        ws.import_dots(segment, table(f"{header}\n{filled(segment, template)}"))
    assert not segment.dots


def write_layer(segment, path, crs="EPSG:3857", **options):
    """Through GDAL, as QGIS would."""
    move = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform
    points = [shapely.Point(move(values["lon"], values["lat"])) for values in planted(segment)]
    crops = np.array([crop for _, _, crop in PLANTED], object)
    if path.suffix == ".kml":  # Through pyogrio, the plain driver of earlier GDALs loses the column.
        options["driver"] = "KML" if pyogrio.__gdal_version__ >= (3, 12) else "LIBKML"
    pyogrio.raw.write(path, shapely.to_wkb(points), [crops], ["crop"], geometry_type="Point", crs=crs, **options)
    return path


@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".geojson", ".kml"])
def test_point_layers_bring_their_system_and_labels(segment, tmp_path, suffix):
    assert imported(segment, write_layer(segment, tmp_path / f"points{suffix}")) == PLANTED


@pytest.mark.parametrize(("inner", "outer"), [(".shp", ".zip"), (".kml", ".kmz")])
def test_zipped_point_layers(segment, tmp_path, inner, outer):
    write_layer(segment, tmp_path / f"points{inner}")
    with zipfile.ZipFile(tmp_path / f"packed{outer}", "w") as archive:
        for part in tmp_path.glob("points.*"):
            archive.write(part, part.name)
    assert imported(segment, tmp_path / f"packed{outer}") == PLANTED


def test_the_command_takes_a_layer_a_column_and_a_system(segment, tmp_path, table, capsys):
    path = write_layer(segment, tmp_path / "points.gpkg", layer="june")
    write_layer(segment, path, layer="july", append=True)
    command = ["dots", str(segment.project.folder), "--replace", "--from"]
    assert main([*command, str(path)]) == 2
    assert "june, july" in capsys.readouterr().err
    assert main([*command, str(path), "--layer", "july"]) == 0
    path = table("x,y,What grows here?\n" + filled(segment, "{x},{y},{crop}"))
    assert main([*command, str(path), "--crs", "EPSG:32615"]) == 2
    assert main([*command, str(path), "--crs", "EPSG:32614", "--class-field", "what grows here?"]) == 0
    assert len(verdicts(segment)) == 2


def test_multipoints_are_taken_apart_and_other_shapes_named(segment, table, caplog):
    points = [[values["lon"], values["lat"]] for values in planted(segment)]
    shapes = [{"type": "LineString", "coordinates": points}, {"type": "MultiPoint", "coordinates": points}]
    features = [{"type": "Feature", "geometry": shape, "properties": {"class": "rye"}} for shape in shapes]
    path = table(json.dumps({"type": "FeatureCollection", "features": features}), "points.geojson")
    assert imported(segment, path) == [(3, 70, "rye"), (59, 0, "rye")]
    assert "having no point: feature 1" in caplog.text


def test_waypoints_of_a_gps_unit(segment, table):
    waypoint = '<wpt lat="{lat}" lon="{lon}"><name>04{n}</name><desc>{crop}</desc><type>user</type></wpt>'
    track = '<trk><trkseg><trkpt lat="45.14" lon="-98.99"/></trkseg></trk>'
    path = table(f'<gpx xmlns="http://www.topografix.com/GPX/1/1">{filled(segment, waypoint)}{track}</gpx>', "a.GPX")
    assert imported(segment, path, class_field="description", design="random") == PLANTED
    assert [dot.id for dot in segment.dots] == [41, 42]
    with pytest.raises(ws.InputError, match="no waypoints"):
        ws.import_dots(segment, table(f"<gpx>{track}</gpx>", "track.gpx"))


def test_exported_waypoints_open_in_gdal_and_read_back(labelled, tmp_path, table):
    ws.label_from_table(labelled, table("id,label\n1,rye & <oats>"))
    dots = [replace(dot, seed=None, frame=None) for dot in labelled.dots]
    labels = verdicts(labelled)
    ws.export(labelled, "dots", tmp_path / "dots.gpx")
    _, _, shapes, (names,) = pyogrio.raw.read(tmp_path / "dots.gpx", layer="waypoints", columns=["name"])
    rows, cols = labelled.grid.to_pixel(*shapely.get_coordinates(shapely.from_wkb(shapes)).T, "EPSG:4326")
    assert names.tolist() == [str(dot.id) for dot in dots]
    assert np.allclose([rows, cols], np.transpose([(dot.row + 0.5, dot.col + 0.5) for dot in dots]), atol=0.001)
    remove_dots(labelled, [dot.id for dot in dots])
    assert [replace(dot, draw=1) for dot in ws.import_dots(labelled, tmp_path / "dots.gpx")] == dots
    assert verdicts(labelled) == labels


def test_ids_survive_a_data_frame_and_a_total_is_no_dot(segment, table):
    dots = ws.import_dots(segment, table("id,row,col\n,-,-\n11.0,3,7\n12.0,20,30\nTotal,23,37"))
    assert [(dot.id, dot.row, dot.col) for dot in dots] == [(11, 3, 7), (12, 20, 30)]
