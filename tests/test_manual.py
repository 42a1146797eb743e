import re
import shlex
from pathlib import Path

import numpy as np
import pytest

import workstation as ws
from tests import maps, survey_region
from tests.scenes import farmland, write_raster
from workstation.cli import main
from workstation.core.clustering import ClusterInput

ROOT = Path(__file__).parents[1]
PAGES = sorted(ROOT.glob("docs/*.md"))


def examples(page):
    return re.findall(r"```(sh|python)\n(.*?)```", (ROOT / "docs" / page).read_text("utf-8"), re.DOTALL)


def run_examples(page):
    names = {"__name__": __name__}
    for language, text in examples(page):
        if language == "python":
            exec(text, names)
        for line in text.replace("\\\n", " ").splitlines() if language == "sh" else ():
            assert main(shlex.split(line, comments=True)[1:]) == 0, line
    return names


@pytest.fixture
def county(truth, tmp_path, monkeypatch):
    """The project and the simulated files that the examples speak of."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("workstation.workflows.batch.running.usable_cores", lambda: 1)  # Each worker takes a second.
    with ws.Project("county", create=True) as project:
        for name in ("north", "south"):
            segment = ws.import_imagery(project, "images", name)
            ws.set_truth(segment, "truth.tif", legend="legend.csv")
            ws.draw_dots(segment, 50, seed=1)
            ws.label_from_truth(segment)
    Path("s1").mkdir()
    write_raster(Path("s1/S1_2024-05-01.tif"), np.array([truth - 9, truth - 16], "f4"), names=("VV", "VH"))
    write_raster(Path("dem.tif"), np.indices(truth.shape).sum(axis=0).astype("f4"))
    corners = np.array(list(np.ndindex(3, 3))) * (29, 39)
    np.savetxt("points.csv", np.hstack([corners, corners]), "%d", ",", header="row,col,ref_row,ref_col", comments="")
    maps.write_picture(Path("map.png"), (60 + 150 * np.eye(3)[truth]).astype(np.uint8))
    Path("samples.csv").write_text("row,col,class\n5,5,wheat\n")
    write_raster(Path("last-year.tif"), (10 * truth).astype(np.uint8))
    Path("rotations.csv").write_text("from,to,share\nwheat,corn,0.7\n")
    survey_region.write_region(tmp_path)
    survey_region.write_scene(tmp_path / "region")
    Path("region/images").rename("scenes")


def test_the_first_examples_give_the_planted_area(truth, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    run_examples("scripting.md")
    hectares = re.search(r"wheat: (\d+) ha", capsys.readouterr().out)[1]
    assert int(hectares) == pytest.approx((truth == 0).sum() * 0.09, rel=0.05)


def test_the_example_of_a_new_method_clusters():
    method = run_examples("architecture.md")["line_for_the_table"]
    pixels = np.moveaxis(farmland()[0][1, 3:4], 0, -1) / 0.004
    found = method.run(ClusterInput(("nir",), pixels), method.configure({"width": 20.0}))
    assert len(found.signatures) == len(np.unique(pixels // 20))


@pytest.mark.parametrize(
    "page", [page.name for page in PAGES if examples(page.name) and page.stem not in ("scripting", "architecture")]
)
def test_the_other_examples_run(county, page):
    run_examples(page)  # Each command must exit with 0.


def test_ci_runs_the_readmes_test_command():
    command = next(line for line in (ROOT / "README.md").read_text("utf-8").splitlines() if "bin/pytest" in line)
    assert command in (ROOT / ".ci" / "run").read_text("utf-8").splitlines()


def test_the_contents_list_every_page():
    listed = re.findall(r"\]\((.*?)\)", (ROOT / "docs" / "README.md").read_text("utf-8"))
    assert sorted([*listed, "README.md"]) == sorted(page.name for page in PAGES)


@pytest.mark.parametrize("page", [*sorted(ROOT.glob("*.md")), *PAGES], ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https://)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
