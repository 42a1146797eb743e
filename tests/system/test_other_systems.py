"""The ways of Windows and macOS, as far as Linux can imitate them."""

import ast
import errno
import io
import json
import os
import re
import sys
import unicodedata
from importlib import import_module
from pathlib import Path, PurePosixPath, PureWindowsPath
from types import SimpleNamespace

import psutil
import pytest
import shapely
from hypothesis import example, given
from hypothesis import strategies as st

import workstation as ws
from tests.products import landsat
from workstation.formats import error_log
from workstation.formats.output import replacing, safe_file_name
from workstation.formats.products import product_beside
from workstation.formats.vectors import shapefile, write_features
from workstation.store import backups
from workstation.system import disk, drives, paths

command_line = import_module("workstation.cli.main")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="imitates the others on Linux")


def export_field(path, name="wheat"):
    write_features(path, "EPSG:32631", [(shapely.box(0, 0, len(name), 1), {"class": name})], "class")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def held_open(monkeypatch):
    """Paths that, as on Windows, can be neither renamed, replaced nor deleted."""
    held = set()

    def guarded(action):
        def act(*arguments, **options):
            if held.intersection(arguments):
                raise PermissionError(errno.EACCES, "Access is denied")
            return action(*arguments, **options)

        return act

    for name in ("replace", "rename", "unlink"):
        monkeypatch.setattr(Path, name, guarded(getattr(Path, name)))
    return held


@pytest.mark.parametrize("part", [".dbf", ".shp", ".shx"])
def test_a_shapefile_with_one_part_open_stays_whole(tmp_path, held_open, part):
    export_field(tmp_path / "fields.shp")
    before = contents(tmp_path)
    held_open.add(tmp_path / f"fields{part}")
    with pytest.raises(ws.InputError, match="Close any program"):
        export_field(tmp_path / "fields.shp", "sunflower")
    assert contents(tmp_path) == before


def test_an_export_waits_for_a_virus_scanner(tmp_path, held_open, pretend, monkeypatch):
    pretend("win32", disk)
    monkeypatch.setattr(disk, "time", SimpleNamespace(sleep=lambda _: held_open.clear()))
    with replacing(tmp_path / "dots.csv") as draft:
        draft.write_bytes(b"id")
        held_open.add(draft)
    assert contents(tmp_path) == {"dots.csv": b"id"}


def test_open_files_fail_no_backup_and_a_restore_changes_nothing(tmp_path, held_open):
    ws.Project(tmp_path, create=True).close()
    held_open.update(backups.make_backup(tmp_path).file for _ in range(3))
    backups.make_backup(tmp_path)
    held_open.add(tmp_path / "project.sqlite")
    before = sorted(tmp_path.rglob("*"))
    with pytest.raises(ws.ProjectError, match="Close every program"):
        ws.restore_project(tmp_path, force=True)
    assert sorted(tmp_path.rglob("*")) == before


def test_a_damaged_database_is_let_go_of_so_that_it_can_be_moved(tmp_path):
    (tmp_path / "project.sqlite").write_bytes(b"no database" * 100)
    with pytest.raises(ws.ProjectError, match="damaged") as held_error:
        ws.Project(tmp_path)
    assert held_error.tb
    assert [file for file in psutil.Process().open_files() if file.path.startswith(str(tmp_path))] == []


def test_a_full_log_that_is_open_elsewhere_still_takes_the_error(tmp_path, held_open, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(error_log, "MOST_BYTES", 0)
    held_open.add(error_log.log_error("first"))
    assert "second" in error_log.log_error("second").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["fields.shp", "fields.gpkg", "fields.kml"])
def test_no_export_is_moved_out_of_an_owner_only_folder(tmp_path, monkeypatch, name):
    """Windows gives a folder made with mode 0o700 an access list that its files then keep."""
    private = set()
    moved = []
    make = os.mkdir

    def mkdir(path, mode=0o777):
        if mode == 0o700:
            private.add(Path(path))
        make(path, mode)

    def noting(rename):
        return lambda source, target: (moved.append(Path(source)), rename(source, target))

    monkeypatch.setattr(os, "mkdir", mkdir)
    monkeypatch.setattr(os, "rename", noting(os.rename))
    monkeypatch.setattr(os, "replace", noting(os.replace))
    write_features(tmp_path / name, "EPSG:4326", [(shapely.box(0, 0, 1, 1), {"class": "wheat"})], "class")
    assert moved
    assert [source for source in moved if private.intersection(source.parents)] == []


