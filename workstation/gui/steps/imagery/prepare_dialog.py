"""Screening and correcting acquisitions, with a view before and after."""

import datetime
from dataclasses import asdict, replace
from functools import partial

import numpy as np
from PyQt6.QtWidgets import QGroupBox, QWidget

from workstation.core.arrays import Bytes
from workstation.core.geometry import Window
from workstation.core.imagery import Image, Quality
from workstation.core.imagery.composites import fit_stretch, with_opacity
from workstation.core.imagery.extec import ExtecParameters
from workstation.core.imagery.screening import ScreeningParameters
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.layers import MASK_COLOURS, coloured
from workstation.gui.views.pictures import PictureSource
from workstation.gui.views.side_view import SideView
from workstation.gui.widgets.basics import STRETCH, choice, column, form, holder, note, offer, push_button, row
from workstation.gui.widgets.dialog import Companion, Dialog
from workstation.gui.widgets.forms import ParameterForm
from workstation.workflows.imagery.preparation import Preparation, Preview, apply_preparations, preparation_of

_MASKS = {Quality.NO_DATA: "#d55e00", **MASK_COLOURS}
_MASK_KEY = {
    "no data or bad line" if fault == Quality.NO_DATA else fault.name.lower(): colour
    for fault, colour in _MASKS.items()
}


def _in_words(preview: Preview, sample: Window) -> str:
    """How much of the `sample` stays clear, what is masked, and any haze that was found."""
    quality = preview.after(sample).quality
    shares = np.bincount(quality.ravel(), minlength=len(Quality)) / quality.size
    masked = [f"{shares[fault]:.1%} {name}" for fault, name in zip(_MASKS, _MASK_KEY, strict=True) if shares[fault]]
    faults = f"; {', '.join(masked)}" if masked else ""
    haze = f" Haze found: {preview.correction.haze:+.2f}." if preview.correction else ""
    return f"{shares[Quality.CLEAR]:.1%} clear{faults}.{haze}"


class PrepareDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Screen and correct", session, session.segment_changed)
        self._segment = session.require_segment()
        camera = Camera(self)
        camera.frame(self._segment.grid)
        self.before = SideView(session, camera)
        self.after = SideView(session, camera)
        self.date = choice([])
        self.outcome = note()
        offer(self.date, [(date_text(date), date) for date in self._segment.dates], session.display.active)
        self.date.activated.connect(self._turn)
        self.forms = ParameterForm(ScreeningParameters), ParameterForm(ExtecParameters)
        self.steps = (
            QGroupBox("Screen for clouds, shadows and bad lines"),
            QGroupBox("Correct for haze and sun (EXTEC1)"),
        )
        for step, parameters in zip(self.steps, self.forms, strict=True):
            step.setCheckable(True)
            step.setLayout(column(parameters, margin=8))
            step.clicked.connect(self.refresh)
            parameters.edited.connect(partial(self._edited, parameters))
        buttons = (
            push_button("Apply to this date", lambda: self._apply([self.date.currentData()]), primary=True),
            push_button("Apply to all dates", lambda: self._apply(self._segment.dates)),
        )
        side = holder(
            column(
                form(("Date", self.date)),
                *self.steps,
                self.outcome,
                STRETCH,
                note("With neither ticked, a date goes back to how it was imported."),
                row(*buttons),
            )
        )
        side.setFixedWidth(330)
        self.set_body(row(self.before, self.after, side))
        self.resize(1180, 560)
        self._turn()

    def done(self, result: int) -> None:
        for view in (self.before, self.after):
            view.present("")
        super().done(result)

    def refresh(self) -> None:
        Dialog.attempt(self, self._preview)

    def _edited(self, edited: ParameterForm) -> None:
        """The steps share the sun's elevation."""
        for parameters in self.forms:
            parameters.set_values(edited.values() if parameters is not edited else {})
        self.refresh()

    def _turn(self) -> None:
        stored = preparation_of(self._segment, self.date.currentData())
        for step, parameters, settings in zip(self.steps, self.forms, (stored.screening, stored.extec), strict=True):
            step.setChecked(settings is not None or (stored == Preparation() and step is self.steps[0]))
            parameters.set_values(asdict(settings) if settings else {})
        self.refresh()

    def _wanted(self) -> Preparation:
        screens, corrects = (step.isChecked() for step in self.steps)
        return Preparation(
            ScreeningParameters(**self.forms[0].values()) if screens else None,
            ExtecParameters(**self.forms[1].values()) if corrects else None,
        )

    def _preview(self) -> None:
        segment = self._segment
        date = self.date.currentData()
        wanted = self._wanted()

        def look() -> tuple[Preview, str]:
            preview = Preview(segment, date, wanted)
            return preview, _in_words(preview, segment.sample)

        self.fetch(look, partial(self._land, date, wanted))

    def _land(self, date: datetime.date, wanted: Preparation, found: tuple[Preview, str]) -> None:
        preview, outcome = found
        self.outcome.setText(outcome)
        # One stretch for both, or it would hide the correction.
        colouring = self.session.display.colouring
        known = replace(self._segment.calibration(date), scene=preview.scene)
        key = preview.original, colouring, wanted

        def film(image: Image) -> Bytes:
            return with_opacity(fit_stretch(colouring, known)(image), image)

        colours = {int(fault): colour for fault, colour in _MASKS.items()}
        before = PictureSource((*key, "before"), lambda window: film(preview.before(window)))
        after = PictureSource((*key, "after"), lambda window: film(preview.after(window)))
        masks = PictureSource((*key, "masks"), lambda window: coloured(preview.after(window).quality, colours))
        self.before.present("As imported", (before, None))
        self.after.present("After", (after, masks), _MASK_KEY)

    def _apply(self, dates: list[datetime.date]) -> None:
        def start() -> None:
            self.session.run("Preparing", partial(apply_preparations, wanted=dict.fromkeys(dates, self._wanted())))

        if self.attempt(start):
            self.accept()
