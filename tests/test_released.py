"""A project stored by any release opens whole. The samples are simulated, and made by `tests.released.make`."""

import json
import shutil
from pathlib import Path

import pytest

import workstation as ws
from tests.released.facts import facts_of
from tests.released.version_1 import in_todays_tables
from workstation.store.records import Result, Sheet
from workstation.store.tables import TABLES
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.results import is_fresh

SAMPLES = Path(__file__).with_name("released")
RELEASED_VERSIONS = [1, 2]


@pytest.fixture(params=RELEASED_VERSIONS)
def sample(request, tmp_path):
    shutil.unpack_archive(SAMPLES / f"version-{request.param}.zip", tmp_path)
    # Suggestions rest on the labels that their analyst could see.
    with ws.Project(tmp_path / "project", analyst="simulated analyst") as project:
        known = json.loads((tmp_path / "facts.json").read_text(encoding="utf-8"))
        yield project, in_todays_tables(known) if request.param == 1 else known


def as_far_as(found, known):
    """A later version may tell more of a project, but never less."""
    if isinstance(known, dict):
        return {key: as_far_as(found[key], part) for key, part in known.items()}
    if isinstance(known, list):
        return [as_far_as(*pair) for pair in zip(found, known, strict=True)]
    return found


def test_everything_that_was_stored_is_still_there(sample):
    project, known = sample
    assert all(known[table.name] for table in TABLES if table.name in known)
    assert as_far_as(facts_of(project), known) == known


def test_the_same_results_are_fresh_and_no_others(sample):
    project, known = sample
    for name, contents in facts_of(project)["contents"].items():
        assert contents["fresh results"] == known["contents"][name]["fresh results"]
    assert [
        result.id for result in project.segment("north").rows(Result) if not is_fresh(project.segment("north"), result)
    ] == [1]


def test_its_whole_history_can_be_undone_and_redone(sample):
    project, known = sample
    assert project.redo() == "Label dot 5"
    steps = len(list(iter(project.undo, None)))
    assert project.segments == []
    assert all(project.redo() for _ in range(steps - 1))
    assert as_far_as(facts_of(project), known) == known


def test_a_stored_path_leads_where_it_did(sample):
    project, _ = sample
    north = project.segment("north")
    (sheet,) = north.rows(Sheet, dot=3)
    assert sheet.outcome
    assert Interview.measured(north).path(3, blind=True, sheet=sheet).outcome == sheet.outcome


def test_the_work_can_go_on(sample, tmp_path):
    project, known = sample
    stored = next(result["summary"] for result in known["results"] if result["kind"] == "estimate")
    north = project.segment("north")
    for name, row in ws.estimate(north).classes.items():
        assert row.proportion == pytest.approx(stored["classes"][name]["proportion"], abs=0.03)
    for segment in project.segments:
        ws.export(segment, "report", tmp_path / "report.html")
        assert segment.name in (tmp_path / "report.html").read_text(encoding="utf-8")