def test_the_attribute_files_of_macos_are_not_exported(tmp_path):
    with replacing(tmp_path / "dots.csv") as draft:
        draft.write_bytes(b"id")
        draft.with_name("._dots.csv").touch()
    assert contents(tmp_path) == {"dots.csv": b"id"}


def test_a_shapefiles_parts_are_found_where_case_and_unicode_form_do_not_count(tmp_path, monkeypatch):
    def folded(name):
        return unicodedata.normalize("NFD", name).lower()

    for name in ("the\u0301ze.shp", "THE\u0301ZE.DBF", "other.prj"):
        (tmp_path / name).touch()
    assert shapefile.sidecars(tmp_path / "Théze.shp") == []
    monkeypatch.setattr(Path, "is_file", lambda path: folded(path.name) in map(folded, contents(tmp_path)))
    assert shapefile.sidecars(tmp_path / "Théze.shp") == [tmp_path / "Théze.DBF"]


def test_a_band_typed_in_another_case_finds_its_product(tmp_path, monkeypatch):
    landsat(tmp_path)
    (band,) = tmp_path.glob("*B4.TIF")
    monkeypatch.setattr(Path, "is_file", lambda _: True)
    assert str(product_beside(band.with_name(band.name.lower())).date) == "2022-05-27"


@given(st.text())
@example("aux")
@example("Com1 ")
@example("north.")
@example("小麦" * 100)
def test_a_suggested_name_is_allowed_everywhere(name):
    safe = safe_file_name(name)
    assert not PureWindowsPath(f"{safe}.csv").is_reserved()
    assert not re.search(r'[<>:"/\\|?*\x00-\x1f]|[. ]$', safe)
    assert 0 < len(f"{safe}.tif.aux.xml".encode()) <= 255


def test_a_suggested_name_keeps_its_accents_and_vowel_signs():
    assert safe_file_name("Thu\u0308ringen") == "Thüringen"
    assert safe_file_name("गेहूँ") == "गेहूँ"


@pytest.mark.parametrize("name", ["NUL", "aux.csv", "dots 12:30.csv", "dots.csv.", "out /dots.csv", "why?.csv"])
def test_windows_refuses_a_name_that_it_would_change(tmp_path, pretend, name):
    pretend("win32", paths)
    with pytest.raises(ws.InputError, match="Windows does not allow"), replacing(tmp_path / name):
        pass
    assert contents(tmp_path) == {}
    for allowed in (r"C:\auxiliary\..\dots.csv", r"\\server\share\dots.csv", r"\\?\C:\dots.csv", "C:dots.csv"):
        paths.check_new_name(PureWindowsPath(allowed))


def test_a_path_that_is_too_long_is_named_as_the_cause(tmp_path, pretend):
    pretend("win32", paths)
    with pytest.raises(ws.InputError, match="too long for Windows"), replacing(tmp_path / ("a" * 300) / "dots.csv"):
        pass


@pytest.mark.parametrize(
    ("path", "uri"),
    [
        (PureWindowsPath(r"C:\50% #1\é.sqlite"), "file:///C:/50%25%20%231/%C3%A9.sqlite"),
        (PureWindowsPath(r"\\server\share\p.sqlite"), "file:////server/share/p.sqlite"),
        (PurePosixPath("/why?/p.sqlite"), "file:///why%3F/p.sqlite"),
    ],
)
def test_sqlite_is_given_no_host(path, uri):
    assert paths.sqlite_uri(path) == uri


def test_a_junction_is_a_link(tmp_path, monkeypatch):
    assert not paths.is_link(tmp_path)
    junction = SimpleNamespace(st_mode=tmp_path.lstat().st_mode, st_reparse_tag=0xA0000003)
    monkeypatch.setattr(Path, "lstat", lambda _: junction)
    assert paths.is_link(tmp_path)
    junction.st_reparse_tag = 0x9000601A  # A file that OneDrive keeps.
    assert not paths.is_link(tmp_path)


