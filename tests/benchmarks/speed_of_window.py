"""How quickly the window answers. Each function gives rows of the work, our time and the peer's."""

import gc
import sys
import time
from contextlib import contextmanager

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPoint, QSettings, QTimer
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication, QGridLayout, QWidget

import workstation as ws
from tests.benchmarks.timing import process, seconds
from tests.gui.driver import LEFT, PLAIN, Driver
from tests.scenes import farmland, scaled, write_raster
from workstation.demo.build import build_demo
from workstation.gui.application import share_time_finely

BARE = """
import pyqtgraph as pg
application, view = pg.mkQApp(), pg.PlotWidget()
view.resize(1920, 1080)
view.show()
application.processEvents()
"""
OURS = """
from PyQt6.QtWidgets import QApplication
QApplication.exec = lambda *_: QApplication.processEvents() or 0
from workstation.cli import main
main([])
"""


@contextmanager
def window_on(project):
    application = pg.mkQApp()
    application.setOrganizationName("benchmarks")
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, f"{project}-settings")
    share_time_finely()
    gc.disable()
    analyst = Driver(1920, 1080)
    analyst.open(project)
    yield analyst
    analyst.window.close()
    gc.enable()


def starting(_):
    ours, bare = (min(process(sys.executable, "-c", script)[0] for _ in range(5)) for script in (OURS, BARE))
    yield ["Start to a usable window", f"{ours:.2f} s", f"bare pyqtgraph: {bare:.2f} s"]


def frame_times(move):
    times = [seconds(lambda frame=frame: (move(frame), QApplication.processEvents())) for frame in range(80)]
    return 1000 * np.median(times)


def panning(folder):
    images = np.tile(farmland(400, 400)[0], (3, 1, 1, 1))[:8]
    with ws.Project(folder / "project", create=True) as project:
        dates = [f"2024-{month:02}-01" for month in range(3, 11)]
        ws.draw_dots(ws.import_imagery(project, write_raster(folder / "s.tif", scaled(images)), dates=dates))
    with window_on(folder / "project") as analyst:
        analyst.session.show(dates=analyst.segment.dates)
        analyst.session.camera.zoom_by(2)
        analyst.settle()
        handle, start = analyst.window.windowHandle(), analyst.view.mapTo(analyst.window, QPoint(60, 60))
        QTest.mousePress(handle, LEFT, PLAIN, start)
        pan = frame_times(lambda frame: QTest.mouseMove(handle, start + QPoint(6 + frame, frame)))
        QTest.mouseRelease(handle, LEFT, PLAIN, start)
        zoom = frame_times(lambda frame: analyst.session.camera.zoom_by(1.02 if frame < 40 else 0.98))
        size = analyst.workspace.grid.size()
    holder, views = QWidget(), [pg.PlotWidget() for _ in range(8)]
    layout = QGridLayout(holder)
    for index, view in enumerate(views):
        layout.addWidget(view, *divmod(index, 4))
        view.addItem(pg.ImageItem((images[index, :3].T * 600).astype(np.uint8)))
        for side in ("left", "bottom"):
            view.hideAxis(side)
    holder.resize(size)
    holder.show()
    bare = frame_times(lambda frame: [view.setRange(xRange=(frame, frame + 200), yRange=(0, 200)) for view in views])
    holder.close()
    yield [
        "Pan; zoom, eight linked views",
        f"{pan:.1f} ms; {zoom:.1f} ms",
        f"bare pyqtgraph: {bare:.1f} ms",
    ]


def stalls(folder):
    """Run first in its process, it includes loading scikit-learn and the compiled loops."""
    build_demo(folder / "demo")
    with window_on(folder / "demo") as analyst:
        beats, clock, longest = [], QTimer(), {}
        clock.timeout.connect(lambda: beats.append(time.perf_counter()))
        clock.start(2)
        other = analyst.session.project.segments[1]
        jobs = {
            **{
                method: lambda segment, method=method: ws.cluster(segment, method)
                for method in ("isocls", "lsdp", "chain", "clustm")
            },
            **{
                method: lambda segment, method=method: ws.classify(segment, method)
                for method in ("echo", "per-field", "random-forest")
            },
            "estimate": ws.estimate,
            "extend": lambda segment: ws.extend(other, [segment]),
            "check": ws.check_registration,
            "evaluate": lambda segment: ws.evaluate([segment], draws=2),
            "report": lambda segment: ws.export(segment, "report", folder / "report.html"),
        }
        for name, job in jobs.items():
            beats[:] = [time.perf_counter()]
            analyst.session.run(name, job)
            analyst.wait(50)
            longest[name] = 1000 * np.diff(beats).max()
        clock.stop()
    worst = max(longest, key=longest.get)
    yield ["Longest stall during twelve kinds of job", f"{longest[worst]:.0f} ms, in {worst}", ""]


def view(project):
    """Look at a whole tile, and then closely at some of it."""
    with window_on(project) as analyst:
        analyst.press("Ctrl+2", *["Right"] * 10, "F", "+", "+", "+", "+")
        analyst.wait(200)


if __name__ == "__main__":
    view(sys.argv[1])
