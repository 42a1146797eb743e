import gc
import os
import sys
import threading

import pytest

from workstation.gui.launch import diagnose

try:
    from PyQt6.QtCore import QEvent, QSettings
    from PyQt6.QtWidgets import QApplication

    from tests.gui.driver import Driver
except ImportError as error:
    if os.environ.get("CI"):
        raise
    collect_ignore_glob = ["test_*.py"]
    print(f"The window's tests are left out. {diagnose(str(error))}", file=sys.stderr)


@pytest.fixture(scope="session")
def application():
    application = QApplication.instance() or QApplication(["tests"])
    application.setOrganizationName("tests")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    return application


@pytest.fixture
def analyst(application, tmp_path, monkeypatch):
    """A fresh window. A test fails on any exception in a slot, and on any thread or window that outlives it."""
    for variable in ("HOME", "USERPROFILE", "XDG_DATA_HOME", "XDG_CACHE_HOME"):
        monkeypatch.setenv(variable, str(tmp_path))
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(tmp_path))
    escaped = []
    monkeypatch.setattr(sys, "excepthook", lambda _, error, __: escaped.append(error))
    # What outlives a test is mostly libraries, and searching them for garbage would take longer than the test.
    gc.collect()
    gc.freeze()
    gc.disable()
    driver = Driver()
    yield driver
    driver.window.close()
    driver.window.deleteLater()
    application.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.enable()
    gc.collect()
    # A fetch does not wait for its last requests, which end a moment later.
    for thread in threading.enumerate():
        if thread.name.startswith("workstation-fetch"):
            thread.join(5)
    if escaped:
        raise escaped[0]
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("workstation")]
    assert not [widget for widget in application.topLevelWidgets() if widget.isVisible()]


@pytest.fixture
def viewing(analyst, segment):
    """The window on a segment that has no dots yet."""
    analyst.open(segment.project.folder)
    return analyst


@pytest.fixture
def labeling(viewing):
    """The window on the first of twenty dots."""
    viewing.press("Ctrl+2")
    viewing.type("20", viewing.panel.draw_form.count)
    viewing.click("Draw dots")
    return viewing


@pytest.fixture
def choose_file(monkeypatch):
    """Answer the system's file dialogs, which take no simulated events."""

    def choose(path):
        for name in ("getOpenFileName", "getSaveFileName"):
            monkeypatch.setattr(f"PyQt6.QtWidgets.QFileDialog.{name}", lambda *_: (str(path), ""))

    return choose
