"""What several walks do alike."""

from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QApplication


def name_own_classes(analyst, names):
    analyst.click("My own classes…")
    for index, name in enumerate(names):
        if index:
            analyst.click("Add a class")
        analyst.type(name, list(analyst.dialog.names.values())[-1])
    analyst.click("Apply")


def label_without_waiting(analyst, truth, count):
    """Give dots their true classes as a quick hand does, while the jobs of the keys before still run."""
    for _ in range(count):
        dot = analyst.session.dot
        QTest.keyClick(QApplication.focusWidget() or analyst.window, str(truth[dot.row, dot.col] + 1))
        QApplication.processEvents()
    analyst.settle()
