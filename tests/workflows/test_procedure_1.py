from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import rasterio
import rasterio.shutil

import workstation as ws
from tests.scenes import COVER, DATES, UTM, farmland, sample_data, scaled, write_raster
from workstation.workflows import results
from workstation.workflows.labels.dots import pick_dot
from workstation.workflows.labels.editing import clear_label, set_cannot_tell, set_comment
from workstation.workflows.project.legend import set_legend
from workstation.workflows.results import Kind


def stale(segment):
    return [kind for kind in Kind if results.latest(segment, kind) and not results.fresh(segment, kind)]


@pytest.mark.parametrize("method", ["procedure-1", "pixel-count"])
def test_separable_crops_give_the_planted_shares_and_hectares(labelled, truth, method):
    found = ws.estimate(labelled, method)
    for index, name in enumerate(COVER):
        assert found.classes[name].proportion == pytest.approx(np.mean(truth == index), abs=0.003)
        assert found.classes[name].hectares == pytest.approx(np.sum(truth == index) * 0.09, rel=0.01)
        assert (found.classes[name].low is None) == (method == "pixel-count")


def test_type_2_dots_correct_a_map_trained_on_wrong_labels(labelled, truth):
    for dot in labelled.dots:
        if dot.type == 1 and truth[dot.row, dot.col] == 0:
            ws.label_dot(labelled, dot.id, "corn")
    assert ws.classify(labelled, "sum-of-densities")["wheat"] == 0
    wheat = ws.estimate(labelled, "procedure-1").classes["wheat"]
    assert wheat.low < np.mean(truth == 0) < wheat.high


def test_dots_picked_by_hand_never_move_a_count(labelled, truth):
    before = ws.estimate(labelled, "dots")
    for row, col in np.argwhere(truth == 0)[:20].tolist():
        ws.label_dot(labelled, pick_dot(labelled, row, col).id, "wheat")
    assert ws.estimate(labelled, "dots") == before


@pytest.mark.parametrize("method", ["procedure-1", "dots"])
def test_dots_from_a_table_give_an_interval_only_as_a_declared_sample(segment, table, method):
    path = table("row,col\n" + "\n".join(f"{row},{col}" for row in range(2, 60, 9) for col in range(2, 80, 9)))
    for design in (None, "random"):
        ws.import_dots(segment, path, design=design)
        ws.label_from_truth(segment)
        found = ws.estimate(segment, method)
        assert (found.classes["wheat"].low is None) == bool(found.cautions) == (design is None)


def test_passed_over_dots_bound_the_result(labelled, truth):
    is_wheat = np.array([truth[dot.row, dot.col] == 0 for dot in labelled.dots])
    for dot in range(1, 11):
        set_cannot_tell(labelled, dot, True)
    wheat = ws.estimate(labelled, "dots").classes["wheat"]
    assert wheat.proportion - wheat.could_fall == pytest.approx(is_wheat[10:].sum() / 100)
    assert wheat.proportion + wheat.could_rise == pytest.approx((is_wheat[10:].sum() + 10) / 100)


def test_a_parent_totals_its_children(labelled):
    wheat, corn, other = legend = labelled.project.legend
    cereals = legend.new_class("cereals")
    set_legend(labelled.project, [replace(wheat, parent=cereals.id), replace(corn, parent=cereals.id), other, cereals])
    found = ws.estimate(labelled)
    assert found.groups["cereals"].proportion == pytest.approx(1 - found.classes["other"].proportion)
    assert found.groups["cereals"].standard_error == pytest.approx(found.classes["other"].standard_error)


def test_results_go_stale_only_with_their_own_inputs_and_recover_on_undo(labelled):
    labelled.project.sees_others = True
    ws.classify(labelled, "sum-of-densities")
    ws.estimate(labelled, "procedure-1")
    set_comment(labelled, 1, "no input")
    assert stale(labelled) == []
    clear_label(labelled, 2)
    assert stale(labelled) == [Kind.ESTIMATE]
    clear_label(labelled, 1)
    assert stale(labelled) == [Kind.CLASSES, Kind.ESTIMATE]
    ws.draw_dots(labelled, 5, seed=2)
    assert stale(labelled) == [Kind.CLUSTERS, Kind.CLASSES, Kind.ESTIMATE]
    for _ in range(3):
        labelled.project.undo()
    assert stale(labelled) == []


