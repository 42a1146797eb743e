"""The panel of the Imagery step."""

from functools import partial

from PyQt6.QtWidgets import QLineEdit

from workstation.core.labeling.calendar import STAGES
from workstation.core.progress import notify
from workstation.core.words import counted, some_of
from workstation.formats.sensors import caps_for, sensors
from workstation.gui.commands import Command, CommandTable, needs_imagery, needs_segment
from workstation.gui.session import FETCHING, Session
from workstation.gui.steps.base import StepPanel
from workstation.gui.steps.imagery.calendar_dialog import CalendarDialog
from workstation.gui.steps.imagery.layer_list import LayerList
from workstation.gui.steps.imagery.prepare_dialog import PrepareDialog
from workstation.gui.steps.imagery.registration import registration_commands
from workstation.gui.steps.imagery.truth_dialog import TruthDialog
from workstation.gui.steps.own_map.section import OwnMapSection
from workstation.gui.views.date_choice import dates_with, haze_in_words
from workstation.gui.widgets.basics import choice, column, form, holder, label, note, offer, plain_tip, row
from workstation.gui.widgets.forms import Fold, pixel_size_box
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.imagery.editing import remove_date, rename_segment, set_pixel_size, set_tasselled_cap
from workstation.workflows.imagery.fetching import update_imagery
from workstation.workflows.imagery.fetching.records import fetches_of
from workstation.workflows.project.records import Acquisition, Truth
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import main_crop

_HAZY_COLOUR = "#e6b84a"
_STAGE_COLUMN = 2


def _needs_fetch(session: Session) -> str | None:
    is_fetched = session.segment is not None and fetches_of(session.segment)
    return needs_segment(session) or (
        None if is_fetched else "This segment's imagery was not fetched from a catalogue."
    )


def _sensor_title(acquisition: Acquisition) -> str:
    sensor = sensors().get(acquisition.sensor)
    return sensor.title if sensor else acquisition.sensor


