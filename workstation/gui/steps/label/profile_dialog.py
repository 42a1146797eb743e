"""Editing a crop's reference profile."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from PyQt6.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from workstation.core.errors import InputError
from workstation.core.labeling.profiles import Profile
from workstation.formats.profiles import read_profile, write_profile
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.plot import Plot
from workstation.gui.views.series_curves import band
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import choice, column, note, push_button, row
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.table import tidy_headers
from workstation.workflows.imagery.evidence import Curve
from workstation.workflows.questionnaire.facts import crops_of, refitted_profile
from workstation.workflows.questionnaire.settings import set_profile, shipped_profile

_COLUMNS = {"stages": "Growth stage", "mean": "Mean", "deviation": "Deviation", "eigenvector": "Greenness weight"}


class ProfileDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Reference profile", "Apply")
        self._session = session
        self._segment = session.require_segment()
        self._profiles = {name: crop.profile for name, crop in crops_of(self._segment).items()}
        self._crop = choice((profile.title, name) for name, profile in self._profiles.items())
        self._crop.activated.connect(lambda: self._take(self.profile))
        self.table = QTableWidget(0, len(_COLUMNS))
        self.table.setHorizontalHeaderLabels(_COLUMNS.values())
        self.table.setFixedWidth(370)
        tidy_headers(self.table).setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.itemChanged.connect(lambda: self._try(self._typed, refill=False))
        self._plot = Plot(
            "Green number by growth stage", "The mean, with one standard deviation.", "Green number", "Growth stage"
        )
        self._shapes = self._plot.add_layer()
        self._source = note()
        buttons = (
            push_button("Refit from labels", self._refit),
            push_button("Reset", lambda: self._take(shipped_profile(self.profile.crop))),
            push_button("Load…", lambda: self._try(self._loaded)),
            push_button("Save…", lambda: self._try(self._saved)),
        )
        self.set_body(column(row(column(self._crop, self.table), self._plot), self._source), *buttons)
        self.resize(860, 520)
        self._take(self.profile)

    @property
    def profile(self) -> Profile:
        return self._profiles[self._crop.currentData()]

    def apply(self) -> None:
        self._typed()
        with self._segment.project.edit("Change a reference profile"):
            for profile in self._profiles.values():
                set_profile(self._segment.project, profile)
        self._session.sync()

    def _typed(self) -> Profile:
        columns: dict[str, Any] = {}
        for index, name in enumerate(_COLUMNS):
            cells = [self.table.item(line, index) for line in range(self.table.rowCount())]
            try:
                columns[name] = tuple(float(cell.text().replace(",", ".").replace("−", "-")) for cell in cells if cell)
            except ValueError:
                raise InputError(
                    f"The column {_COLUMNS[name]} holds something that is no number.", "Correct it."
                ) from None
        return replace(self.profile, **columns)

    def _loaded(self) -> Profile:
        path = files.ask_file(self, "Reference profile", files.TOML)
        return replace(read_profile(path), crop=self.profile.crop) if path else self.profile

    def _saved(self) -> Profile:
        path = files.ask_where_to_save(self, "Save the profile", self.profile.crop, files.TOML)
        if path:
            write_profile(path, self.profile)
        return self.profile

    def _refit(self) -> None:
        work = partial(refitted_profile, self._segment, self.profile)
        self.run_job(self._session.jobs, work, self._take)

    def _try(self, make: Callable[[], Profile], *, refill: bool = True) -> None:
        self.attempt(lambda: self._take(make(), refill=refill))

    def _take(self, profile: Profile, *, refill: bool = True) -> None:
        self._profiles[profile.crop] = profile
        self.banner.clear()
        self._source.setText(profile.source)
        if refill:
            self.table.blockSignals(True)
            self.table.setRowCount(len(profile.stages))
            for index, name in enumerate(_COLUMNS):
                for line, value in enumerate(getattr(profile, name)):
                    self.table.setItem(line, index, QTableWidgetItem(f"{value:.4g}"))
            self.table.blockSignals(False)
        stages = np.array(profile.stages)
        colour = theme().accent
        outline = band(stages, Curve(np.array(profile.mean), np.array(profile.deviation)))
        self._shapes.set_shapes(
            [Shape(outline, colour, width=0, fill=0.2), Shape(np.column_stack([stages, profile.mean]), colour, 2)]
        )
        self._plot.box.setRange(xRange=(stages[0], stages[-1]), yRange=(outline[:, 1].min(), outline[:, 1].max()))
