"""`python -m tests.benchmarks.opening PROJECT` prints the seconds from starting the window to its imagery on screen."""

import os
import statistics
import subprocess
import sys
import tempfile
import time

# It prints the clock once every view that shows a date has painted that date's pixels.
_WINDOW = """
import os, sys, time
from PyQt6.QtWidgets import QApplication
from workstation.cli import main

def watch(application, run=QApplication.exec):
    from workstation.gui.views.image_view import ImageView

    painted = set()
    paint = ImageView.paint_ground

    def paint_and_tell(view, painter):
        paint(view, painter)
        if view._film._parts:
            painted.add(view)
            if len(painted) == len(view.session.display.dates):
                print(time.time(), flush=True)
                os._exit(0)

    ImageView.paint_ground = paint_and_tell
    for window in application.topLevelWidgets():
        if hasattr(window, "session"):
            project = window.session.project
            if project is None or not any(segment.dates for segment in project.segments):
                os._exit(2)
            window.session.failed.connect(lambda _: os._exit(2))
            window.resize(1920, 1080)
    return run()

QApplication.exec = watch
main()
"""


def seconds_to_imagery(project):
    with tempfile.TemporaryDirectory() as settings:
        environment = {"QT_QPA_PLATFORM": "offscreen", **os.environ, "XDG_CONFIG_HOME": settings}
        started = time.time()
        window = subprocess.run(
            [sys.executable, "-c", _WINDOW, project], env=environment, capture_output=True, timeout=100, check=False
        )
    if not window.stdout:
        sys.exit(f"The window opened no imagery in {project}. Give the folder of a project that has some.")
    return float(window.stdout) - started


if __name__ == "__main__":
    print(f"{statistics.median(seconds_to_imagery(sys.argv[1]) for _ in range(3)):.2f} s")
