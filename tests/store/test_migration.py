"""Opening a project of format version 1. `tests/released/make_version_1_choices.py` tells what the sample holds."""

import json
import shutil
import sqlite3
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
import shapely

import workstation as ws
from tests.scenes import DATES
from tests.store.test_mishaps import give_up_root, passes_in_a_child, posix_only
from workstation.store import migrations
from workstation.store.backups import list_backups, make_backup
from workstation.store.damage import DamagedProjectError
from workstation.store.integrity import verify
from workstation.store.past_labels import past_label_values
from workstation.store.records import Decision, Label, Result, Topic, Truth
from workstation.workflows import results
from workstation.workflows.batch.payloads import pack, work_on
from workstation.workflows.batch.procedures import Request
from workstation.workflows.classification.classifying import current_training
from workstation.workflows.clusters.labeling import labeling_rule
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.fields.measuring import inset_of, set_inset
from workstation.workflows.imagery.editing import remove_date, rename_segment
from workstation.workflows.labels.editing import set_comment
from workstation.workflows.questionnaire.colour_trend import trend_rule
from workstation.workflows.questionnaire.settings import labeling_settings, profile_of, set_decision_rule
from workstation.workflows.registration.checking import registration_date
from workstation.workflows.registration.shifting import original_truth
from workstation.workflows.results import Kind

SAMPLE = Path(__file__).parents[1] / "released/version-1-choices.zip"


@pytest.fixture
def folder(tmp_path):
    shutil.unpack_archive(SAMPLE, tmp_path / "sample")
    return tmp_path / "sample/project"


@pytest.fixture(scope="module")
def migrated_once(tmp_path_factory):
    sample = tmp_path_factory.mktemp("migrated")
    shutil.unpack_archive(SAMPLE, sample)
    ws.Project(sample / "project").close()
    return sample


@pytest.fixture
def migrated(migrated_once, tmp_path):
    with ws.Project(shutil.copytree(migrated_once, tmp_path / "migrated") / "project", analyst="Ann") as project:
        yield project


def files_in(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def dump(file):
    with closing(sqlite3.connect(file)) as database:
        return database.execute("PRAGMA user_version").fetchone(), list(database.iterdump())


def fresh_results(project):
    return {(segment.name, kind) for segment in project.segments for kind in Kind if results.fresh(segment, kind)}


def test_every_choice_still_holds(migrated):
    north, south, east = migrated.segments
    assert inset_of(migrated) == 0.5
    assert labeling_settings(migrated).rule == "canopy"
    assert profile_of(migrated, "spring-small-grains").title == "Our grains"
    assert trend_rule(north).weights[2] == 0.25
    assert registration_date(north) == DATES[2]
    assert labeling_rule(north) == "dots"
    (truth,) = north.rows(Truth)
    assert original_truth(north, truth) != truth.file
    work = latest_clusters(north).work
    assert (work.names, work.classes, work.steps) == ({1: "early"}, {2: 1}, ((3, 4),))
    (transfer,) = latest_extension(south).transfers
    assert [pair.state for pair in transfer.review.decisions] == ["rejected"]
    assert current_training(east).classes.tolist() == [1, 2, 3]


def test_what_has_no_place_any_more_is_kept_all_the_same(migrated):
    names = {decision.value["names"]["1"] for decision in migrated.store.rows(Decision, topic=Topic.CLUSTER_WORK)}
    assert names == {"early", "on the twin", "on clusters since dropped"}
    assert migrated.recall("choice a script's own") == {"kept": True}


def test_each_result_is_as_fresh_as_release_1_said_but_for_an_estimate_since_extended(migrated):
    said = json.loads((migrated.folder.parent / "facts.json").read_text())["changed inputs"]
    overlooked = str(results.latest(migrated.segment("south"), Kind.ESTIMATE).id)
    assert said[overlooked] == []
    found = {
        str(result.id): results.changed_inputs(segment, result)
        for segment in migrated.segments
        for result in segment.rows(Result)
    }
    assert found == said | {overlooked: ["class map"]}


NORTHS_MAP = {("north", Kind.CLASSES), ("north", Kind.ESTIMATE)}
SOUTHS_MAP = {("south", Kind.CLASSES)}
SUGGESTIONS = {("north", Kind.SUGGESTIONS)}
EXTENSION = {("south", Kind.EXTENSION), *SOUTHS_MAP}
EDITS = {
    "label": (lambda north: ws.label_dot(north, 1, "other"), NORTHS_MAP | SOUTHS_MAP | SUGGESTIONS),
    "field": (lambda north: ws.add_field(north, shapely.box(12, 12, 18, 18), "corn"), NORTHS_MAP | SOUTHS_MAP),
    "inset": (lambda north: set_inset(north.project, 1), NORTHS_MAP | SOUTHS_MAP),
    "cluster": (lambda north: ws.label_clusters(north, [1], "corn"), NORTHS_MAP | SOUTHS_MAP),
    "rule": (lambda north: set_decision_rule(north.project, "green-numbers"), SUGGESTIONS | EXTENSION),
    "date": (
        lambda north: remove_date(north, DATES[0]),
        {("north", Kind.CLUSTERS)} | NORTHS_MAP | SUGGESTIONS | EXTENSION,
    ),
    "name": (lambda north: rename_segment(north, "upland"), set()),
}


@pytest.mark.parametrize("edit", EDITS)
def test_an_edit_puts_what_rests_on_it_out_of_date_until_it_is_undone(migrated, edit):
    change, outdated = EDITS[edit]
    before = fresh_results(migrated)
    change(migrated.segment("north"))
    after = {(name.replace("upland", "north"), kind) for name, kind in fresh_results(migrated)}
    assert before - after == outdated
    migrated.undo()
    assert fresh_results(migrated) == before


def test_the_history_of_the_choices_can_be_undone_and_redone(migrated):
    decisions = migrated.store.rows(Decision)
    fresh = fresh_results(migrated)
    verify(migrated.folder, migrated.folder / "project.sqlite")  # This reads the abandoned edit too.
    assert migrated.redo() == "Choose the registration date"
    assert registration_date(migrated.segment("east")) == DATES[1]
    steps = len(list(iter(migrated.undo, None)))
    with closing(sqlite3.connect(migrated.folder / "project.sqlite")) as database:
        assert database.execute("SELECT * FROM decisions").fetchall() == []
    assert all(migrated.redo() for _ in range(steps - 1))
    assert migrated.store.rows(Decision) == decisions
    assert fresh_results(migrated) == fresh


def test_a_worker_finds_the_migrated_results_fresh(migrated):
    south = migrated.segment("south")
    delivery = work_on(pack(south, Request("estimate", None, {})))
    ((estimate, _),) = delivery.made
    assert estimate.kind == Kind.ESTIMATE
    assert results.is_fresh(south, estimate)


def test_programs_that_open_it_at_once_migrate_it_once_and_keep_the_old_file(folder):
    before = dump(folder / "project.sqlite")

    def inset(_):
        with ws.Project(folder) as project:
            return inset_of(project)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(inset, range(4))) == [0.5] * 4
    (kept,) = (folder / "backups").iterdir()
    assert dump(kept) == before
    for _ in range(4):
        make_backup(folder)
    assert kept.exists()


