from tests.survey_region import write_region, write_scene
from workstation.demo.build import build_demo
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
    assert "fewer than two" in panel.reason.text
    analyst.click("More…")
    analyst.click("Draw")
    assert len(panel.centre.segments.items) == 8
    analyst.press("Ctrl+Z")
    analyst.click("survey cut")
    analyst.drop(tmp_path / "images")
    analyst.click("Cut")
    assert [it.stage for it in panel.overview.sample] == [Stage.CUT] * 4
    last, chart = panel.overview.sample[-1], panel.centre.map
    analyst.click(chart, chart.place_of(last).center().toPoint())
    assert analyst.segment is last.segment
    analyst.double_click(chart, chart.place_of(last).center().toPoint())
    assert (analyst.session.step, analyst.segment) == ("label", last.segment)


def test_the_demos_regional_estimate_is_one_click_away(analyst, tmp_path, choose_file):
    build_demo(tmp_path / "county")
    analyst.open(tmp_path / "county")
    analyst.press("Ctrl+7")
    panel = analyst.panel
    assert sorted(it.stage for it in panel.overview.sample) == [Stage.FINISHED, *[Stage.CUT] * 3]
    assert not any(it.segment.fields or it.site.by_hand for it in panel.overview.sample)
    analyst.click("Label the rest from truth")
    corn = panel.chart.rows["corn"]
    assert corn.low < corn.hectares < corn.high
    choose_file(tmp_path / "report.html")
    analyst.click("Report…")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert "All data are simulated" in page
    assert f"{corn.hectares:,.0f}" in page
