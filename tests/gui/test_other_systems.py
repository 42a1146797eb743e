"""What the window says and takes on a shared drive, on macOS and on Windows."""

from types import SimpleNamespace

import workstation as ws
from workstation.gui.widgets import basics
from workstation.gui.widgets.path_field import PathField


def test_a_project_in_a_synced_folder_opens_with_a_notice(analyst, tmp_path):
    notices = []
    analyst.session.noticed.connect(notices.extend)
    for parent in ("Documents", "OneDrive"):
        ws.Project(tmp_path / parent / "county", create=True).close()
        analyst.open(tmp_path / parent / "county")
    (notice,) = notices
    assert "OneDrive syncs" in notice


def test_a_path_may_be_pasted_with_explorers_quotes(application, tmp_path):
    field = PathField(lambda: None)
    field.edit.setText(f'"{tmp_path}"')
    assert field.path == tmp_path


def test_macos_is_told_to_press_cmd(monkeypatch):
    monkeypatch.setattr(basics, "sys", SimpleNamespace(platform="darwin"))
    assert basics.native_keys("Ctrl+click adds a dot.") == "Cmd+click adds a dot."
