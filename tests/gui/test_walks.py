"""Five walks through the whole window, as a newcomer takes them."""

import itertools
import threading

import numpy as np
import pyogrio
import pytest
import rasterio

import workstation as ws
from tests.gui.driver import RIGHT, Driver
from tests.scenes import sample_data
from workstation.core.progress import tracked
from workstation.store.records import Designation, Sheet
from workstation.workflows import results
from workstation.workflows.imagery.trajectories import class_curves
from workstation.workflows.labels.scrutiny import is_blind
from workstation.workflows.labels.standing import decided_dots, verdicts
from workstation.workflows.labels.truth import true_proportions, truth_at
from workstation.workflows.project.segment import positions
from workstation.workflows.results import Kind
from workstation.workflows.survey.progress import Stage


def test_the_demo_leads_to_an_estimate_of_an_unworked_segment_and_of_the_region(analyst, tmp_path, choose_file):
    analyst.click("open demo")
    assert (analyst.session.step, analyst.session.display.overlay) == ("estimate", "classes")
    analyst.panel.tabs.setCurrentIndex(1)
    analyst.settle()
    assert analyst.panel.accuracy.view.listing.title == "Accuracy of your map"
    analyst.panel.tabs.setCurrentIndex(0)
    analyst.press("Ctrl+7")
    survey = analyst.panel
    assert sorted(standing.stage for standing in survey.overview.sample) == [Stage.FINISHED, *[Stage.CUT] * 3]
    assert not any(standing.segment.fields or standing.site.by_hand for standing in survey.overview.sample)
    assert "fewer than two" in survey.reason.text

    analyst.press("Ctrl+6")
    analyst.click("Next: label Badger Ridge")
    analyst.click("Draw dots")
    segment = analyst.segment
    keys = []
    for dot, true in zip(segment.dots, truth_at(segment, positions(segment.dots)).tolist(), strict=True):
        assert analyst.session.dot == dot
        analyst.press("Return")
        keys.append(1 if dot.id in verdicts(segment) else 2)
        if keys[-1] == 2:
            analyst.press(segment.project.legend[true].key)
        elif verdicts(segment)[dot.id] != true:
            keys[-1] = 3
    assert len(keys) == 40
    # One dot in five is blind, and takes two keys. Three mean that a wrong proposal was accepted.
    assert keys.count(1) >= 26
    assert keys.count(3) <= 5
    assert all(segment.rows(Sheet, dot=dot.id)[0].outcome for dot in segment.dots if not is_blind(dot))

    analyst.click("All labelled. Next: the estimate")
    found = analyst.panel.chart.rows["small grains"]
    true_share = true_proportions(segment)["small grains"]
    assert found.low < true_share < found.high < found.low + 0.15
    assert found.proportion == pytest.approx(true_share, abs=0.04)  # Three standard errors.

    # A map left on show in another segment would sway the labels.
    analyst.press("Ctrl+2", "Ctrl+PgUp")
    assert (analyst.segment.name, analyst.session.display.overlay) == ("Alder Creek", "")
    analyst.press("Ctrl+7")
    region = analyst.panel.centre.map
    standing = analyst.panel.overview.sample[0]
    whole = region.place_of(standing).width()
    analyst.press("+")
    assert region.place_of(standing).width() == pytest.approx(1.5 * whole)

    analyst.click("Label the rest from truth")
    corn = survey.chart.rows["corn"]
    assert corn.low < corn.hectares < corn.high
    choose_file(tmp_path / "report.html")
    analyst.click("Report…")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "All data are simulated" in page
    assert f"{corn.hectares:,.0f}" in page


def test_a_season_of_sentinel_2_is_labelled_through_list_and_reported(analyst, tmp_path, choose_file):
    analyst.drop(sample_data("flanders/s2"))
    analyst.click("Import")
    strip = analyst.workspace.date_strip
    shown = analyst.session.display.dates
    wanted, chip = next((row, chip) for row, chip in strip.chips() if row.usable == 1 and row.date not in shown)
    analyst.click(strip, chip.center().toPoint(), button=RIGHT)
    assert set(analyst.session.display.dates) == {*shown, wanted.date}
    analyst.click("Crop calendar…")
    analyst.choose(analyst.dialog.preset, "Winter wheat, western Europe")
    analyst.click("Apply")
    assert "dates that the questionnaire asks about" in analyst.workspace.banner.text
    analyst.click("Next: label dots")
    analyst.type("50", analyst.panel.draw_form.count)
    analyst.click("Draw dots")
    analyst.click("Small grains")
    for _ in range(50):
        dot = analyst.session.dot.id
        analyst.press("1" if is_blind(analyst.session.dot) else "Return")
        if dot not in decided_dots(analyst.segment):
            analyst.press("U")
    assert len(verdicts(analyst.segment)) >= 48
    analyst.click("All labelled. Next: the estimate")
    choose_file(tmp_path / "report.html")
    analyst.click("Report…")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(f"{100 * row.proportion:.1f}" in report for row in analyst.panel.chart.rows.values())


