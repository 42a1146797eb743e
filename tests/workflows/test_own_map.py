import shutil

import numpy as np
import pyproj
import pytest
import rasterio
from affine import Affine

import workstation as ws
from tests.own_maps import wrong_in_patches
from tests.scenes import UTM, write_raster
from workstation.workflows import results
from workstation.workflows.batch.payloads import pack, unpack, work_on
from workstation.workflows.batch.procedures import Request
from workstation.workflows.own_map.state import (
    confidence_at,
    mapped_at,
    own_map_of,
    rename_map_classes,
    stratum_names,
)
from workstation.workflows.project.outside import mark_in_words


def shown(segment):
    return np.array(stratum_names(segment))[mapped_at(segment, segment.grid.whole)]


def load(segment, tmp_path, truth):
    file = write_raster(tmp_path / "own.tif", (10 * truth).astype(np.uint8))
    return ws.import_map(segment.project, file, legend=tmp_path / "legend.csv")


def test_a_finer_map_of_part_of_the_segment_keeps_its_own_classes(segment, tmp_path, truth, table):
    finer = np.array([5, 7, 0], np.uint8)[truth[:, :40]].repeat(3, 0).repeat(3, 1)
    file = write_raster(tmp_path / "own.tif", finer, transform=UTM * Affine.scale(1 / 3), nodata=0)
    ws.import_map(segment.project, file, legend=table("code,class\n5,cereals\n7,maize\n9,rice"))
    expected = np.array(["cereals", "maize", "off the map"])[truth]
    expected[:, 40:] = "off the map"
    assert (shown(segment) == expected).all()
    assert [crop.name for crop in segment.project.legend] == ["wheat", "corn", "other"]
    rename_map_classes(segment, {"cereals": "crop", "maize": "Crop"})
    assert (shown(segment) == np.where(expected == "off the map", expected, "crop")).all()
    segment.project.undo()
    segment.project.undo()
    assert own_map_of(segment) is None


def test_imagery_that_comes_later_leaves_the_ground_off_the_map_uncounted(project, tmp_path, truth):
    rows, cols = np.indices(truth.shape)
    is_mapped = (rows + cols < 90) & ((rows % 9 > 0) | (cols % 7 > 0))
    file = write_raster(tmp_path / "own.tif", np.where(is_mapped, truth + 1, 0).astype(np.uint8), nodata=0)
    segment = ws.import_map(project, file, "district")
    ws.import_imagery(project, tmp_path / "images", "district")
    assert (segment.seen() == is_mapped).all()
    assert segment.fields[0].shape.is_valid
    assert mark_in_words(segment.fields[0]) == "outside the district"
    project.undo()
    assert not segment.fields


def test_names_and_colours_come_from_the_file_and_its_style(segment, tmp_path, truth):
    file = write_raster(tmp_path / "own.tif", truth.astype(np.uint8))
    with rasterio.open(file, "r+") as dataset:
        dataset.write_colormap(1, {0: (1, 2, 3, 255), 1: (4, 5, 6, 255), 2: (7, 8, 9, 255)})
    (tmp_path / "own.qml").write_text('<qgis><paletteEntry value="1" label="Mais" color="#FFD300"/></qgis>')
    ws.import_map(segment.project, file)
    found = [(entry.name, entry.colour) for entry in own_map_of(segment).classes]
    assert found == [("0", "#010203"), ("Mais", "#ffd300"), ("2", "#070809")]


@pytest.mark.parametrize(("certain", "dtype"), [(1, "f4"), (100, "u1"), (10_000, "i2")])
def test_probabilities_give_the_likeliest_class(segment, tmp_path, truth, certain, dtype):
    chances = (certain * (0.1 + 0.7 * np.eye(3)[truth].transpose(2, 0, 1)) + 1e-6).astype(dtype)
    file = write_raster(tmp_path / "own.tif", chances, names=("wheat", "corn", "fallow"))
    ws.import_map(segment.project, file)
    assert (shown(segment) == np.array(["wheat", "corn", "fallow"])[truth]).all()
    assert (confidence_at(segment, segment.grid.whole) == 80).all()
    ws.import_map(segment.project, file, band=2, probability="maize")
    assert (shown(segment) == np.where(truth == 1, "maize", "other")).all()


def test_what_is_no_map_is_refused(segment, tmp_path, truth):
    random = np.random.default_rng(0)
    for values, cause in (
        (random.normal(size=truth.shape), "measurements"),
        (random.integers(255, size=(3, *truth.shape), dtype=np.uint8), "add up to one"),
        (random.integers(101, size=truth.shape, dtype=np.uint8), "percentages"),
    ):
        with pytest.raises(ws.InputError, match=cause):
            ws.import_map(segment.project, write_raster(tmp_path / "own.tif", values))
    assert own_map_of(segment) is None


def test_a_map_in_degrees_is_counted_by_true_areas(project, tmp_path):
    halves = np.repeat(np.array([1, 2], np.uint8), 600 * 50).reshape(1200, 50)
    file = write_raster(tmp_path / "own.tif", halves, "EPSG:4326", Affine(0.02, 0, 10, 0, -0.02, 64))
    segment = ws.import_map(project, file)
    ws.add_classes(project, ["1", "2"])
    for dot in ws.draw_dots(segment, 20, seed=0):
        ws.label_dot(segment, dot.id, "1" if dot.row < 600 else "2")
    geod = pyproj.Geod(ellps="WGS84")
    areas = [geod.polygon_area_perimeter([10, 11, 11, 10], [low, low, low + 12, low + 12])[0] / 1e4 for low in (52, 40)]
    assert [row.hectares for row in ws.estimate(segment).classes.values()] == pytest.approx(areas, rel=1e-3)


