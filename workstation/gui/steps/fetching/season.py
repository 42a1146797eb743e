"""The first and last day of a season."""

import datetime
import re
from functools import partial

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QLineEdit, QToolButton, QWidget

from workstation.core.errors import InputError
from workstation.gui.theme import icon
from workstation.gui.widgets.basics import label, row
from workstation.workflows.imagery.fetching.places import as_season

_YEAR = re.compile(r"\b\d{4}\b")


def latest_season(latitude: float, today: datetime.date) -> tuple[datetime.date, datetime.date]:
    """The latest summer half of the year that is over, with a month to spare at each end."""
    if latitude >= 0:
        year = today.year - (today.month <= 10)
        return datetime.date(year, 3, 1), datetime.date(year, 10, 31)
    year = today.year - (today.month <= 4)
    return datetime.date(year - 1, 9, 1), datetime.date(year, 4, 30)


class SeasonBox(QWidget):
    """It suggests the season of the place's hemisphere, until one is stated."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.first = QLineEdit()
        self.last = QLineEdit()
        self._suggested = self._texts
        self.suggest_for(latitude=45)
        for edit, name in ((self.first, "First day"), (self.last, "Last day")):
            edit.setAccessibleName(name)
            edit.setPlaceholderText(name)
            edit.textChanged.connect(self.changed)
        steps = self._stepper("previous", "A year earlier", -1), self._stepper("next", "A year later", 1)
        self.setLayout(row(self.first, label("to"), self.last, row(*steps, spacing=0)))

    @property
    def season(self) -> tuple[datetime.date, datetime.date]:
        if not all(self._texts):
            raise InputError("The season lacks its first or last day.", "Write each like 2024-05-31.")
        return as_season(self._texts)

    def state(self, first: datetime.date, last: datetime.date) -> None:
        self.first.setText(str(first))
        self.last.setText(str(last))
        self._suggested = []

    def suggest_for(self, latitude: float) -> None:
        if self._texts == self._suggested:
            self.state(*latest_season(latitude, datetime.date.today()))
            self._suggested = self._texts

    @property
    def _texts(self) -> list[str]:
        return [self.first.text().strip(), self.last.text().strip()]

    def _stepper(self, icon_name: str, name: str, years: int) -> QToolButton:
        button = QToolButton()
        button.setIcon(icon(icon_name))
        button.setToolTip(name)
        button.setAccessibleName(name)
        button.clicked.connect(partial(self._step, years))
        return button

    def _step(self, years: int) -> None:
        for edit in (self.first, self.last):
            edit.setText(_YEAR.sub(lambda year: str(int(year[0]) + years), edit.text()))
