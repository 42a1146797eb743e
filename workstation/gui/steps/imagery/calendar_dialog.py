"""Editing a segment's crop calendars, and what is known of its county."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtCore import QDate
from PyQt6.QtWidgets import QCheckBox, QDateEdit, QMenu, QPlainTextEdit, QPushButton, QWidget

from workstation.core.labeling.calendar import STAGES, CropCalendar
from workstation.formats.calendars import calendar_presets, stage_names
from workstation.formats.county import parse_shares, read_crop_shares, read_weather
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import (
    STRETCH,
    choice,
    column,
    disable_for,
    form,
    holder,
    label,
    note,
    offer,
    push_button,
    row,
)
from workstation.gui.widgets.dialog import Dialog
from workstation.workflows.questionnaire import crop_calendar
from workstation.workflows.questionnaire.facts import main_crop

_DATES_CHANGED = (
    "The views now show the dates that the questionnaire asks about. For others, click them in the strip, and choose "
    "Ask about the dates on show in the Segment menu."
)


class CalendarDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Crop calendar", "Apply")
        self._session = session
        self._segment = session.require_segment()
        known = self._segment.background
        self._stages = {calendar.crop: calendar.stages for calendar in known.calendars}
        self._rain = known.rain
        self.preset = choice(
            [("Choose a preset…", ""), *((preset.title, name) for name, preset in calendar_presets().items())]
        )
        self.preset.activated.connect(lambda: self.attempt(self._from_preset))
        self._crop = choice([])
        self._crop.setMinimumContentsLength(18)
        self._crop.activated.connect(lambda: self._show(self._crop.currentData()))
        self.dates = [QDateEdit() for _ in STAGES]
        self._names = [label() for _ in STAGES]
        stages = form()
        for name, edit in zip(self._names, self.dates, strict=True):
            edit.setCalendarPopup(True)
            edit.setDisplayFormat("yyyy-MM-dd")
            edit.dateChanged.connect(self._typed)
            stages.addRow(name, edit)
        self.shares = QPlainTextEdit()
        self.notes = QPlainTextEdit(known.notes)
        self.shares.setPlaceholderText("One crop to a line, with its percentage:\nwheat 27\nbarley 8")
        self.notes.setPlaceholderText("Drought, frost, hail: whatever may have changed this season")
        self._show_shares(known.shares)
        self._everywhere = QCheckBox("For every segment")
        disable_for(
            self._everywhere, "" if len(self._segment.project.segments) > 1 else "The project has only this segment."
        )
        self._editor = holder(column(row(self._crop, self._button("Remove", self._remove)), stages))
        sources = row(self._button("From a table…", self._from_table), self._timing_button())
        about = note("Move the dates to this season's. A preset of another crop adds a calendar for it.")
        left = column(label("Stages", "caption"), self.preset, sources, self._editor, about, STRETCH)
        right = column(
            row(label("County crop shares", "caption"), STRETCH, self._button("Load…", self._load_shares)),
            self.shares,
            label("Weather notes", "caption"),
            self.notes,
        )
        for text in (self.shares, self.notes):
            text.setTabChangesFocus(True)
        self.set_body(row(left, right, spacing=20), self._everywhere)
        self.resize(720, 470)
        self._show(next(iter(self._stages), None))

    def apply(self) -> None:
        calendars = tuple(CropCalendar(crop, stages) for crop, stages in self._stages.items())
        shares = parse_shares(self.shares.toPlainText())
        project = self._segment.project
        changed = calendars != self._segment.background.calendars
        with project.edit("Set the crop calendar"):
            for segment in project.segments if self._everywhere.isChecked() else [self._segment]:
                crop_calendar.change_background(
                    segment,
                    "",
                    calendars=calendars,
                    shares=shares,
                    notes=self.notes.toPlainText().strip(),
                    rain=self._rain,
                )
        self._session.sync()
        crop = main_crop(self._segment)
        if changed and crop:
            shown = self._session.display.dates
            self._session.show(dates=crop_calendar.asked_dates(self._segment, crop.calendar))
            if self._session.display.dates != shown:
                self._session.noticed.emit([_DATES_CHANGED])

    def _button(self, title: str, action: Callable[[], None]) -> QPushButton:
        return push_button(title, partial(self.attempt, action))

    def _timing_button(self) -> QPushButton:
        button = QPushButton("From temperatures")
        button.setToolTip(
            "Time a crop by degree days, from a table of date, tmin and tmax and the planting date below."
        )
        menu = QMenu(button)
        for name, preset in calendar_presets().items():
            if preset.degree_days:
                menu.addAction(f"{preset.title}…", partial(self.attempt, partial(self._from_temperatures, name)))
        button.setMenu(menu)
        return button

    def _from_preset(self) -> None:
        name = self.preset.currentData()
        if name:
            self._take(crop_calendar.find_calendar(self._segment, name))

    def _from_table(self) -> None:
        path = files.ask_file(self, "Table of stage and date", files.TABLES)
        if path:
            self._take(crop_calendar.find_calendar(self._segment, path))

    def _from_temperatures(self, preset: str) -> None:
        path = files.ask_file(self, "Daily temperatures", files.TABLES)
        if path:
            weather = read_weather(path)
            planted = self._stages.get(calendar_presets()[preset].crop)
            self._take(crop_calendar.timed_calendar(self._segment, weather, preset, planted[0] if planted else None))
            self._rain = weather.rain or self._rain

    def _load_shares(self) -> None:
        path = files.ask_file(self, "Table of crop and percent", files.TABLES)
        if path:
            self._show_shares(read_crop_shares(path))

    def _show_shares(self, shares: dict[str, float]) -> None:
        self.shares.setPlainText("\n".join(f"{name} {share:g}" for name, share in shares.items()))

    def _take(self, calendar: CropCalendar) -> None:
        self._stages[calendar.crop] = calendar.stages
        self._show(calendar.crop)

    def _remove(self) -> None:
        del self._stages[self._crop.currentData()]
        self._show(next(iter(self._stages), None))

    def _show(self, crop: str | None) -> None:
        offer(self._crop, [(name.replace("-", " ").capitalize(), name) for name in self._stages], crop)
        self._editor.setVisible(crop is not None)
        for index, date in enumerate(self._stages[crop] if crop else ()):
            self._names[index].setText(f"{STAGES[index]}  {stage_names()[crop or ''][index].capitalize()}")
            self.dates[index].blockSignals(True)
            self.dates[index].setDate(QDate(date.year, date.month, date.day))
            self.dates[index].blockSignals(False)

    def _typed(self) -> None:
        self._stages[self._crop.currentData()] = tuple(edit.date().toPyDate() for edit in self.dates)