class ImageryPanel(StepPanel):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        command = partial(Command, menu="Segment", section="imagery")
        commands.add(
            command(
                "calendar",
                "Crop calendar…",
                lambda: CalendarDialog(self, session).open(),
                tip="With the county's crops and weather.",
            ),
            command(
                "prepare",
                "Screen and correct…",
                lambda: PrepareDialog(self, session).open(),
                tip="Mask clouds, and take out haze.",
                obstacle=needs_imagery,
            ),
            command(
                "update imagery",
                "Update the imagery",
                self._update,
                tip="Fetches the dates that have come since, and any that were missed. Dots and labels stay.",
                obstacle=_needs_fetch,
            ),
            command(
                "remove date",
                "Remove the active date",
                self._remove_date,
                tip="Dots and labels stay.",
                obstacle=needs_imagery,
            ),
            command(
                "load truth",
                "Load truth…",
                lambda: TruthDialog(self, session).open(),
                tip="Reference data for scoring.",
            ),
        )
        commands.add(*registration_commands(self, session))
        self.layers = LayerList(session, commands)
        self.own_map = OwnMapSection(session, commands)
        self._name = QLineEdit()
        self._name.editingFinished.connect(self._rename)
        session.leaving.connect(self._rename)
        self.pixel_size = pixel_size_box()
        self.pixel_size.editingFinished.connect(self._resize_pixels)
        self._form = form(("Segment", self._name), ("Pixel size", self.pixel_size))
        self._about = note()
        self._truth = note()
        self._about_dates = note()
        self._dates = RecordTable[Acquisition](
            [
                Column("Date", lambda acquisition: acquisition.date, 10, "{:%Y-%m-%d}"),
                Column("Sensor", _sensor_title),
                Column(
                    "Stage",
                    self._biostage,
                    5,
                    "{:.1f}",
                    numeric=True,
                    tip="The crop's growth stage, from 1 (planting) to 7 (harvest), by the crop calendar.",
                ),
                Column(
                    "Clear",
                    lambda acquisition: acquisition.usable,
                    8,
                    "{:.0%}",
                    colour=lambda row: _HAZY_COLOUR if haze_in_words(session, row) else None,
                    numeric=True,
                    tip="The share of usable pixels. An amber mark means that many of them look hazy or shaded.",
                    about=partial(haze_in_words, session),
                ),
            ]
        )
        self._dates.picked.connect(lambda acquisition: session.show(**dates_with(session.display, acquisition.date)))
        self._cap = choice([])
        self._cap.setToolTip(plain_tip("The coefficients that turn the bands into brightness and greenness."))
        self._cap.activated.connect(self._choose_cap)
        session.display_changed.connect(self._highlight)
        self._of_imagery = holder(
            column(
                self._about_dates,
                self._dates,
                row(commands.button("fetch"), commands.button("update imagery", "Update")),
                row(commands.button("import", "Add dates…"), commands.button("remove date", "Remove date")),
                row(commands.button("calendar"), commands.button("prepare")),
                commands.button("registration", "Registration…"),
                self.layers,
                Fold("Tasselled cap", column(self._cap)),
                spacing=8,
            )
        )
        self.setLayout(
            column(
                self._form,
                self._about,
                self._of_imagery,
                self.own_map,
                label("Truth", "caption"),
                self._truth,
                commands.button("load truth"),
                commands.button("step label", "Next: label dots", primary=True),
                spacing=8,
            )
        )

    def refresh(self, segment: Segment) -> None:
        grid = segment.grid
        ground = "No georeferencing or pixel size, so estimates are proportions only."
        if grid.metres_per_pixel and grid.hectares:
            sides = " × ".join(dict.fromkeys(f"{side:.3g}" for side in grid.metres_per_pixel[::-1]))
            ground = f"{sides} m pixels, {grid.hectares:,.0f} ha."
        bands = f"Bands: {', '.join(segment.bands)}." if segment.acquisitions else "There is no imagery."
        self._about.setText(f"{grid.width} × {grid.height} pixels. {ground}\n{bands}")
        self._of_imagery.setVisible(bool(segment.acquisitions))
        self.own_map.refresh(segment)
        if not self._name.isModified():
            self._name.setText(segment.name)
        self._form.setRowVisible(self.pixel_size, grid.crs is None)
        self.pixel_size.setValue(grid.pixel_size or 0)
        self._dates.set_items(segment.acquisitions)
        self._dates.setColumnHidden(_STAGE_COLUMN, main_crop(segment) is None)
        has_haze = any(haze_in_words(self.session, acquisition) for acquisition in segment.acquisitions)
        self._about_dates.setText(f"Click a date to show it.{' Amber marks hazy dates.' if has_haze else ''}")
        self._highlight()
        self.layers.refresh(segment)
        caps = caps_for(segment.bands)
        if segment.acquisitions:
            options = [(cap.title, name) for name, cap in caps.items()] or [(segment.cap.title, "")]
            offer(self._cap, options, next((name for name, cap in caps.items() if cap == segment.cap), None))
        truth = next(iter(segment.rows(Truth)), None)
        self._truth.setText(
            f"From {truth.source}. Used only when you ask, as by Label from truth in the Label menu."
            if truth
            else "None. An estimate needs none."
        )

    def _highlight(self) -> None:
        self._dates.highlight(lambda acquisition: acquisition.date == self.session.display.active)

    def _biostage(self, acquisition: Acquisition) -> float | None:
        crop = main_crop(self.session.segment) if self.session.segment else None
        stage = crop.biostage(acquisition.date) if crop else 0
        return stage if STAGES[0] <= stage <= STAGES[-1] else None

    def _update(self) -> None:
        segment = self.session.require_segment()

        def update() -> None:
            added = update_imagery(segment)
            notify(f"Added {counted(len(added), 'date')}: {some_of(added)}." if added else "There are no new dates.")

        self.session.acting.emit()
        self.session.jobs.start(FETCHING, update, title="Updating")

    def _remove_date(self) -> None:
        date = self.session.display.active
        if date:
            self.session.attempt(lambda: remove_date(self.session.require_segment(), date))

    def _rename(self) -> None:
        segment = self.session.segment
        if segment and self._name.isModified():
            self._name.setModified(False)
            self.session.attempt(lambda: rename_segment(segment, self._name.text()))
            self._name.setText(segment.name)

    def _resize_pixels(self) -> None:
        segment = self.session.segment
        metres = self.pixel_size.value()
        if segment and metres != round(segment.grid.pixel_size or 0, self.pixel_size.decimals()):
            self.session.attempt(lambda: set_pixel_size(segment, metres or None))

    def _choose_cap(self) -> None:
        self.session.attempt(lambda: set_tasselled_cap(self.session.require_segment(), self._cap.currentData() or None))