def test_fields_are_digitized_classified_and_exported(analyst, tmp_path, choose_file):
    analyst.drop(sample_data("hls/chip_104_104_merged.tif"))
    analyst.type("2022-06-15, 2022-06-30, 2022-09-08", analyst.dialog.form.edits["dates"])
    analyst.click("Import")
    analyst.press("Ctrl+3")
    analyst.click("Crop or not")
    segment = analyst.segment
    green = segment.green_numbers(segment.grid.whole).max(axis=0)
    for row, col in itertools.product(range(12, 130, 22), range(12, 220, 25)):
        count = len(segment.fields)
        if count < 20:
            place = analyst.on_screen(col + 0.5, row + 0.5)
            analyst.hover(place)
            analyst.click(analyst.view, place)
            if len(segment.fields) > count:
                analyst.press("1" if green[row, col] > 45 else "2")
    analyst.press("N")
    for corner in ((80, 180), (140, 155), (205, 190), (205, 218), (110, 218)):
        analyst.click(analyst.view, analyst.on_screen(*corner))
    analyst.press("Return", "Y")
    assert [field.designation is Designation.DO for field in segment.fields] == [False] * 20 + [True]

    assert {"crop", "other"} <= {segment.project.legend[class_id].name for class_id in class_curves(segment)}
    analyst.click("Next: classify")
    assert analyst.session.display.overlay == "classes"
    for button, name in (("Fields…", "fields.gpkg"), ("Map…", "map.tif")):
        choose_file(tmp_path / name)
        analyst.click(button)
    assert pyogrio.read_info(tmp_path / "fields.gpkg")["features"] == 21
    with rasterio.open(tmp_path / "map.tif") as dataset:
        codes = dataset.read(1)
    crop, other = (segment.project.legend.named(name).code for name in ("crop", "other"))
    assert (codes[185:210, 125:185] == other).all()
    assert np.mean(codes[green < 0] == other) > 0.99
    assert np.mean(codes[green > 70] == crop) > 0.8
    analyst.click("Next: the estimate")
    assert analyst.panel.chart.rows["crop"].proportion == pytest.approx(np.mean(codes == crop), abs=0.01)


def test_three_segments_are_extended_to_a_fourth_and_a_match_is_corrected(analyst):
    plains = sample_data("plains")
    for name in ("r13_c16", "r18_c12", "r22_c16"):
        analyst.drop(plains / f"seg_{name}.tif")
        analyst.type("2015-09-02", analyst.dialog.form.edits["dates"])
        analyst.click("Import")
        analyst.click("Load truth…")
        analyst.type(str(plains / f"seg_{name}_cdl.tif"), analyst.dialog.raster.edit)
        analyst.type(str(plains / "legend.csv"), analyst.dialog.legend.edit)
        analyst.click("Load")
        analyst.click("Next: label dots")
        analyst.click("Draw dots")
        analyst.menu("labels from truth")
    analyst.drop(plains / "seg_r25_c24.tif")
    analyst.type("2015-09-02", analyst.dialog.form.edits["dates"])
    analyst.click("Import")
    analyst.press("Ctrl+5")
    analyst.click("Extend from other segments…")
    analyst.click("Extend")
    panel = analyst.panel
    reviewer = analyst.panel.reviewer
    assert len(reviewer.scene.extension.transfers) == 3

    held = reviewer.focus
    analyst.click("Reject")
    rejected = [(pair.training, pair.target) for pair in reviewer.scene.pairs if pair.state == "rejected"]
    assert (rejected, reviewer.focus != held) == ([held], True)
    analyst.press("+")
    assert not any(view.camera.is_fitted for view in panel.review.views)
    analyst.press("F")
    assert all(view.camera.is_fitted for view in panel.review.views)
    analyst.click("Next: the estimate")
    shares = {name: row.proportion for name, row in analyst.panel.chart.rows.items()}
    assert shares == pytest.approx(reviewer.shares)


def test_closing_in_the_middle_of_a_job_loses_nothing_and_undo_still_works(labeling):
    labeling.press("1", "2", "3")
    folder = labeling.session.project.folder
    labels = verdicts(labeling.segment)
    begun = threading.Event()

    def estimate_once_closing(segment):
        begun.set()
        for _ in tracked(range(10**6), "Waiting"):
            threading.Event().wait(0.001)
        ws.estimate(segment)

    labeling.session.run("Estimating", estimate_once_closing)
    assert begun.wait(30)
    labeling.window.close()

    again = Driver()
    try:
        again.click_row(again.window.start_page.recent, 0)
        assert (again.session.project.folder, again.session.step, again.session.dot.id) == (folder, "label", 4)
        assert (verdicts(again.segment), results.latest(again.segment, Kind.ESTIMATE)) == (labels, None)
        again.press("Ctrl+Z")
        assert (again.session.dot.id, sorted(verdicts(again.segment))) == (3, [1, 2])
    finally:
        again.window.close()
        again.window.deleteLater()