def test_two_folders_differ_on_a_drive_without_file_numbers(tmp_path, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(Path, "stat", lambda *_, **__: SimpleNamespace(st_ino=0, st_dev=0))
        assert not paths.is_same_place(tmp_path / "ours", tmp_path / "theirs")
        assert paths.is_same_place(tmp_path / "ours", tmp_path / "theirs" / ".." / "ours")


def test_an_access_list_makes_a_project_read_only(project, pretend, monkeypatch):
    def deny(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    pretend("win32", paths)
    assert not project.is_read_only
    monkeypatch.setattr(paths, "os", SimpleNamespace(**vars(os) | {"open": deny}))
    assert project.is_read_only


def test_the_command_line_expands_patterns_itself_and_survives_an_old_code_page(tmp_path, truth, pretend, monkeypatch):
    images = (tmp_path / "images").rename(tmp_path / "images [2024]")
    count = len(list(images.glob("*.tif")))
    (images / "._2024-05-01.tif").write_bytes(b"attributes")
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp437")
    monkeypatch.setattr(sys, "stdout", console)
    monkeypatch.setattr(sys, "argv", ["", "import", str(tmp_path / "p"), str(images / "*.tif"), "--segment", "小麦?"])
    pretend("win32", command_line)
    assert len(command_line._own_arguments()) == 4 + count
    assert command_line.main() == 0
    assert rb"\u5c0f\u9ea6?" in console.buffer.getvalue()


def test_without_a_console_a_command_works_and_logs_its_refusal(segment, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    monkeypatch.setattr(sys, "stdout", None)
    monkeypatch.setattr(sys, "stderr", None)
    assert command_line.main(["info", segment.project.folder]) == 0
    assert command_line.main(["info", tmp_path]) == 2
    assert "is not a project" in error_log.log_file().read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("folder", "service"),
    [
        (PureWindowsPath(r"C:\Users\ann\OneDrive - Ministry\county"), "OneDrive"),
        (PureWindowsPath(r"G:\My Drive\county"), "Google Drive"),
        (PurePosixPath("/Users/ann/Library/CloudStorage/Dropbox/county"), "Dropbox"),
        (PurePosixPath("/Users/ann/Library/Mobile Documents/com~apple~CloudDocs/county"), "iCloud"),
        (PurePosixPath("/home/ann/moved off OneDrive/county"), None),
    ],
)
def test_a_synced_folder_is_known_by_its_name(folder, service):
    assert drives.sync_service(folder) == service


@pytest.mark.parametrize(("outer", "inner", "count"), [("ext4", "cifs", 1), ("nfs4", "ext4", 0)])
def test_a_project_on_a_network_drive_gets_a_notice(segment, tmp_path, monkeypatch, capsys, outer, inner, count):
    mounts = [SimpleNamespace(mountpoint="/", fstype=outer), SimpleNamespace(mountpoint=str(tmp_path), fstype=inner)]
    monkeypatch.setattr(psutil, "disk_partitions", lambda **_: mounts)
    assert command_line.main(["info", segment.project.folder, "--json"]) == 0
    notices = json.loads(capsys.readouterr().out)["notices"]
    assert sum("network drive" in notice for notice in notices) == count


def is_unportable(node):
    """Text in the system's code page, or a format of dates that only the C library of Linux knows."""
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        return bool(re.search(r"%[-_^][dmHIjyb]\b", node.value))
    if not isinstance(node, ast.Call) or any(keyword.arg == "encoding" for keyword in node.keywords):
        return False
    name = getattr(node.func, "attr", getattr(node.func, "id", ""))
    modes = [argument.value for argument in node.args if isinstance(argument, ast.Constant)]
    is_text_mode = ast.unparse(node.func) != "rasterio.open" and any(mode in ("r", "w", "a", "x") for mode in modes)
    return name in ("read_text", "write_text") or (name in ("open", "fdopen") and is_text_mode)


def test_no_source_relies_on_the_code_page_or_the_date_formats_of_linux():
    assert is_unportable(ast.parse("path.open('w')", mode="eval").body)
    sources = {file: file.read_bytes() for file in Path(ws.__file__).parent.rglob("*.py")}
    found = [
        f"{file.name}:{node.lineno}"
        for file, source in sources.items()
        if re.search(rb"(read_text|write_text|open)\(|%[-_^]", source)  # Parsing every file takes seconds.
        for node in ast.walk(ast.parse(source))
        if is_unportable(node)
    ]
    assert found == []
