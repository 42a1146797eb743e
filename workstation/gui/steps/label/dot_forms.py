"""Adding dots: by a design, or from a table."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QLineEdit, QWidget

from workstation.core.errors import InputError
from workstation.core.estimation.designs import CLASSIC_COUNT, TYPE_1_SHARE
from workstation.formats.vectors import point_layers
from workstation.gui.session import Session
from workstation.gui.steps.base import go_to_first
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import choice, column, form, note, offer, plain_tip
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import Fold, whole_number
from workstation.gui.widgets.path_field import PathField
from workstation.gui.widgets.remedies import ControlPlace
from workstation.gui.widgets.seed_box import SeedBox
from workstation.workflows.labels.dots import MOST_DOTS
from workstation.workflows.project.records import STRATIFIED, Dot
from workstation.workflows.sampling.designs import DESIGNS
from workstation.workflows.sampling.drawing import DEFAULT_COUNT, default_design, draw_dots
from workstation.workflows.sampling.importing import import_dots

_DEMO_COUNT = 40


class DrawForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.count = whole_number(DEFAULT_COUNT, 1, MOST_DOTS, "More dots give a narrower interval.")
        self.design = choice((design.title, design.name) for design in DESIGNS)
        self._about = note(DESIGNS.default.summary)
        self.design.activated.connect(self._follow_design)
        self._seed = SeedBox()
        self._suggested_count = DEFAULT_COUNT
        about_types = (
            "In Procedure 1, type 1 dots train and type 2 dots correct. The assisted estimate uses all for both."
        )
        self._share = whole_number(round(100 * TYPE_1_SHARE), 0, 100, about_types)
        self._share.setSuffix(" %")
        settings = form(("Design", self.design), ("", self._about), ("Type 1 dots", self._share), ("Seed", self._seed))
        self.setLayout(column(form(("Number of dots", self.count)), Fold("Settings", settings)))
        self.suggest_design()

    def suggest_count(self) -> None:
        """The demo asks for few dots, so that a newcomer soon sees an estimate."""
        project = self._session.project
        self._suggest(_DEMO_COUNT if project and project.recall("demo") else DEFAULT_COUNT)

    def suggest_design(self) -> None:
        if self._session.segment:
            self.design.setCurrentIndex(self.design.findData(default_design(self._session.segment)))
            self._about.setText(DESIGNS[self.design.currentData()].summary)

    def draw(self) -> None:
        session = self._session
        count = self.count.value()
        design = self.design.currentData()
        seed = self._seed.seed
        share = self._share.value() / 100
        session.run(
            "Drawing dots",
            lambda segment: draw_dots(segment, count, design=design, seed=seed, type_1_share=share),
            lambda dots: go_to_first(session, dots),
        )

    def _follow_design(self) -> None:
        self._about.setText(DESIGNS[self.design.currentData()].summary)
        if self.count.value() == self._suggested_count:
            self._suggest(CLASSIC_COUNT if self.design.currentData() == "grid" else DEFAULT_COUNT)

    def _suggest(self, count: int) -> None:
        self._suggested_count = count
        self.count.setValue(count)


class DrawDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Add dots", "Draw")
        self.form = DrawForm(session)
        self.set_body(column(note("New dots join the sample, and the labelled ones stay."), self.form))
        self.setMinimumWidth(360)

    def apply(self) -> None:
        self.form.draw()


class DotTableDialog(Dialog):
    """Stays open until the import has worked, so that a remedy can be followed in it."""

    control_place = ControlPlace.DOT_TABLE

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Dots from a table", "Import")
        self._session = session
        self.table = PathField(lambda: files.ask_file(self, "Dots", files.POINTS))
        self.table.edit.textChanged.connect(self._look_for_layers)
        self.layer = choice([])
        self.class_column = QLineEdit()
        self.class_column.setPlaceholderText("Told by its name, such as label, class or crop")
        self.crs = QLineEdit()
        self.crs.setPlaceholderText("As the file says, or else the segment's or degrees")
        self.is_sample = QCheckBox("These dots are a random sample of the segment")
        self.is_sample.setToolTip(plain_tip("Dots picked by hand only train: they would bias an estimate."))
        self.is_stratified = QCheckBox("They were drawn stratum by stratum")
        self.strata = PathField(
            lambda: files.ask_file(self, "Strata", "All files (*)"),
            "Optional: a raster, or a table of sizes",
        )
        self.strata.setEnabled(False)
        self.is_stratified.toggled.connect(self.strata.setEnabled)
        self.is_stratified.toggled.connect(self.is_sample.setChecked)
        self.is_stratified.setChecked(not session.require_segment().acquisitions)
        about = note(
            "Choose a table of row and col or of coordinates, such as an export of ODK, Kobo or Collect Earth, "
            "or else GPX waypoints or a layer of points. Any ids and labels come along."
        )
        self._form = form(
            ("File", self.table),
            ("Layer", self.layer),
            ("Class column", self.class_column),
            ("Coordinate system", self.crs),
            ("", self.is_sample),
            ("", self.is_stratified),
            ("Strata", self.strata),
        )
        self._form.setRowVisible(self.layer, False)
        self.set_body(column(about, self._form))

    def accept(self) -> None:
        self.attempt(self._start)

    def _start(self) -> None:
        path = self.table.path
        if path is None:
            raise InputError("No file is chosen.", "Choose the file that lists the dots.")
        is_stratified = self.is_stratified.isChecked()
        unstratified = "random" if self.is_sample.isChecked() else None
        work = partial(
            import_dots,
            self._session.require_segment(),
            path,
            design=STRATIFIED if is_stratified else unstratified,
            strata=self.strata.path if is_stratified else None,
            class_field=self.class_column.text().strip() or None,
            crs=self.crs.text().strip() or None,
            layer=self.layer.currentData(),
        )
        self._session.acting.emit()
        self.run_job(self._session.jobs, work, self._finish, "Importing dots")

    def _finish(self, dots: list[Dot]) -> None:
        super().accept()
        go_to_first(self._session, dots)

    def _look_for_layers(self) -> None:
        self._session.jobs.cancel(id(self))
        self.banner.clear()
        self._offer_layers([])
        path = self.table.path
        if path and path.suffix.lower() in (".gpkg", ".zip") and path.is_file():
            self.run_job(self._session.jobs, partial(point_layers, path), self._offer_layers)

    def _offer_layers(self, names: list[str]) -> None:
        offer(self.layer, [(name, name) for name in names])
        self._form.setRowVisible(self.layer, len(names) > 1)
        self.make_room()
