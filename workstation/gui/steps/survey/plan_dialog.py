"""Choosing a survey's counties, strata and sample."""

from functools import partial
from pathlib import Path
from typing import Any

from PyQt6.QtCore import pyqtSignal
from PyQt6.QtWidgets import QLineEdit, QPlainTextEdit, QWidget

from workstation.core.errors import InputError
from workstation.formats.catalogues.sources import Kind, known_sources
from workstation.gui.session import Session
from workstation.gui.steps.fetching.request_form import titles_of
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, form, label, note, row
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import Fold, ParameterForm
from workstation.gui.widgets.path_field import PathField, require_free_folder
from workstation.gui.widgets.remedies import ControlPlace
from workstation.workflows.imagery.import_request import free_folder
from workstation.workflows.project.project import Project
from workstation.workflows.survey.planning import adopt_design, design_survey
from workstation.workflows.survey.state import Design, SurveyParameters, find_survey

_ABOUT = (
    "A survey draws segments at random from a region, and estimates the whole from them. The region's outline is all "
    "that it needs. A map of the farmland keeps the segments out of forests and towns."
)
_STRATA = (
    "Strata group similar counties, which narrows the interval. On each line, write a column of the statistics or a "
    "ratio of two, a colon, and the limits: values, percentiles, median, terciles, quartiles, quintiles or deciles."
)
_UNITS = {"width": " m", "height": " m", "least_farmland": " %"}
_COLUMNS = {
    "farmland_column": ("Farmland column", "Farmed hectares, if there is no file"),
    "crop_column": ("Crop column", "Past hectares, for the optimal allocation"),
    "seed": ("Seed", "Chosen, and recorded"),
}
_EXPERT = {
    "key": ("Join by", "The table's column of names or codes"),
    "farmland_codes": ("Farmland values", "All above 0"),
    "catalogue": ("Catalogue", "Whichever has the farmland map"),
    "crs": ("Region's CRS", "As the file says"),
    "layer": ("Layer", "The only one"),
    "grid_crs": ("Grid's CRS", "Equal-area, centred on the region"),
}


class PlanDialog(Dialog):
    control_place = ControlPlace.SURVEY
    started = pyqtSignal(Path)
    """The folder of the new project that holds the survey."""

    def __init__(self, parent: QWidget, session: Session, *, new_project: bool = False) -> None:
        super().__init__(parent, "New survey" if new_project else "Plan the survey", "Draw the sample")
        self._session = session
        self._new_project = new_project
        self.counties = PathField(
            lambda: files.ask_file(self, "Region", files.POLYGONS), "Its outline, or the polygons of its counties"
        )
        self.statistics = PathField(
            lambda: files.ask_file(self, "Statistics", files.TABLES), "Optional: a row for each county"
        )
        self.farmland = PathField(
            lambda: files.ask_file(self, "Farmland", "All files (*)"), "Optional: a mask or polygons"
        )
        self.published = choice([("From a file", None)])
        self.published.setSizeAdjustPolicy(self.published.SizeAdjustPolicy.AdjustToContents)
        self.published.currentIndexChanged.connect(lambda index: self.farmland.setEnabled(index == 0))
        self.attempt(self._offer_maps)
        self.folder = PathField(lambda: files.ask_folder(self, "Folder for the new project"))
        self.folder.edit.setText(str(free_folder("Survey")))
        self.strata = QPlainTextEdit()
        self.strata.setPlaceholderText("Optional, for example:\ncorn tonnes / farmland: 40%, 60%\nfarm size: 190")
        self.strata.setTabChangesFocus(True)
        self.strata.setFixedHeight(4 * self.fontMetrics().height() + 4)
        self.parameters = ParameterForm(SurveyParameters)
        self.parameters.show_units(_UNITS)
        self.texts = {name: QLineEdit() for name in _COLUMNS | _EXPERT}
        for name, (_, hint) in (_COLUMNS | _EXPERT).items():
            self.texts[name].setPlaceholderText(hint)
        self._lay_out()
        survey = None if new_project else find_survey(session.require_project())
        if survey:
            self.strata.setPlainText(survey.design.sources.get("strata", "").replace("; ", "\n"))
            self.published.setCurrentIndex(max(self.published.findData(survey.design.sources.get("farmland", "")), 0))
            self.parameters.set_values(vars(survey.design.parameters))
            for name, editor in self.texts.items():
                editor.setText(survey.design.sources.get(name.replace("_", " "), ""))
            self.banner.caution(
                "This replaces the present survey. Redrawing until you like the sample biases the estimate."
            )

    def accept(self) -> None:
        """The dialog stays until the design is made, so that a problem shows beside what caused it."""
        if self.attempt(self._start):
            self.banner.notices(["Drawing the sample…"])

    def _offer_maps(self) -> None:
        for name, title in titles_of(known_sources(), Kind.MAP).items():
            self.published.addItem(f"Fetch {title}", name)

    def _lay_out(self) -> None:
        sources = form(
            ("Project folder", self.folder),
            ("Region", self.counties),
            ("Farmland", row(self.published, self.farmland)),
            ("Statistics", self.statistics),
            ("Strata", self.strata),
        )
        sources.setRowVisible(self.folder, self._new_project)
        usual = form(*((title, self.texts[name]) for name, (title, _) in _COLUMNS.items()))
        expert = form(*((title, self.texts[name]) for name, (title, _) in _EXPERT.items()))
        sample = row(column(self.parameters, STRETCH), column(usual, Fold("More", expert), STRETCH), spacing=18)
        sample.setStretch(1, 1)
        self.set_body(
            column(note(_ABOUT), sources, note(_STRATA), label("The sample", "caption"), sample, STRETCH, spacing=10)
        )
        self.setMinimumWidth(740)

    def _start(self) -> None:
        if self.counties.path is None:
            raise InputError("No region is chosen.", "Choose a file with its outline, or with its counties.")
        folder = require_free_folder(self.folder.path) if self._new_project else None
        texts = {name: editor.text().strip() for name, editor in self.texts.items()}
        seeds, codes = (_whole_numbers(texts.pop(name)) for name in ("seed", "farmland_codes"))
        if len(seeds) > 1:
            raise InputError("The seed is not one whole number.", "Write it without separators.")
        options: dict[str, Any] = {name: text or None for name, text in texts.items()} | self.parameters.values()
        options |= {"seed": seeds[0] if seeds else None, "farmland_codes": codes}
        options["farmland"] = self.published.currentData() or self.farmland.path
        options["strata"] = [line for line in self.strata.toPlainText().splitlines() if line.strip()]
        work = partial(design_survey, self.counties.path, self.statistics.path, **options)
        self.run_job(self._session.jobs, work, partial(self._land, folder), "Drawing the sample")

    def _land(self, folder: Path | None, design: Design) -> None:
        def adopt() -> None:
            if folder is None:
                adopt_design(self._session.require_project(), design)
                self._session.sync()
                self._session.go_to("survey")
                return
            with Project(folder, create=True) as project:
                adopt_design(project, design)
                project.remember("place", {"step": "survey"})
            self.started.emit(folder)

        if self.attempt(adopt):
            self.done(self.DialogCode.Accepted)


def _whole_numbers(text: str) -> list[int]:
    try:
        return [int(word) for word in text.replace(",", " ").split()]
    except ValueError:
        raise InputError(f"{text!r} does not consist of whole numbers.", "Write digits only.") from None
