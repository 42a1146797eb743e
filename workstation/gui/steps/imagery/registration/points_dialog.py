"""Registering a date or a photo by control points."""

import datetime
from collections.abc import Callable
from functools import partial

import numpy as np
from PyQt6.QtCore import Qt
from PyQt6.QtGui import QKeyEvent
from PyQt6.QtWidgets import QPushButton, QTabWidget, QWidget

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.imagery.composites import Colouring
from workstation.core.registration import PointFit, fit_control_points
from workstation.core.registration.bad_points import RULES, caution_on
from workstation.core.registration.polynomial import DEGREES, term_count
from workstation.formats.control_points import HEADER, read_control_points
from workstation.gui.session import Session
from workstation.gui.steps.fields.scan_dialog import ScanDialog
from workstation.gui.steps.fields.scan_view import scan_source
from workstation.gui.steps.imagery.registration.point_picker import ARROW_SCREEN_PIXELS, PointPicker
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.layers import film
from workstation.gui.views.pictures import PictureSource
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, choice, column, form, note, plain_tip, push_button, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.remedies import problem_text
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.exports import export_table
from workstation.workflows.imagery.colouring import colour_pixels
from workstation.workflows.imagery.preparation import Preparation, Preview, registration_of
from workstation.workflows.registration import checking, correcting
from workstation.workflows.registration.listings import fit_listings
from workstation.workflows.registration.photos import Photo, import_outlines, own_points

_ABOUT_DELETING = (
    "Which points are left out of the fit. Over one pixel suits careful points with a few blunders. ERIM's rule then "
    "goes on until the RMS is within half a pixel. Two sigma suits points that are all rougher than a pixel."
)

_CONTRASTY = Colouring("product-1")


class PointsDialog(Companion):
    """The image to be registered is on the left, and the segment on the right."""

    def __init__(self, parent: QWidget, session: Session, grid: Grid, title: str, image: PictureSource) -> None:
        super().__init__(parent, f"Control points: {title}", session, session.segment_left)
        self.segment = session.require_segment()
        self._grid = grid
        self.points: Floats = np.empty((0, 4))
        self.fit: PointFit | None = None
        self.picker = PointPicker(session, grid, self.segment.grid)
        reference = checking.registration_date(self.segment)
        self.picker.views[0].present(title, [image, None])
        self.picker.views[1].present(date_text(reference), [film(self.segment, reference, _CONTRASTY), None])
        self.picker.paired.connect(lambda pair: self.set_points(np.vstack([self.points, pair])))
        self.picker.started.connect(self._advise)
        self.table = self._point_table()
        self.findings = (Listings(), Listings())
        self._advice = note()
        self.table.picked.connect(self.picker.look_at)
        self.degree = choice((f"{degree}, from {term_count(degree)} points", degree) for degree in DEGREES)
        self.degree.setToolTip("Degree 1 shifts, turns and stretches. Higher degrees also bend.")
        self.deleting = choice((rule.title, name) for name, rule in RULES.items())
        self.deleting.setMinimumContentsLength(17)
        self.deleting.setToolTip(plain_tip(_ABOUT_DELETING))
        for signal in (self.degree.activated, self.deleting.activated):
            signal.connect(lambda: self.set_points(self.points))
        self.needs_fit: list[QPushButton] = []

    def lay_out(self, tools: list[QPushButton], *actions: QPushButton) -> None:
        tabs = QTabWidget()
        self.needs_fit = list(actions)
        tabs.addTab(self.table, "Points")
        tabs.addTab(self.findings[0], "Degrees")
        tabs.addTab(self.findings[1], "Affine fit")
        tabs.setFixedHeight(13 * self.fontMetrics().lineSpacing() + 34)
        own = [self.button("Load…", self._load), self.button("Save…", self._save), self.button("Remove", self._remove)]
        settings = column(
            form(("Degree", self.degree), ("Bad points", self.deleting)), row(*own), *tools, STRETCH, *actions
        )
        bottom = row(tabs, settings, spacing=12)
        bottom.setStretch(0, 1)
        body = column(self.picker, self._advice, bottom)
        body.setStretch(0, 1)
        actions[0].setProperty("role", "primary")
        self.set_body(body)
        self.resize(1180, 700)
        self.set_points(self.points)

    def button(self, title: str, action: Callable[[], object]) -> QPushButton:
        return push_button(title, partial(self.attempt, action))

    def set_points(self, points: Floats) -> None:
        self.points = points
        self.fit = None
        obstacle = ""
        try:
            deletion = self.deleting.currentData()
            self.fit = fit_control_points(points[:, :2], points[:, 2:], self.degree.currentData(), deletion=deletion)
            for page, listing in zip(self.findings, fit_listings(self.fit, self.segment.grid.shape), strict=False):
                page.set_listings([listing])
        except InputError as error:
            obstacle = problem_text(error)
            for page in self.findings:
                page.set_listings([], obstacle)
        self.picker.show_points(points, self.fit)
        self.table.set_items(range(len(points)))
        for button in self.needs_fit:
            button.setEnabled(self.fit is not None)
            button.setToolTip(plain_tip(obstacle))
        self._advise()

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        key = event.key() if event else None
        if key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.picker.take_prediction()
        elif key == Qt.Key.Key_Delete:
            self._remove()
        elif key == Qt.Key.Key_Escape:
            # A slip of the finger must not close the dialog, and take the points with it.
            self.set_points(self.points)
        else:
            super().keyPressEvent(event)

    def _advise(self) -> None:
        advice = "Click a road crossing or a field's corner in one view, and then the same spot in the other."
        if self.picker.has_prediction:
            advice = "The mark in the other view is predicted. Click the true spot, or press Enter to take it."
        elif self.picker.first_side is not None:
            advice = "Now click the same spot in the other view."
        elif self.fit:
            hint = f"An arrow of {ARROW_SCREEN_PIXELS} screen pixels is a residual of one. Click to add another pair."
            advice = (
                f"RMS residual {self.fit.rms:.2f} pixels, on {self.fit.kept.sum()} of {len(self.points)} points. "
                f"{caution_on(self.fit.kept) or hint}"
            )
        self._advice.setText(advice)

    def _point_table(self) -> RecordTable[int]:
        def position(index: int, part: int) -> float | None:
            return float(self.points[index, part] - 0.5) if index < len(self.points) else None

        def residual(index: int, part: int) -> float | None:
            return float(self.fit.residuals[index, part]) if self.fit and index < len(self.points) else None

        def state(index: int) -> str:
            return "deleted" if self.fit and index < len(self.points) and not self.fit.kept[index] else ""

        number = partial(Column[int], numeric=True)
        places = enumerate(("Row", "Column", "Segment row", "Segment column"))
        misses = enumerate(("Line residual", "Column residual"))
        columns = [
            number("No.", lambda index: index + 1, 4),
            *(number(title, partial(position, part=part), pattern="{:.1f}") for part, title in places),
            *(number(title, partial(residual, part=part), pattern="{:+.2f}") for part, title in misses),
            Column[int]("", state, 7),
        ]
        return RecordTable(columns, "Control points", several=True)

    def _remove(self) -> None:
        self.set_points(np.delete(self.points, self.table.chosen or slice(-1, None), axis=0))

    def _load(self) -> None:
        path = files.ask_file(self, "Control points", files.CONTROL_POINTS)
        if path:
            self.set_points(np.hstack(read_control_points(path, self._grid, self.segment.grid)))

    def _save(self) -> None:
        path = files.ask_where_to_save(self, "Save the control points", "control points", files.TABLES_OUT)
        if path:
            export_table(path, HEADER, (self.points - 0.5).round(4).tolist())


