import pytest

from tests.survey_region import write_region, write_scene

PLAN = "survey plan p counties.geojson statistics.csv --width 600 --height 600 --grid-crs EPSG:32614 --seed 3"


def test_a_survey_from_counties_to_its_report(run, refused, tmp_path):
    write_region(tmp_path)
    wheat = write_scene(tmp_path)
    planned = run(f"{PLAN} --segments 4", "--strata", "farm size: 190")
    assert [stratum["definition"] for stratum in planned["strata"]] == ["farm size up to 190", "farm size over 190"]
    assert len(run("survey more p 2")["segments"]) == 6
    assert "fewer than two" in refused("survey estimate p")
    for name in run("survey cut p images")["cut"]:
        run("truth p truth.tif --legend legend.csv --segment", name)
    found = run("survey estimate p --from-truth")
    assert found["classes"]["wheat"]["low"] < wheat < found["classes"]["wheat"]["high"]
    assert sum(stratum["hectares"] for stratum in found["strata"].values()) == pytest.approx(found["hectares"])
    assert {site["progress"] for site in run("survey status p")["segments"]} == {"finished"}
    run("survey report p report.pdf")
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    ("line", "message"),
    [("survey", "ACTION"), (f"{PLAN} --strata maize:3", "maize"), (f"{PLAN} --segments 99", "only 32 cells")],
)
def test_a_bad_plan_leaves_no_project(refused, tmp_path, line, message):
    write_region(tmp_path)
    assert message in refused(line)
    assert not (tmp_path / "p").exists()
