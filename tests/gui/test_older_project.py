import shutil
from pathlib import Path

from workstation.workflows import results
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.results import Kind


def test_a_project_of_release_1_shows_its_results_and_can_be_undone(analyst, tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "released/version-1.zip", tmp_path)
    analyst.open(tmp_path / "project")
    north = analyst.segment
    stored = [results.fresh(north, kind) for kind in (Kind.CLUSTERS, Kind.CLASSES, Kind.ESTIMATE)]
    analyst.press("Ctrl+4", "Ctrl+6")
    assert [results.fresh(north, Kind(result.kind)) for result in stored] == stored
    before = verdicts(north)
    analyst.press("Ctrl+Shift+Z")
    assert verdicts(north)[5] != before[5]
    analyst.press("Ctrl+Z")
    assert verdicts(north) == before
