"""The command line that scripts are written against: each promised line, and the shape of its answer."""

import csv
import json

import pytest
import rasterio

from tests.scenes import BANDS, DATES, write_varied_farmland


def have(records, *keys):
    return len(records) > 0 and all(set(keys) <= set(record) for record in records)


@pytest.fixture
def worked(run, tmp_path):
    write_varied_farmland(tmp_path, 1)
    run("import p images --segment a")
    run("truth p truth.tif --legend legend.csv")
    run("dots p --count 80 --design random --seed 1")
    run("label p --from-truth --analyst Ann")


def test_import_and_info(run, tmp_path):
    write_varied_farmland(tmp_path, 1)
    stated = f"--sensor oli --bands {','.join(BANDS)} --dates {','.join(map(str, DATES))} --scale 0.0001 --offset 0"
    run(f"import p images --segment a {stated} --pixel-size 30 --bounds 500000 4998200 501800 5000000")
    acquisitions = run("info p --pixel 3 4")["acquisitions"]
    assert have(acquisitions, "date", "usable", "reflectance")
    assert [entry["date"] for entry in acquisitions] == list(map(str, DATES))
    with rasterio.open(tmp_path / "images" / f"scene_{DATES[0]}.tif") as dataset:
        assert acquisitions[0]["reflectance"]["red"] == pytest.approx(dataset.read(3)[3, 4] * 0.0001)


def test_dots_labels_and_suggestions(run, worked, table, tmp_path):
    for design in ("balanced", "grid"):
        assert have(run(f"dots p --count 10 --design {design} --seed 2")["dots"], "id", "row", "col")
    picked = run("dots p --from", str(table("row,col\n1,2\n")))["dots"][-1]
    assert (picked["row"], picked["col"]) == (1, 2)
    assert "rye" in " ".join(run("label p --from", str(table(f"id,label\n{picked['id']},rye\n")))["notices"])
    stages = "".join(f"{stage},2024-{month:02}-15\n" for stage, month in ((1, 4), (4, 6), (7, 8)))
    run("calendar p", str(table(f"stage,date\n{stages}", "wheat.csv")))
    for machine in ("list", "color-trend"):
        assert have(run(f"label p --machine {machine}")["suggestions"], "id", "label", "probability", "reason")
    run("export p dots dots.csv")
    with (tmp_path / "dots.csv").open(encoding="utf-8-sig") as file:
        assert have(list(csv.DictReader(file)), "id", "row", "col", "label")


def test_fields_clusters_maps_and_exports(run, worked, table, tmp_path):
    ring = [[500_000, 5_000_000], [500_300, 5_000_000], [500_300, 4_999_700], [500_000, 5_000_000]]
    field = {"type": "Feature", "geometry": {"type": "Polygon", "coordinates": [ring]}, "properties": {"kind": "corn"}}
    crs = {"type": "name", "properties": {"name": "EPSG:32614"}}
    table(json.dumps({"type": "FeatureCollection", "crs": crs, "features": [field]}), "fields.geojson")
    assert have(run("fields p fields.geojson --class-field kind")["fields"], "id", "class", "hectares")
    for method in ("lsdp", "chain", "clustm", "isocls"):
        assert have(run(f"cluster p --method {method}")["clusters"], "id", "pixels", "mean", "label")
    for method in ("sum-of-densities", "max-likelihood", "echo", "per-field", "logistic", "random-forest"):
        assert run(f"classify p --method {method}")["classes"].keys() >= {"wheat", "corn", "other"}
    assert {"wheat", "corn"} <= set(run("export p map map.tif")["classes"].values())
    for what, file in (("fields", "out.gpkg"), ("clusters", "out.csv"), ("report", "out.html")):
        run(f"export p {what} {file}")
        assert (tmp_path / file).stat().st_size


def test_estimates_and_their_evaluation(run, worked):
    for method in ("assisted", "procedure-1", "dots", "pixel-count"):
        classes = run(f"estimate p --method {method}")["classes"]
        assert have(classes.values(), "proportion", "standard_error", "low", "high", "hectares")
        assert sum(row["proportion"] for row in classes.values()) == pytest.approx(1)
    assert have(run("evaluate p --method dots --design random --draws 2")["procedures"], "bias", "rms_error")


def test_extension_registration_and_a_batch(run, worked, table):
    run("import p images --segment b")
    for method in ("crop-a", "crown", "masc", "rooster", "none"):
        (match,) = run(f"extend p --from a --to b --method {method}")["matches"]
        assert match["gains"] == pytest.approx([1] * len(match["gains"]), abs=0.05), method  # The imagery is the same.
    points = "".join(f"{row},{col},{row + 2},{col - 1}\n" for row in (10, 60, 100) for col in (10, 50, 110))
    table(f"row,col,ref_row,ref_col\n{points}", "points.csv")
    found = run(f"register p --segment b --date {DATES[0]} --points points.csv --degree 1")
    assert [*found["shift"], found["rms"]] == pytest.approx([2, -1, 0], abs=1e-6)
    assert [outcome["status"] for outcome in run("batch p --segment a --workers 1 cluster")["segments"]] == ["done"]
