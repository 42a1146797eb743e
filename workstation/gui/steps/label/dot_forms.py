"""Adding dots: by a design, or from a table."""

from PyQt6.QtWidgets import QCheckBox, QWidget

from workstation.core.errors import InputError
from workstation.core.estimation.designs import CLASSIC_COUNT, TYPE_1_SHARE
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import choice, column, form, note, plain_tip
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import Fold, whole_number
from workstation.gui.widgets.path_field import PathField
from workstation.workflows.labels.dots import MOST_DOTS
from workstation.workflows.project.records import Dot
from workstation.workflows.sampling.designs import DESIGNS
from workstation.workflows.sampling.drawing import DEFAULT_COUNT, draw_dots
from workstation.workflows.sampling.importing import import_dots

_DEMO_COUNT = 40


def _go_to_first(session: Session, dots: list[Dot]) -> None:
    session.go_to("label")
    session.select(dot=dots[0].id)


class DrawForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.count = whole_number(DEFAULT_COUNT, 1, MOST_DOTS, "More dots give a narrower interval.")
        self.design = choice((design.title, design.name) for design in DESIGNS)
        self._about = note(DESIGNS.default.summary)
        self.design.activated.connect(self._follow_design)
        self._seed = whole_number(-1, -1, 2**31 - 1, "The same seed draws the same dots.")
        self._seed.setSpecialValueText("A new one")
        about_types = (
            "In Procedure 1, type 1 dots train and type 2 dots correct. The assisted estimate uses all for both."
        )
        self._share = whole_number(round(100 * TYPE_1_SHARE), 0, 100, about_types)
        self._share.setSuffix(" %")
        settings = form(("Design", self.design), ("", self._about), ("Type 1 dots", self._share), ("Seed", self._seed))
        self.setLayout(column(form(("Number of dots", self.count)), Fold("Settings", settings)))

    def suggest_count(self) -> None:
        """The demo asks for few dots, so that a newcomer soon sees an estimate."""
        project = self._session.project
        self.count.setValue(_DEMO_COUNT if project and project.recall("demo") else DEFAULT_COUNT)

    def draw(self) -> None:
        session = self._session
        count = self.count.value()
        design = self.design.currentData()
        seed = None if self._seed.value() < 0 else self._seed.value()
        share = self._share.value() / 100
        session.run(
            "Drawing dots",
            lambda segment: draw_dots(segment, count, design=design, seed=seed, type_1_share=share),
            lambda dots: _go_to_first(session, dots),
        )

    def _follow_design(self) -> None:
        self._about.setText(DESIGNS[self.design.currentData()].summary)
        self.count.setValue(CLASSIC_COUNT if self.design.currentData() == "grid" else DEFAULT_COUNT)


class DrawDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Add dots", "Draw")
        self.form = DrawForm(session)
        self.set_body(column(note("New dots join the sample, and the labelled ones stay."), self.form))
        self.setMinimumWidth(360)

    def apply(self) -> None:
        self.form.draw()


class DotTableDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Dots from a table", "Import")
        self._session = session
        self.table = PathField(lambda: files.ask_file(self, "Dots", files.TABLES))
        self.is_sample = QCheckBox("These dots are a random sample of the segment")
        self.is_sample.setToolTip(plain_tip("Dots picked by hand only train: they would bias an estimate."))
        about = note("The table needs row and col, lon and lat, or x and y. It may also have id, type and label.")
        self.set_body(column(form(("Table", self.table)), about, self.is_sample))

    def apply(self) -> None:
        session = self._session
        path = self.table.path
        design = "random" if self.is_sample.isChecked() else None
        if path is None:
            raise InputError("No table is chosen.", "Choose the file that lists the dots.")
        session.run(
            "Importing dots",
            lambda segment: import_dots(segment, path, design=design),
            lambda dots: _go_to_first(session, dots),
        )
