import numpy as np
import pytest
import shapely
from affine import Affine

import workstation as ws
from tests.scenes import write_raster
from tests.survey_region import CELL, GRID, NORTH, STATISTICS, WEST, write_polygons, write_region, write_scene
from workstation.formats.vectors import read_features
from workstation.workflows.survey.cutting import add_to_survey, remove_from_survey
from workstation.workflows.survey.listings import export_survey_sample
from workstation.workflows.survey.progress import Stage, standings
from workstation.workflows.survey.state import find_survey

CELL_HECTARES = 36 / 0.9996**2


@pytest.fixture
def plan(project, tmp_path):
    counties, statistics = write_region(tmp_path)

    def plan(table=statistics, **options):
        usual = GRID | {"strata": ["wheat / farmland: median"], "segments": 4}
        return ws.plan_survey(project, counties, table, **usual | options)

    return plan


@pytest.fixture
def wheat(tmp_path):
    return write_scene(tmp_path)


def finish(segments, folder, method="dots"):
    for segment in segments:
        ws.set_truth(segment, folder / "truth.tif", legend=folder / "legend.csv")
        ws.draw_dots(segment, 40, design="random", seed=segment.id)
        ws.label_from_truth(segment)
        ws.estimate(segment, method)


def test_a_segment_with_dots_unlabelled_is_not_finished_and_its_cautions_reach_the_region(
    project, plan, wheat, tmp_path
):
    plan()
    segments = ws.cut_segments(project, tmp_path / "images")
    finish(segments, tmp_path)
    first = segments[0]
    skipped, last = ws.draw_dots(first, 2, design="random", seed=9)
    ws.label_dot(first, last.id, "wheat")
    found = ws.estimate_region(project)
    (own,) = found.segment_cautions[first.name]
    assert "passed over" in own
    assert f"{first.name}: {own}" in found.cautions
    assert f"dots unlabelled in {first.name} (41 of 42 dots)" in found.cautions[0]
    assert [standing.stage for standing in standings(project)].count(Stage.FINISHED) == 3
    ws.label_dot(first, skipped.id, "wheat")
    assert not ws.estimate_region(project).segment_cautions
    assert {standing.stage for standing in standings(project)} == {Stage.FINISHED}


def test_a_plan_is_repeatable_and_one_step_to_undo(project, plan):
    survey = plan()
    assert [county.stratum for county in survey.design.counties] == [0, 0, 1, 1]
    assert [stratum.hectares for stratum in survey.design.strata] == pytest.approx([16 * CELL_HECTARES] * 2, rel=1e-4)
    assert [site.shape.centroid.x > WEST + 4 * CELL for site in survey.sites] == [False, False, True, True]
    assert plan(seed=4).sites != survey.sites
    project.undo()
    assert find_survey(project) == survey == plan()
    project.undo()
    assert find_survey(project) is None


def test_a_survey_grows_into_the_larger_sample(project, plan):
    first = plan().sites
    grown = ws.enlarge_survey(project, 5).sites
    assert set(first) < set(grown) == set(plan(segments=9).sites)


def test_the_optimal_allocation_favours_the_variable_stratum(plan):
    sites = plan(segments=12, allocation="optimal", crop_column="wheat").sites
    assert np.bincount([site.stratum for site in sites]).tolist() == [5, 7]


@pytest.mark.parametrize("source", ["raster", "polygons", "table"])
def test_cells_without_farmland_are_passed_over_and_accounted_for(plan, tmp_path, table, source):
    """In Ash, 1 part in 32 is farmed."""
    mask = np.ones((128, 256), np.uint8)
    mask[:, :64] = np.arange(128)[:, None] % 32 == 5
    strips = [shapely.box(WEST, NORTH - CELL * (n + 1 / 32), WEST + 2 * CELL, NORTH - CELL * n) for n in range(4)]
    farms = [*strips, shapely.box(WEST + 2 * CELL, 0, 6e5, NORTH)]
    place = Affine(CELL / 32, 0, WEST, 0, -CELL / 32, NORTH)
    options = {
        "raster": {"farmland": write_raster(tmp_path / "mask.tif", mask, transform=place)},
        "polygons": {"farmland": write_polygons(tmp_path / "farms.geojson", farms, [{}] * 5)},
        "table": {"table": table(STATISTICS.replace("280,28", "9,1")), "farmland_column": "farmland"},
    }
    survey = plan(segments=24, **options[source])
    assert [len(stratum.cells) for stratum in survey.design.strata] == [8, 16]
    assert not [site for site in survey.sites if site.name.startswith("Ash")]
    assert (survey.design.passed_hectares, survey.design.passed_farmland) == pytest.approx((288.2, 9), rel=0.01)


def test_codes_join_without_their_leading_zeros(plan, table):
    survey = plan(table("Code;Size\n4;1\n3;1\n2;9\n1;9\nTotal;20\n"), strata=["size: 5"])
    assert [(county.name, county.stratum) for county in survey.design.counties][::3] == [("Ash", 1), ("Doña Ana", 0)]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (STATISTICS.replace("Cedar", "Ceder"), {}, "no row for Cedar.*Left over are Ceder"),
        (STATISTICS + "ash,1,1,1\n", {}, "already on line 2"),
        (STATISTICS.replace("140", "(D)"), {}, "not a number"),
        (STATISTICS, {"strata": ["maize: 3"]}, "maize"),
        ("county,wheat,farmland\nx,1,1\n", {}, "No column of counties"),
        (STATISTICS.replace("280", "692"), {"farmland_column": "farmland"}, "acre"),
        (STATISTICS, {"allocation": "optimal"}, "crop"),
        (STATISTICS, {"segments": 3}, "at least 4"),
        (STATISTICS, {"grid_crs": "EPSG:4326"}, "metres"),
    ],
)
def test_bad_plans_are_refused(project, plan, table, text, options, message):
    with pytest.raises(ws.InputError, match=message):
        plan(table(text), **options)
    assert find_survey(project) is None


