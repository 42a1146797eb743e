import shutil

import pytest

import workstation as ws
from workstation.cli import main
from workstation.core.classification import Classified
from workstation.store import backups, database, leftovers
from workstation.store.backups import list_backups, make_backup
from workstation.store.batch_files import KeptBlocks
from workstation.store.damage import DamagedProjectError
from workstation.store.records import Label, Result
from workstation.workflows.labels.editing import set_comment


def use(folder):
    with ws.Project(folder) as project:
        labels = project.segment().rows(Label), project.segment().dots
        project.undo()
        project.redo()
    return labels


def overwrite_pages(file):
    content = file.read_bytes()
    file.write_bytes(content[: 4096 * 3] + b"\xa5" * (len(content) - 4096 * 3))


@pytest.mark.parametrize(
    "damage",
    [
        overwrite_pages,
        lambda file: file.write_bytes(file.read_bytes()[:20_000]),
        lambda file: file.write_bytes(file.read_bytes().replace(b"CREATE TABLE dots", b"CREATE \xff\xfeBLE dots")),
        lambda file: file.write_bytes(b""),
        lambda file: file.unlink(),
        "UPDATE segments SET grid = '{'",
        "UPDATE segments SET grid = '[1]'",
        "UPDATE dots SET row = 'x' WHERE id = 3",
        "UPDATE labels SET confidence = CAST(x'ff' AS TEXT)",
        """UPDATE edits SET changes = '[["dots", null, {"id": 1}]]'""",
        "DROP TABLE labels",
    ],
)
def test_damage_is_explained_displaces_no_backup_and_is_restored(folder, tamper, damage):
    before = use(folder)
    file = folder / "project.sqlite"
    good = list_backups(folder)
    tamper(damage) if isinstance(damage, str) else damage(file)
    remains = [file.read_bytes()] if file.exists() else []
    with pytest.raises(DamagedProjectError, match=r"Restore it .*restore_project"):
        use(folder)
    with pytest.raises(ws.ProjectError):
        make_backup(folder)
    assert list_backups(folder) == good
    restoration = ws.restore_project(folder)
    assert (restoration.backup_time, use(folder)) == (good[0].time, before)
    assert [part.read_bytes() for part in restoration.kept_in.iterdir()] == remains


def test_a_large_project_opens_unchecked_and_its_damage_is_met_later(folder, monkeypatch):
    monkeypatch.setattr(database, "_CHECKED_ON_OPENING_BYTES", 0)
    file = folder / "project.sqlite"
    with ws.Project(folder) as project:
        query = "SELECT rootpage FROM sqlite_master WHERE name = 'dots'"
        start = (project.store._database.execute(query).fetchone()[0] - 1) * 4096
    file.write_bytes(file.read_bytes()[:start] + b"\xa5" * 4096 + file.read_bytes()[start + 4096 :])
    with ws.Project(folder) as project, pytest.raises(DamagedProjectError):
        assert project.segment().dots


def test_backups_follow_edits_while_open_and_rotate(folder, monkeypatch):
    monkeypatch.setattr(backups, "_SECONDS_BETWEEN", 0)
    monkeypatch.setattr(backups, "_LEAST_DELAY_SECONDS", 0)
    with ws.Project(folder, analyst="Ann") as project:
        for number in range(6):
            set_comment(project.segment(), 1, f"look {number}")
            project.store.backups._timer.join()
        assert len(list_backups(folder)) in (3, 4)  # Midnight may pass.
        assert b"look 5" in list_backups(folder)[0].file.read_bytes()


def test_a_damaged_backup_gives_way_to_an_older_one(folder, capsys):
    older = make_backup(folder)
    newer = make_backup(folder)
    for file in (newer.file, folder / "project.sqlite"):
        overwrite_pages(file)
    assert main(["restore", str(folder)]) == 0
    assert f"{older.time.astimezone():%H:%M:%S}, under 2 minutes ago" in capsys.readouterr().out
    assert make_backup(folder) == list_backups(folder)[0]


def test_restoring_changes_nothing_if_sound_newer_or_without_a_backup(folder, tamper):
    assert ws.restore_project(folder) == ws.Restoration(None, None, (), ())
    tamper("PRAGMA user_version = 99")
    with pytest.raises(ws.ProjectError, match="newer"):
        ws.restore_project(folder, force=True)
    shutil.rmtree(folder / "backups")
    (folder / "project.sqlite").write_bytes(b"torn")
    with pytest.raises(ws.ProjectError, match="no sound backup"):
        ws.restore_project(folder)
    assert (folder / "project.sqlite").read_bytes() == b"torn"


def test_lost_maps_are_made_again_and_lost_truth_is_named(labelled):
    ws.classify(labelled)
    folder = labelled.project.folder
    before = ws.estimate(labelled)
    labelled.project.close()
    for file in (*folder.glob("results/*"), *folder.glob("truth/*")):
        file.write_bytes(file.read_bytes()[:-50])
    restoration = ws.restore_project(folder)
    assert "the classes of north" in restoration.dropped_results
    assert restoration.to_import == ("the truth of north",)
    with ws.Project(folder) as project:
        ws.classify(project.segment())
        assert ws.estimate(project.segment()) == before
        assert all(project.rasters.is_sound(result.file) for result in project.store.rows(Result) if result.file)


def test_leftovers_go_once_old_but_what_undo_needs_stays(segment, monkeypatch):
    project = segment.project
    project.undo()
    needed = set(project.folder.glob("*/*.tif"))
    make_backup(project.folder)
    strays = [project.folder / name for name in (f"imagery/{'0' * 32}.tif", "backups/killed.partial")]
    for file in strays:
        file.touch()
    make_backup(project.folder)
    assert all(file.exists() for file in strays)
    monkeypatch.setattr(leftovers, "GRACE_SECONDS", -60)
    make_backup(project.folder)
    assert not any(file.exists() for file in strays)
    assert set(project.folder.glob("*/*.tif")) == needed


def test_the_blocks_of_an_abandoned_batch_go_once_old(segment, monkeypatch):
    folder = segment.project.folder
    kept = KeptBlocks(folder, segment.id)
    kept.keep("first", Classified.blank(4))
    make_backup(folder)
    assert kept.has("first")
    monkeypatch.setattr(leftovers, "GRACE_SECONDS", -60)
    make_backup(folder)
    assert not (folder / "blocks").exists()


@pytest.mark.parametrize(("link", "target"), [("blocks", "outside"), ("blocks/1", "outside/1")])
def test_blocks_are_not_swept_through_a_link(segment, tmp_path, monkeypatch, link, target):
    folder = segment.project.folder
    own = tmp_path / "outside" / "1" / "own.npz"
    own.parent.mkdir(parents=True)
    own.touch()
    (folder / link).parent.mkdir(exist_ok=True)
    (folder / link).symlink_to(tmp_path / target)
    monkeypatch.setattr(leftovers, "GRACE_SECONDS", -60)
    make_backup(folder)
    assert own.exists()
