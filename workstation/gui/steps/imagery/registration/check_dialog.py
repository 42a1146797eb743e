"""How far each layer lies from the registration date, and the ways to put it right."""

import datetime
from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QWidget

from workstation.core.registration import Shift
from workstation.core.registration.resampling import RESAMPLINGS
from workstation.gui.session import Session
from workstation.gui.steps.imagery.registration.comparison import Comparison
from workstation.gui.steps.imagery.registration.points_dialog import DatePointsDialog
from workstation.gui.views.date_choice import date_text
from workstation.gui.widgets.basics import (
    choice,
    column,
    disable_for,
    form,
    holder,
    note,
    offer,
    plain_tip,
    push_button,
    row,
)
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.remedies import ControlPlace
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.registration import checking, correcting
from workstation.workflows.registration.checking import Subject

_ABOUT = "A dot that is off by a pixel gets a wrong trajectory. Shifts are in pixels, and measured from field edges."
_ABOUT_MATCH = "How many standard deviations the best match stands above chance. Under 6 is weak."


def _title(subject: Subject) -> str:
    return date_text(subject) if isinstance(subject, datetime.date) else subject.capitalize()


class RegistrationDialog(Companion):
    control_place = ControlPlace.REGISTRATION

    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Registration", session, session.segment_left)
        self._segment = session.require_segment()
        self._shifts: dict[Subject, Shift] = {}
        self.table = RecordTable[Subject](
            [
                Column("Layer", _title, 11),
                Column("Shift", self._verdict),
                Column("Match", self._strength, 6, "{:.0f}", tip=_ABOUT_MATCH, numeric=True),
            ],
            "Shifts",
        )
        self.reference = choice([])
        self.resampling = choice((title, name) for name, title in RESAMPLINGS.items())
        self.reference.setToolTip("The date that stays put. The others are lined up with it.")
        self.resampling.setToolTip(plain_tip("Always from the original pixels. The truth moves by whole pixels."))
        self.comparison = Comparison(session, self._segment, self._fetch_for_view)
        actions = {
            "Correct": self._correct,
            "Correct all dates": self._correct_all,
            "Control points…": self._pick_points,
            "Back to the original": lambda: self._run(partial(correcting.unregister, self._segment, self._subject)),
        }
        self.buttons = {title: push_button(title, act, primary=title == "Correct") for title, act in actions.items()}
        self.table.picked.connect(self._follow_choice)
        self.reference.activated.connect(self._choose_reference)
        buttons = list(self.buttons.values())
        settings = form(("Registration date", self.reference), ("Resampling", self.resampling))
        side = holder(column(note(_ABOUT), settings, self.table, row(*buttons[:2]), row(*buttons[2:])))
        side.setFixedWidth(410)
        self.set_body(row(side, self.comparison, spacing=12))
        self.resize(1080, 640)
        self.refresh()

    @property
    def _subject(self) -> Subject:
        return next(iter(self.table.chosen), self.reference.currentData())

    def refresh(self) -> None:
        if self.session.segment is None:
            return
        segment = self._segment
        chosen = self.table.chosen
        reference = checking.registration_date(segment)
        offer(self.reference, [(date_text(date), date) for date in segment.dates], reference)
        subjects = checking.subjects_of(segment)
        self.table.set_items(subjects)
        candidates = [*chosen, *subjects] if chosen else [subject for subject in subjects if subject != reference]
        wanted = next((subject for subject in candidates if subject in subjects), reference)
        self.table.highlight(lambda subject: subject == wanted)
        self._shifts = {}
        self._follow_choice()
        self.fetch(lambda: checking.check_registration(segment), self._land)

    def _land(self, shifts: dict[Subject, Shift]) -> None:
        self._shifts = shifts
        self.table.set_items(list(shifts))
        self._enable()

    def _verdict(self, subject: Subject) -> str:
        if subject == self.reference.currentData():
            return "the registration date"
        verdict = checking.verdict_on(subject, self._shifts[subject]) if subject in self._shifts else "measuring…"
        return f"corrected; {verdict}" if correcting.is_registered(self._segment, subject) else verdict

    def _strength(self, subject: Subject) -> float | None:
        is_measured = subject in self._shifts and subject != self.reference.currentData()
        return self._shifts[subject].strength if is_measured else None

    def _follow_choice(self) -> None:
        self.comparison.show_layers(self.reference.currentData(), self._subject)
        self._enable()

    def _enable(self) -> None:
        subject = self._subject
        is_date = isinstance(subject, datetime.date)
        shift = self._shifts.get(subject, Shift())
        weakness = "" if shift.is_trusted else "The match is too weak to trust. Use control points."
        is_corrected = correcting.is_registered(self._segment, subject)
        obstacles = {
            "Correct": "This is the registration date." if subject == self.reference.currentData() else weakness,
            "Control points…": "" if is_date else "Only a date takes control points.",
            "Back to the original": "" if is_corrected else "It has no correction to take back.",
        }
        for title, obstacle in obstacles.items():
            disable_for(self.buttons[title], obstacle)

    def _choose_reference(self) -> None:
        self.attempt(lambda: checking.set_registration_date(self._segment, self.reference.currentData()))

    def _correct(self) -> None:
        self._run(partial(correcting.register, self._segment, self._subject, resampling=self.resampling.currentData()))

    def _correct_all(self) -> None:
        self._run(partial(correcting.register_dates, self._segment, resampling=self.resampling.currentData()))

    def _pick_points(self) -> None:
        date = self._subject
        if isinstance(date, datetime.date):
            DatePointsDialog(self, self.session, date, self.resampling.currentData()).show()

    def _run(self, work: Callable[[], object]) -> None:
        self.banner.clear()
        self.session.jobs.start("registering", work, title="Registering", failed=self.banner.problem)

    def _fetch_for_view(self, work: Callable[[], object], done: Callable[[object], None]) -> None:
        self.session.jobs.start("block correlation", work, done, failed=self.banner.problem)

    def done(self, result: int) -> None:
        self.session.jobs.cancel("block correlation")
        super().done(result)