class DatePointsDialog(PointsDialog):
    def __init__(self, parent: QWidget, session: Session, date: datetime.date, resampling: str) -> None:
        segment = session.require_segment()
        original = Preview(segment, date, Preparation(), registration=None)
        image = PictureSource(
            (original.original, "original"),
            lambda window: colour_pixels(segment, date, original.before(window), _CONTRASTY),
        )
        super().__init__(parent, session, segment.grid, f"{date_text(date)}, as imported", image)
        self._date = date
        self._resampling = resampling
        earlier = registration_of(segment, date)
        if earlier and earlier.points:
            self.points = np.array(earlier.points)
            self.degree.setCurrentIndex(self.degree.findData(earlier.warp.forward.degree))
        self.lay_out([self.button("Let the machine find some", self._find)], self.button("Apply", self._apply))

    def _find(self) -> None:
        def land(found: tuple[Floats, Floats]) -> None:
            self.set_points(np.vstack([self.points, np.hstack(found)]))
            self.banner.notices(["No block matches well enough."] if not len(found[0]) else [])

        self.fetch(
            partial(correcting.found_points, self.segment, self._date, checking.registration_date(self.segment)), land
        )

    def _apply(self) -> None:
        if self.fit:
            work = partial(correcting.apply_fit, self.segment, self._date, self.fit, self._resampling)
            self.session.jobs.start("registering", work, title="Registering")
            self.reject()


class PhotoPointsDialog(PointsDialog):
    def __init__(self, parent: QWidget, session: Session, photo: Photo) -> None:
        super().__init__(parent, session, photo.grid, photo.path.name, scan_source(photo))
        self._photo = photo
        known = own_points(self.segment, photo)
        if known:
            self.points = np.hstack(known)
        colours = self.button("Fields from its colours…", self._take_colours)
        self.lay_out([], colours, self.button("Polygons drawn on it…", self._take_outlines))

    def _take_colours(self) -> None:
        if self.fit:
            dialog = ScanDialog(self, self.session, self._photo, self.fit.warp)
            dialog.accepted.connect(self.reject)
            dialog.show()

    def _take_outlines(self) -> None:
        path = files.ask_file(self, "Polygons in the picture's coordinates", files.POLYGONS)
        if self.fit and path:
            work = partial(import_outlines, self.segment, path, self.fit.warp, self._photo.grid)
            self.run_job(self.session.jobs, work, self._leave_for_fields, "Importing the fields")

    def _leave_for_fields(self, _: object) -> None:
        self.session.go_to("fields")
        self.reject()