def test_the_regional_estimate_finds_the_planted_area(project, plan, tmp_path, wheat):
    plan(segments=12)
    segments = ws.cut_segments(project, tmp_path / "images")
    assert [(segment.grid.shape, len(segment.dates)) for segment in segments] == [((20, 20), 3)] * 12
    finish(segments[1:], tmp_path)
    assert "Provisional" in ws.estimate_region(project).cautions[0]
    finish(segments[:1], tmp_path)
    found = ws.estimate_region(project)
    by_hand = (
        np.mean([standing.estimate.classes["wheat"].proportion for standing in standings(project)]) * 32 * CELL_HECTARES
    )
    assert found.classes["wheat"].hectares == pytest.approx(by_hand, rel=1e-4)
    assert found.classes["wheat"].low < wheat < found.classes["wheat"].high
    assert sum(row.hectares for row in found.classes.values()) == pytest.approx(found.hectares)
    ws.export_survey_report(project, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert f"{found.classes['wheat'].hectares:,.0f}" in page
    assert "Birch &lt;b&gt;" in page
    assert "<b>" not in page


def test_on_a_turned_grid_a_segment_counts_only_its_cell(project, plan, tmp_path, wheat):
    survey = plan(grid_crs="EPSG:32615", least_farmland=30, segments=8)
    segments = ws.cut_segments(project, tmp_path / "images")
    counted = [segment.areas(segment.seen(), 2)[1] for segment in segments]
    assert counted == pytest.approx([site.hectares for site in survey.sites], rel=0.04)
    assert sum(segment.grid.hectares for segment in segments) > 1.1 * sum(counted)


def test_cutting_again_adds_only_new_dates(project, plan, tmp_path, wheat):
    plan()
    first, *_ = sorted((tmp_path / "images").iterdir())
    ws.cut_segments(project, first)
    assert [len(segment.dates) for segment in ws.cut_segments(project, tmp_path / "images")] == [3] * 4
    assert ws.cut_segments(project, first) == []
    plan()
    assert {standing.stage for standing in standings(project)} == {Stage.CUT}


def test_samples_that_cannot_be_aggregated_are_refused(project, plan, tmp_path, wheat):
    survey = plan()
    *segments, last = ws.cut_segments(project, tmp_path / "images")
    finish(segments, tmp_path)
    with pytest.raises(ws.NotReadyError, match="Stratum 2 has fewer than two"):
        ws.estimate_region(project)
    finish([last], tmp_path, "pixel-count")
    with pytest.raises(ws.NotReadyError, match="no standard error"):
        ws.estimate_region(project)
    ws.estimate(last, "dots")
    col = next(cell for cell in range(8) if cell not in [site.cell for site in survey.sites])
    bounds = (WEST + col * CELL, NORTH - CELL, WEST + (col + 1) * CELL, NORTH)
    favourite = ws.import_imagery(project, tmp_path / "images", "favourite", bounds=bounds)
    add_to_survey(favourite)
    with pytest.raises(ws.NotReadyError, match=r"chosen by hand.*favourite"):
        ws.estimate_region(project)
    remove_from_survey(favourite)
    assert ws.estimate_region(project).segments == 4


def test_the_default_grid_is_equal_area_and_the_sample_exports_in_degrees(project, plan, tmp_path):
    survey = plan(grid_crs=None, least_farmland=0)
    assert sum(stratum.hectares for stratum in survey.design.strata) == pytest.approx(32 * CELL_HECTARES, rel=1e-4)
    export_survey_sample(project, tmp_path / "sample.geojson")
    middles = [feature.geometry.centroid.coords[0] for feature in read_features(tmp_path / "sample.geojson").features]
    assert np.array(middles) == pytest.approx(np.tile([-98.97, 45.15], (4, 1)), abs=0.04)


@pytest.mark.parametrize("together", [True, False])
def test_radar_joins_the_segments_that_are_cut(project, plan, tmp_path, wheat, together):
    plan()
    decibels = np.full((2, 80, 160), -12, np.float32)
    transform = Affine(30, 0, WEST, 0, -30, NORTH)
    radar = write_raster(tmp_path / "S1_2024-05-01.tif", decibels, transform=transform, names=("VV", "VH"))
    with pytest.raises(ws.NotReadyError, match="is radar"):
        ws.cut_segments(project, radar)
    if not together:
        ws.cut_segments(project, tmp_path / "images")
    segments = ws.cut_segments(project, [tmp_path / "images", radar] if together else radar)
    assert [(len(segment.dates), len(segment.layers)) for segment in segments] == [(3, 1)] * 4
    assert segments[0].layer_image(segments[0].layers[0]).reflectance == pytest.approx(-12, abs=1e-3)
    assert ws.cut_segments(project, radar) == []
