"""The time of a frame while panning among 5,000 fields, and while dragging a field of 1,000 vertices."""

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import shapely
from PyQt6.QtCore import QPoint, QSettings
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.gui.driver import LEFT, PLAIN, Driver
from tests.scenes import DATES, farmland, scaled, write_raster
from workstation.store.records import Field
from workstation.workflows.fields.editing import encoded

SIDE = 1000


def ring(centre, radius, count, ripple=0.0):
    angles = np.linspace(0, 2 * np.pi, count, endpoint=False)
    radii = radius * (1 + ripple * np.sin(9 * angles))
    return shapely.Polygon(centre + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)]))


def fill(project, folder):
    """Four dates, 5,000 fields of eight vertices in four classes, and one of a thousand."""
    images = farmland(SIDE, SIDE)[0][[0, 1, 2, 1]]
    segment = ws.import_imagery(project, write_raster(folder / "s.tif", scaled(images)), dates=[*DATES, "2024-09-01"])
    ws.load_legend(project, "corn-and-soybeans")
    large = ring((500, 500), 90, 1000, 0.1)
    small = [ring((x, y), 6, 8) for x in range(7, SIDE, 13) for y in range(7, SIDE, 13)]
    shapes = [large, *[shape for shape in small if not shape.dwithin(large, 15)][:5000]]
    project.store.put(*(Field(segment.id, n, encoded(shape), n % 4 + 1) for n, shape in enumerate(shapes, start=1)))


def drag(analyst, start, frames=60):
    """Milliseconds from each move of the mouse until all views are drawn."""
    handle, start, times = analyst.window.windowHandle(), analyst.view.mapTo(analyst.window, start), []
    QTest.mousePress(handle, LEFT, PLAIN, start)
    for frame in range(frames):
        began = time.perf_counter()
        QTest.mouseMove(handle, start + QPoint(6 + 2 * frame, 3 + frame))
        QApplication.processEvents()
        times.append(1000 * (time.perf_counter() - began))
    QTest.mouseRelease(handle, LEFT, PLAIN, start + QPoint(1, 0))
    analyst.settle()
    return [f"{percentile:.0f}" for percentile in np.percentile(times, [50, 95])]


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication(["frames"])
    application.setOrganizationName("benchmarks")
    with scratch_project() as project, tempfile.TemporaryDirectory() as folder:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, folder)
        fill(project, Path(folder))
        analyst = Driver(1920, 1080)
        analyst.open(project.folder)
        analyst.press("Ctrl+3", "Esc")
        rows = [["Panning, all 5,000 fields in view", *drag(analyst, QPoint(100, 100))]]
        analyst.session.select(fields=(1,))
        analyst.session.camera.zoom_by(4)
        analyst.settle()
        rows.append(["Panning, zoomed in four times", *drag(analyst, QPoint(20, 60))])
        rows.append(["Dragging the field of 1,000 vertices", *drag(analyst, analyst.on_screen(500, 500))])
        vertex = analyst.session.fields[0].shape.exterior.coords[0]
        rows.append(["Dragging one of its vertices", *drag(analyst, analyst.on_screen(*vertex))])
        analyst.window.close()
    print_table(["Four views at 1920 x 1080", "Median, ms", "95th percentile, ms"], rows)


if __name__ == "__main__":
    main()