def test_a_migration_that_fails_at_its_end_changes_nothing(folder, monkeypatch):
    def interrupt(_):
        raise KeyboardInterrupt

    before = files_in(folder)
    monkeypatch.setattr(migrations, "fill_digests", interrupt)
    with pytest.raises(KeyboardInterrupt):
        ws.Project(folder)
    assert files_in(folder) == before


def test_it_is_not_migrated_without_a_backup(folder):
    (folder / "backups").write_text("in the way")
    before = files_in(folder)
    with pytest.raises(ws.ProjectError, match="cannot be backed up"):
        ws.Project(folder)
    assert files_in(folder) == before


@pytest.mark.parametrize("damage", ["choices SET value = '{'", "edits SET changes = '[1]'", "results SET inputs = '7'"])
def test_damage_is_left_as_it_is_and_an_old_backup_mends_it(folder, tamper, damage):
    (folder / "backups").mkdir()
    shutil.copy(folder / "project.sqlite", folder / "backups/20240101T000000.000000+0000.sqlite")
    tamper(f"UPDATE {damage}")
    shutil.copy(folder / "project.sqlite", folder / "backups/20240102T000000.000000+0000.sqlite")
    before = files_in(folder)
    with pytest.raises(DamagedProjectError):
        ws.Project(folder)
    assert files_in(folder) == before
    assert ws.restore_project(folder).backup_time.day == 1
    with ws.Project(folder) as project:
        assert inset_of(project) == 0.5


def test_a_forced_restore_goes_back_to_a_backup_of_release_1(folder, tamper):
    (folder / "backups").mkdir()
    shutil.copy(folder / "project.sqlite", folder / "backups/20240101T000000.000000+0000.sqlite")
    tamper("UPDATE choices SET value = '{\"pixels\": 3}' WHERE name = 'inset'")
    ws.restore_project(folder, force=True)
    with ws.Project(folder) as project:
        assert inset_of(project) == 0.5


def test_the_file_kept_by_the_migration_is_a_backup(migrated):
    migrated.close()
    (migrated.folder / "project.sqlite").unlink()
    (kept,) = list_backups(migrated.folder)
    assert ws.restore_project(migrated.folder).backup_time == kept.time


@posix_only
def test_a_read_only_project_opens_and_stays_as_it_is(migrated):
    def check():
        give_up_root()
        with ws.Project(copy, analyst="Bo") as project:
            assert fresh_results(project) == fresh
            project.remember("place", {"step": "label"})
            assert past_label_values(copy, unless_undone="Merge") == past  # Merging reads this before it edits.
            with pytest.raises(ws.ProjectError, match=r"read-only.*Copy its folder"):
                ws.label_dot(project.segment("north"), 1, "corn")

    fresh = fresh_results(migrated)
    past = past_label_values(migrated.folder, unless_undone="Merge")
    with tempfile.TemporaryDirectory() as scratch:
        shutil.unpack_archive(SAMPLE, scratch)
        copy = Path(scratch) / "project"
        before = files_in(copy)
        for path in (Path(scratch), copy, *copy.rglob("*")):
            path.chmod(0o555)
        assert passes_in_a_child(check)
        assert files_in(copy) == before


def test_merging_a_copy_of_release_1_leaves_it_as_it_is(folder, tamper, tmp_path):
    ours = shutil.copytree(folder, tmp_path / "ours")
    tamper("UPDATE labels SET comment = 'road' WHERE segment = 1 AND dot = 2")
    before = files_in(folder)
    with ws.Project(ours, analyst="simulated analyst") as project:
        north = project.segment("north")
        set_comment(north, 1, "no edge after all")
        assert ws.merge_labels(project, folder) == 1
        assert [label.comment for label in north.rows(Label)[:3]] == ["no edge after all", "", "road"]
    assert files_in(folder) == before
