"""Make the manual's pictures from the simulated county: `python -m tests.screenshots`."""

import os
import tempfile
from pathlib import Path

from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QApplication

from tests.gui.driver import Driver
from workstation.demo.build import build_demo
from workstation.workflows.labels.scrutiny import is_blind
from workstation.workflows.labels.standing import verdicts

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def main():
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    os.environ["LOGNAME"] = "demo"
    application = QApplication(["screenshots"])
    application.setOrganizationName("screenshots")
    IMAGES.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        QSettings.setDefaultFormat(QSettings.Format.IniFormat)
        QSettings.setPath(QSettings.Format.IniFormat, QSettings.Scope.UserScope, scratch)
        build_demo(Path(scratch) / "county")
        analyst = Driver()
        analyst.open(Path(scratch) / "county")

        def shoot(name):
            analyst.wait(100)
            analyst.window.grab().save(str(IMAGES / f"{name}.png"))

        analyst.press("Ctrl+2")
        grains = analyst.segment.project.legend.find("small grains").id
        while is_blind(analyst.session.dot) or verdicts(analyst.segment)[analyst.session.dot.id] != grains:
            analyst.press("Right")
        analyst.press("-", "-")
        shoot("label")
        analyst.menu("step estimate")
        shoot("estimate")
        analyst.press("Ctrl+PgDown")
        analyst.menu("extend")
        analyst.click("Extend")
        analyst.press("Esc", "Right")
        shoot("extend")
        analyst.window.close()


if __name__ == "__main__":
    main()
