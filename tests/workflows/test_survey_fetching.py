import json

import numpy as np
import pytest
import shapely
from rasterio.transform import Affine

import workstation as ws
from tests.scenes import DATES, farmland
from tests.survey_region import CELL, GRID, NORTH, WEST, serve_region, write_outline
from workstation.cli import main
from workstation.core.progress import CancelledError, Observer, observed_by
from workstation.workflows.survey.state import require_survey

SEASON = "2024-04-01", "2024-09-30"


def test_an_outline_and_a_season_are_all_that_a_survey_needs(catalogue, tmp_path, capsys):
    serve_region(catalogue)
    sizes = "--segments", 2, "--width", CELL, "--height", CELL, "--grid-crs", "EPSG:32614", "--seed", 3
    words = ["plan", tmp_path / "p", write_outline(tmp_path), "--farmland", "esa-worldcover", *sizes]
    assert main(["survey", *map(str, words), "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["passed_over"]["cells"] == 16
    assert main(["survey", "fetch", str(tmp_path / "p")]) == 2
    assert "Give the season (--season)" in capsys.readouterr().err
    assert main(["survey", "fetch", str(tmp_path / "p"), "--season", *SEASON, "--json"]) == 0
    assert len(json.loads(capsys.readouterr().out)["fetched"]) == 2

    reflectance, _ = farmland(80, 160)
    with ws.Project(tmp_path / "p") as project:
        for segment in project.segments:
            left, top = (
                round(edge)
                for edge in ((segment.grid.transform.c - WEST) / 30, (NORTH - segment.grid.transform.f) / 30)
            )
            assert segment.grid.shape == (20, 20)
            assert left >= 80
            stored = project.rasters.read_image(segment.acquisitions[0].file, segment.grid.whole).reflectance
            np.testing.assert_allclose(stored, reflectance[0][:, top : top + 20, left : left + 20], atol=1e-4)
        first = project.segments[0]
        ws.remove_date(first, DATES[0])
        ws.enlarge_survey(project, 1)
        serve_region(catalogue, ["2024-09-05"])
        assert len(ws.fetch_segments(project)) == 3
        assert [len(segment.dates) for segment in project.segments] == [3, 4, 4]
        assert ws.fetch_segments(project, SEASON) == []
        assert "ESA WorldCover project 2021" in require_survey(project).design.sources["farmland credit"]


def test_a_broken_survey_fetch_resumes_and_a_cell_without_imagery_costs_a_notice(project, catalogue, tmp_path, caplog):
    catalogue.add_farmland(height=20, width=40, transform=Affine(30, 0, WEST, 0, -30, NORTH))
    outline = write_outline(tmp_path, shapely.box(WEST, NORTH - CELL, WEST + 3 * CELL, NORTH))
    ws.plan_survey(project, outline, segments=3, **GRID)

    class Impatient(Observer):
        def progress(self, activity, fraction):
            if activity == f"Importing {DATES[1]}":
                raise CancelledError

    with observed_by(Impatient()), pytest.raises(CancelledError):
        ws.fetch_segments(project, SEASON)
    (begun,) = project.segments
    assert len(begun.dates) == 1
    assert begun in ws.fetch_segments(project, SEASON)
    assert [len(segment.dates) for segment in project.segments] == [3, 3]
    assert "got no imagery" in caplog.text