def test_the_accuracy_and_the_bias_of_a_planted_map_are_covered(segment, tmp_path, truth):
    mapped = wrong_in_patches(truth, 3, seed=1, wrong=0.25)
    load(segment, tmp_path, mapped)
    for margin in (0.1, 0.05):
        ws.draw_dots(segment, allocation=ws.plan_sample(segment, margin).allocation, seed=2)
        ws.label_from_truth(segment)
    estimate = ws.estimate(segment, "stratified")
    assert estimate.margin == pytest.approx(0.05, rel=0.15)
    found = ws.own_map_accuracy(segment, estimate)
    assert found.overall.low < np.mean(mapped == truth) < found.overall.high
    for index, name in enumerate(("wheat", "corn", "other")):
        for rate, true in (
            (found.users[name], np.mean(truth[mapped == index] == index)),
            (found.producers[name], np.mean(mapped[truth == index] == index)),
            (found.pixel_count_bias[name], np.mean(mapped == index) - np.mean(truth == index)),
        ):
            assert rate.low <= true <= rate.high


def test_the_tables_say_what_the_checks_do_not_correct(labelled, tmp_path, truth):
    load(labelled, tmp_path, truth)
    assert not ws.own_map_accuracy(labelled).cautions
    checks = ws.draw_checks(labelled, 10, seed=1)
    for dot in checks:
        ws.check_dot(labelled, dot.id, "wheat")
    disagreements = sum(truth[dot.row, dot.col] != 0 for dot in checks)
    rates, biases, _ = ws.own_map_accuracy(labelled, ws.estimate(labelled, "stratified")).listings
    assert f"not corrected by the 10 checks, of which {disagreements} disagreed" in rates.remark
    assert "checks" not in biases.remark
    assert "do not correct" in ws.own_map_accuracy(labelled).listings[1].remark


def test_a_segment_with_only_a_map_is_evaluated_but_trains_no_other(segment, tmp_path):
    project = segment.project
    mapped = ws.import_map(project, tmp_path / "truth.tif", "mapped", legend=tmp_path / "legend.csv")
    ws.set_truth(mapped, tmp_path / "truth.tif", legend=tmp_path / "legend.csv")
    (score,) = ws.evaluate([mapped], count=20, draws=2).procedures
    assert (score.method, score.design, score.map_accuracy) == ("stratified", "stratified", None)
    assert score.rms_error == pytest.approx(0, abs=1e-6)
    ws.draw_dots(mapped, 20, seed=1)
    ws.label_from_truth(mapped)
    (trainer,) = ws.rank_trainers(segment)
    assert "has no imagery" in trainer.warning
    with pytest.raises(ws.NotReadyError, match="has no imagery"):
        ws.set_calendar(mapped, "winter-wheat")


def test_a_class_of_one_pixel_stands_for_no_more_than_that(segment, tmp_path, truth):
    codes = truth.astype(np.uint8)
    codes[tuple(np.argwhere(truth == 0)[0])] = 9
    ws.import_map(segment.project, write_raster(tmp_path / "own.tif", codes))
    ws.draw_dots(segment, 20, design="stratified", seed=0)
    ws.label_from_truth(segment)
    found = ws.estimate(segment, "stratified")
    assert found.classes["wheat"].proportion == pytest.approx(np.mean(truth == 0), abs=1e-4)
    assert ws.own_map_accuracy(segment).matrix["9"]["wheat"] == pytest.approx(1 / truth.size, rel=0.01)


def test_a_label_is_right_under_its_parent(segment, tmp_path, truth, table):
    ws.load_legend(segment.project, table("class,parent\nwheat,crop\ncorn,crop"))
    load(segment, tmp_path, truth)
    rename_map_classes(segment, {"wheat": "crop", "corn": "crop"})
    ws.draw_dots(segment, 30, design="random", seed=0)
    ws.label_from_truth(segment)
    found = ws.own_map_accuracy(segment, ws.estimate(segment, "stratified"))
    assert found.overall.value == pytest.approx(1)
    assert found.pixel_count_bias["crop"].bias == pytest.approx(0, abs=1e-6)


def test_the_map_goes_to_a_worker_and_a_colleague_and_is_missed_when_lost(labelled, project, tmp_path, truth):
    ws.estimate(labelled)
    shutil.copytree(project.folder, tmp_path / "copy")
    load(labelled, tmp_path, truth)
    assert results.changed_inputs(labelled, results.latest(labelled, results.Kind.ESTIMATE)) == ["own map"]
    unpack(labelled, work_on(pack(labelled, Request("estimate", "stratified", {}))))
    assert results.fresh(labelled, results.Kind.ESTIMATE).method == "stratified"
    with ws.Project(tmp_path / "copy") as copy:
        ws.merge_labels(copy, project.folder)
        assert (shown(copy.segment()) == shown(labelled)).all()
        copy.rasters.remove(own_map_of(copy.segment()).file)
    assert ws.restore_project(tmp_path / "copy").to_import == ("the own map of north",)
