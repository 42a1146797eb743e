import json
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio.warp
import shapely

import workstation as ws
from tests.benchmarks.one_click import best_overlaps
from tests.scenes import COVER, DATES, UTM
from workstation.cli import main
from workstation.formats.vectors import read_features, write_features
from workstation.store.records import Designation
from workstation.workflows import results
from workstation.workflows.fields import editing, growing, measuring
from workstation.workflows.fields.growing import edge_strength, propose_fields
from workstation.workflows.labels.truth import truth_at, truth_from_fields
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.results import Kind

DO = Designation.DO
DU = Designation.DU


def on_map(shape, crs="EPSG:32614"):
    placed = shapely.geometry.mapping(shapely.affinity.affine_transform(shape, UTM.to_shapely()))
    return shapely.geometry.shape(rasterio.warp.transform_geom("EPSG:32614", crs, placed))


def geojson(path, *features):
    listed = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(on_map(shape, "EPSG:4326")), "properties": about}
        for shape, about in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed}))
    return path


def mark(segment, box, designation, dates=()):
    editing.designate_fields(segment, [ws.add_field(segment, shapely.box(*box)).id], designation, dates=dates)


@pytest.mark.parametrize("crs", ["EPSG:32614", "EPSG:4326", "EPSG:3857", "EPSG:2265"])
def test_a_field_measures_the_same_from_any_crs(segment, tmp_path, crs):
    write_features(tmp_path / "f.gpkg", crs, [(on_map(shapely.box(10, 10, 30, 20), crs), {"crop": "Corn"})], "crop")
    (field,) = ws.import_fields(segment, tmp_path / "f.gpkg")
    assert measuring.field_hectares(segment, [field]) == [pytest.approx(18 / 0.9996**2, rel=1e-5)]
    assert measuring.class_name(segment.project, field) == "corn"
    assert measuring.reports_on(segment, [field])[0].pixels == 200


@pytest.mark.parametrize("suffix", ["gpkg", "geojson", "shp", "zip", "kml"])
def test_a_round_trip_keeps_geometry_classes_marks_and_attributes(segment, tmp_path, suffix):
    holed = shapely.box(5, 5, 25, 25).difference(shapely.box(9, 9, 12, 12))
    ws.add_field(segment, holed, "wheat")
    ws.add_field(segment, shapely.Polygon([(20, 7), (40.3, 3.1), (33, 31)]), "corn")
    ws.add_field(segment, shapely.box(50, 5, 55, 10).union(shapely.box(60, 5, 65, 10)))
    mark(segment, (5, 40, 15, 50), DO)
    editing.set_attributes(
        segment, 1, {"height_cm": 85, "notes": "=nass & Mäuse <b>", "cover_pct": 72.5, "hectares": 3}
    )
    editing.designate_fields(segment, [2], DU, dates=DATES[:2])
    before = segment.fields
    ws.export(segment, "fields", tmp_path / f"f.{suffix}")
    editing.remove_fields(segment, [1, 2, 3, 4])
    for old, new in zip(before, ws.import_fields(segment, tmp_path / f"f.{suffix}"), strict=True):
        assert old.shape.hausdorff_distance(new.shape) < 1e-4
        assert old.class_id == new.class_id
        assert old.designation == new.designation
        assert old.dates == new.dates
        assert old.attributes == new.attributes


def test_awkward_features_are_mended_or_named(segment, tmp_path, caplog):
    path = geojson(
        tmp_path / "f.geojson",
        (shapely.Polygon([(0, 0), (10, 10), (10, 0), (0, 10)]), {"kind": 10, "name": "bow"}),
        (shapely.box(500, 0, 510, 10), {"kind": 10, "name": "far away"}),
        (shapely.box(20, 20, 40, 40), {"kind": 300}),
        (shapely.box(25, 25, 30, 30), {"kind": None}),
        (shapely.Point(5, 5), {"kind": 10}),
    )
    fields = ws.import_fields(segment, path, class_field="KIND")
    assert [(measuring.class_name(segment.project, field), round(field.shape.area)) for field in fields] == [
        ("corn", 50),
        ("300", 375),
        (None, 25),
    ]
    assert segment.project.legend.named("300").code == 300
    for notice in (
        "crossed itself: feature 1 (bow)",
        "outside the segment: feature 2 (far away)",
        "other fields: feature 3",
        "no polygon: feature 5",
    ):
        assert notice in caplog.text


