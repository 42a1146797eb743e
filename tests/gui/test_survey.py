from tests.survey_region import serve_region, write_outline, write_region, write_scene
from workstation.workflows.survey.progress import Stage


def test_a_survey_starts_before_any_imagery(analyst, tmp_path):
    counties, statistics = write_region(tmp_path)
    write_scene(tmp_path)
    analyst.click("New survey")
    dialog = analyst.dialog
    dialog.counties.choose(counties)
    dialog.statistics.choose(statistics)
    dialog.parameters.set_values({"segments": 4, "width": 600, "height": 600})
    analyst.type("3", dialog.texts["seed"])
    analyst.type("maize: 190", dialog.strata)
    analyst.click("Draw the sample")
    assert "maize" in dialog.banner.text
    analyst.type("farm size: 190", dialog.strata)
    analyst.click("Draw the sample")
    panel = analyst.panel
    assert (analyst.dialog, analyst.segment, panel.centre.isVisible()) == (None, None, True)
    assert not panel.reason.isVisible()
    analyst.click("More…")
    analyst.click("Draw")
    assert len(panel.centre.segments.items) == 8
    analyst.press("Ctrl+Z")
    analyst.click("survey cut")
    analyst.drop(tmp_path / "images")
    analyst.click("Cut")
    assert [standing.stage for standing in panel.overview.sample] == [Stage.CUT] * 4
    last = panel.overview.sample[-1]
    chart = panel.centre.map
    analyst.click(chart, chart.place_of(last).center().toPoint())
    assert analyst.segment is last.segment
    analyst.double_click(chart, chart.place_of(last).center().toPoint())
    assert (analyst.session.step, analyst.segment) == ("label", last.segment)


def test_a_survey_fetches_its_farmland_and_its_segments(analyst, catalogue, tmp_path):
    serve_region(catalogue)
    analyst.click("New survey")
    dialog = analyst.dialog
    dialog.banner.notices(["One line"])
    analyst.click("Draw the sample")
    assert dialog.banner.text.startswith("No region is chosen.")
    assert dialog.height() >= dialog.heightForWidth(dialog.width()), "The message squeezes the fields."
    dialog.counties.choose(write_outline(tmp_path))
    analyst.choose(dialog.published, "Fetch ESA WorldCover")
    dialog.parameters.set_values({"segments": 2, "width": 600, "height": 600, "least_farmland": 60})
    assert catalogue.requests == []
    analyst.click("Draw the sample")
    analyst.click("survey fetch")
    analyst.type("2024-04-01", analyst.dialog.form.season.first)
    analyst.type("2024-09-30", analyst.dialog.form.season.last)
    analyst.click("Find dates")
    assert "for 2 cells without imagery" in analyst.dialog.summary.text()
    analyst.click("Fetch")
    assert [standing.stage for standing in analyst.panel.overview.sample] == [Stage.CUT] * 2
    analyst.menu("survey update")
    assert analyst.workspace.banner.text == "There are no new dates."
    first = analyst.panel.overview.sample[0].segment
    analyst.click("Label the next segment")
    assert (analyst.session.step, analyst.segment) == ("label", first)
