import sys
import threading

from PyQt6.QtWidgets import QApplication, QMessageBox

from workstation.core.progress import tracked
from workstation.formats.error_log import log_file
from workstation.gui.crashes import install_exception_hook


def test_a_stale_result_never_lands(analyst):
    started = threading.Event()
    release = threading.Event()
    landed = []

    def slow():
        started.set()
        release.wait()
        return "old"

    analyst.session.jobs.start("key", slow, landed.append)
    started.wait()
    analyst.session.jobs.start("key", lambda: "new", landed.append)
    release.set()
    analyst.settle()
    assert landed == ["new"]


def test_work_runs_elsewhere_and_lands_on_the_windows_thread(analyst):
    threads = []
    analyst.session.jobs.start(
        "key", threading.current_thread, lambda worker: threads.extend([worker, threading.current_thread()])
    )
    analyst.settle()
    assert threads[0] is not threads[1] is threading.main_thread()


def test_cancel_stops_the_work(analyst):
    started = threading.Event()
    stopped = threading.Event()
    landed = []

    def endless():
        try:
            for _ in tracked(range(10**6), "Waiting"):
                started.set()
                stopped.wait(0.001)
        finally:
            stopped.set()

    analyst.session.jobs.start("key", endless, landed.append, title="Waiting")
    started.wait()
    QApplication.processEvents()
    analyst.click("Cancel")
    assert stopped.wait(30)
    assert landed == []


def test_an_unforeseen_error_is_shown_and_logged_and_the_window_lives(analyst, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    install_exception_hook()
    analyst.session.jobs.start("key", lambda: 1 / 0)
    analyst.settle()
    (box,) = (top for top in QApplication.topLevelWidgets() if isinstance(top, QMessageBox) and top.isVisible())
    assert "ZeroDivisionError" in box.detailedText()
    assert "ZeroDivisionError" in log_file().read_text()
    box.close()
    assert analyst.window.isVisible()