@pytest.mark.parametrize(
    ("box", "options", "message"),
    [
        ((500, 0, 510, 10), {}, "Every feature"),
        ((0, 0, 9, 9), {"class_field": "crop"}, "columns are kind"),
        ((0, 0, 9, 9), {"crs": "Mars"}, "Mars"),
    ],
)
def test_a_bad_import_changes_nothing(segment, tmp_path, box, options, message):
    with pytest.raises(ws.InputError, match=message):
        ws.import_fields(segment, geojson(tmp_path / "f.geojson", (shapely.box(*box), {"kind": "rye"})), **options)
    assert (segment.fields, len(segment.project.legend)) == ((), 3)


def test_centre_pixels_follow_the_inset_and_warnings_tell_of_small_and_mixed_fields(segment, truth):
    row = next(row for row in range(0, 60, 10) if truth[row, 0] != truth[row, 10])
    boxes = ((0, row, 20, row + 10), (30, 0, 40, 10), (50, 0, 54, 5))
    mixed, pure, small = (ws.add_field(segment, shapely.box(*box)) for box in boxes)
    reports = measuring.reports_on(segment, [mixed, pure, small])
    assert "two crops" in reports[0].warning
    assert reports[1] == measuring.FieldReport(100, 64, "")
    assert "Too small" in reports[2].warning
    measuring.set_inset(segment.project, 3)
    assert (
        measuring.reports_on(segment, [pure])[0].centre_pixels
        == measuring.centre_mask(segment, segment.grid.whole)[:10, 30:40].sum()
        == 16
    )


@pytest.mark.parametrize("method", ["procedure-1", "dots", "pixel-count"])
def test_do_counts_as_other_and_du_is_left_out_with_its_area(labelled, truth, method):
    ws.estimate(labelled, method)
    mark(labelled, (0, 0, 80, 10), DO)
    mark(labelled, (0, 50, 80, 60), DU)
    assert results.fresh(labelled, Kind.ESTIMATE) is None
    found = ws.estimate(labelled, method)
    sampled = [truth[dot.row, dot.col] for dot in labelled.dots if 10 <= dot.row < 50]
    other = np.mean(np.equal(sampled if method == "dots" else truth[10:50], 2))
    assert found.classes["other"].proportion == pytest.approx(0.2 + 0.8 * other, abs=0.003)
    assert sum(row.proportion for row in found.classes.values()) == pytest.approx(1)
    assert (found.hectares, found.do_hectares, found.du_hectares) == pytest.approx((360, 72, 72), rel=0.001)


def test_dots_avoid_designated_fields_and_the_estimate_says_if_one_is_later_removed(segment):
    mark(segment, (0, 0, 80, 30), DO)
    assert min(dot.row for dot in ws.draw_dots(segment, seed=1)) >= 30
    ws.label_from_truth(segment)
    assert ws.estimate(segment, "dots").cautions == ()
    editing.remove_fields(segment, [1])
    assert "50% of the area" in ws.estimate(segment, "dots").cautions[0]


def test_du_on_one_date_hides_only_that_date(labelled):
    mark(labelled, (0, 0, 80, 30), DU, DATES[:1])
    assert np.isnan(labelled.green_numbers(labelled.grid.whole)).mean(axis=(1, 2)).tolist() == [0.5, 0, 0]
    assert ws.estimate(labelled).excluded_share == 0


def test_fields_answer_lists_do_and_du_questions(labelled):
    mark(labelled, (0, 0, 80, 30), DO)
    mark(labelled, (0, 30, 80, 60), DU)
    interview = Interview.of(labelled)
    assert [interview.path(dot.id, blind=True).outcome for dot in labelled.dots] == [
        "DO" if dot.row < 30 else "DU" for dot in labelled.dots
    ]


def test_fields_alone_train_a_classifier_and_serve_as_truth(segment, truth):
    for index, name in enumerate(COVER):
        row, col = np.argwhere(truth == index)[0].tolist()
        ws.add_field(segment, shapely.box(col, row, col + 10, row + 10), name)
    assert list(ws.classify(segment, "sum-of-densities", threshold=0).values()) == pytest.approx(
        np.bincount(truth.ravel()) / truth.size, abs=0.001
    )
    truth_from_fields(segment)
    known = truth_at(segment, segment.grid.whole)
    assert ((known > 0).sum(), (known == truth + 1).sum()) == (300, 300)