def test_a_stale_clustering_is_run_again_as_it_was_set_up(labelled):
    ws.cluster(labelled, dates=DATES[1:], features="tasselled-cap", split_deviation=9)
    ws.draw_dots(labelled, 5, seed=2)
    ws.estimate(labelled, "procedure-1")
    result = results.fresh(labelled, Kind.CLUSTERS)
    assert (result.parameters["split_deviation"], len(result.summary["signatures"]["channels"])) == (9, 6)


def test_pixels_clouded_on_some_dates_count_and_those_on_all_do_not(project, tmp_path, truth):
    reflectance = farmland()[0].astype(np.float32)
    reflectance[0, :, 10:25] = reflectance[:, :, :6] = np.nan
    segment = ws.import_imagery(project, write_raster(tmp_path / "s.tif", reflectance), dates=DATES)
    ws.set_truth(segment, tmp_path / "truth.tif", legend=tmp_path / "legend.csv")
    ws.draw_dots(segment, seed=1)
    ws.label_from_truth(segment)
    found = ws.estimate(segment, "procedure-1")
    assert (found.excluded_share, found.hectares) == pytest.approx((0.1, 54 * 80 * 0.09), rel=0.001)
    assert found.classes["corn"].proportion == pytest.approx(np.mean(truth[6:] == 1), abs=0.003)


@pytest.mark.parametrize("shape", [(2, 3), (30, 30)])
def test_a_tiny_or_constant_image_without_georeferencing_gives_proportions(project, tmp_path, shape):
    path = write_raster(tmp_path / "a_20240625.tif", scaled(np.full((6, *shape), 0.2)), None, None)
    segment = ws.import_imagery(project, path)
    ws.load_legend(project, "crop-or-not")
    for dot in ws.draw_dots(segment, 10, seed=0):
        ws.label_dot(segment, dot.id, "crop")
    crop = ws.estimate(segment).classes["crop"]
    assert (crop.proportion, crop.hectares) == (pytest.approx(1), None)
    assert crop.low < 0.9


def test_an_estimate_without_labels_says_what_to_do(segment):
    with pytest.raises(ws.NotReadyError, match="Draw dots"):
        ws.estimate(segment)


@pytest.mark.parametrize("codes", [(0, 10, 20), (10, 20, 300)])
def test_the_exported_map_keeps_codes_colours_names_and_place(project, tmp_path, truth, codes):
    segment = ws.import_imagery(project, tmp_path / "images")
    ws.set_truth(segment, write_raster(tmp_path / "t.tif", np.array(codes, np.uint16)[truth]))
    ws.draw_dots(segment, seed=1)
    ws.label_from_truth(segment)
    assert ws.export(segment, "map", tmp_path / "map.tif").items() >= {code: str(code) for code in codes}.items()
    with rasterio.open(tmp_path / "map.tif") as dataset:
        assert np.mean(dataset.read(1) == np.array(codes)[truth]) > 0.99
        assert dataset.transform == UTM
        assert dataset.crs.to_epsg() == 32614
        assert dataset.nodata not in codes
        assert dataset.colormap(1)[codes[0]] == (0xE6, 0x9F, 0x00, 255)
    # A copy made by GDAL shows that it reads the names.
    rasterio.shutil.copy(tmp_path / "map.tif", tmp_path / "map.vrt", driver="VRT")
    assert [category.text for category in ElementTree.parse(tmp_path / "map.vrt").iter("Category")][codes[2]] == str(
        codes[2]
    )


def test_real_segments_are_estimated_within_their_intervals(project):
    covered = []
    for path in sorted(sample_data("plains").glob("seg_r??_c??.tif")):
        segment = ws.import_imagery(project, path, path.stem, pixel_size=30)
        ws.set_truth(segment, path.with_stem(f"{path.stem}_cdl"), legend=sample_data("plains/legend.csv"))
        ws.draw_dots(segment, seed=len(covered))
        ws.label_from_truth(segment)
        found = ws.estimate(segment, "procedure-1").classes
        covered += [
            found[name].low <= share <= found[name].high for name, share in ws.true_proportions(segment).items()
        ]
    assert len(covered) == 48
    assert np.mean(covered) >= 0.85