def test_polygons_serve_as_truth_through_a_legend(segment, tmp_path):
    path = geojson(
        tmp_path / "t.geojson", (shapely.box(0, 0, 30, 10), {"kind": 10}), (shapely.box(0, 10, 10, 20), {"kind": 77})
    )
    ws.set_truth(segment, path, legend=tmp_path / "legend.csv", class_field="kind")
    assert ws.true_proportions(segment) == pytest.approx({"wheat": 0, "corn": 0.75, "other": 0.25}, abs=1e-4)


def test_proposals_count_for_nothing_and_give_way_to_real_fields(segment, tmp_path):
    drawn = ws.add_field(segment, shapely.box(0, 0, 14, 14))
    assert sum(field.shape.area for field in propose_fields(segment)) > 4000
    later = ws.add_field(segment, shapely.box(33, 33, 47, 47))
    assert later.shape.area == 196
    assert all(
        field.shape.intersection(drawn.shape | later.shape).area < 1e-6 for field in segment.fields if field.proposed
    )
    ws.export(segment, "fields", tmp_path / "f.gpkg")
    assert len(read_features(tmp_path / "f.gpkg").features) == 2


def test_no_proposal_is_cut_where_two_blocks_meet(segment, monkeypatch):
    at_once = growing.found_outlines(segment, ())
    for name, pixels in (("_WHOLE_UP_TO", 40), ("_BLOCK", 35), ("_BLOCK_MARGIN", 25)):
        monkeypatch.setattr(growing, name, pixels)
    in_blocks = growing.found_outlines(segment, ())
    assert shapely.union_all(in_blocks).area == pytest.approx(sum(shapely.area(in_blocks)))
    assert np.mean(np.array(best_overlaps(at_once, in_blocks)) > 0.9) > 0.9


def test_edges_are_strong_where_the_cover_changes(segment, truth):
    strength, window = edge_strength(segment, 15, 15)
    changes = truth[:, 1:] != truth[:, :-1]
    assert window == segment.grid.whole
    assert np.nanmedian(strength[:, 1:][changes]) > 0.5 > np.nanmedian(strength[:, 1:][~changes])


def test_the_commands(segment, tmp_path, capsys):
    def run(*words):
        assert main([words[0], str(segment.project.folder), *map(str, words[1:]), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    (field,) = run(
        "fields", geojson(tmp_path / "f.geojson", (shapely.box(0, 0, 10, 10), {"k": "rye"})), "--class-field", "k"
    )["fields"]
    assert (field["id"], field["class"], field["hectares"]) == (1, "rye", pytest.approx(9, rel=0.001))
    assert [field["class"] for field in run("fields", "--grow", 45, 45, "--set", 2, "do")["fields"]] == ["rye", "DO"]
    run("export", "fields", tmp_path / "out.kml")
    run("export", "grad", tmp_path / "grad.tif")
    assert [feature.attributes["class"] for feature in read_features(tmp_path / "out.kml").features] == ["rye", "DO"]
    assert run("truth", "--from-fields")["classes"]["rye"]["proportion"] > 0


def test_exported_fields_bring_their_colours_but_spare_a_style_of_the_users(segment, tmp_path):
    ws.add_field(segment, shapely.box(5, 5, 25, 25), "corn")
    style = tmp_path / "fields.qml"
    for colour_count in (1, 2):
        ws.export(segment, "fields", tmp_path / "fields.gpkg")
        renderer = ElementTree.parse(style).find("renderer-v2")
        colours = [option.get("value") for option in renderer.iterfind(".//Option[@name='color']")]
        names = [category.get("value") for category in renderer.iter("category")][:-1]
        assert (renderer.get("attr"), len(names)) == ("class", colour_count)
        assert colours == [segment.project.legend.named(name).colour for name in names]
        ws.add_field(segment, shapely.box(30, 20 * colour_count, 40, 20 * colour_count + 9), "wheat")
    style.write_text("<qgis/>")
    ws.export(segment, "fields", tmp_path / "fields.gpkg")
    assert style.read_text() == "<qgis/>"
