"""The segment's fields, with their areas and pixel counts."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PyQt6.QtCore import pyqtSignal

from workstation.core.geometry.shapes import window_around
from workstation.gui.session import Session
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.fields.measuring import FieldReport, class_name, field_hectares, inset_of, reports_on
from workstation.workflows.project.outside import mark_in_words
from workstation.workflows.project.records import Designation, Field
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.field_proposals import FieldSuggestion

_REPORTS_AT_A_TIME = 10_000


@dataclass(frozen=True)
class FieldRow:
    field: Field
    hectares: float | None


class FieldTable(RecordTable[FieldRow]):
    """Pixel counts and warnings are filled in by jobs, a batch at a time, the selected fields first."""

    reported = pyqtSignal()

    def __init__(self, session: Session, suggestion_for: Callable[[Field], FieldSuggestion | None]) -> None:
        super().__init__(
            [
                Column("No.", lambda row: row.field.id, 3),
                Column("Class", self._class, colour=self._colour, tentative=self._is_tentative),
                Column("ha", lambda row: row.hectares, 5, "{:.1f}", numeric=True, tip="Hectares"),
                Column("Pixels", lambda row: self._figure(row, "pixels"), 5, numeric=True),
                Column(
                    "Centre",
                    lambda row: self._figure(row, "centre_pixels"),
                    5,
                    numeric=True,
                    tip="Pixels at least the inset from the edge",
                ),
            ],
            several=True,
        )
        self._session = session
        self._suggestion_for = suggestion_for
        self._listed: object = None
        self._basis: object = None
        self._reports: dict[int, tuple[Field, FieldReport]] = {}
        self.setMinimumHeight(110)
        self.picked.connect(self._pick)

    def report(self, field: Field) -> FieldReport | None:
        known, report = self._reports.get(field.id, (None, None))
        return report if known == field else None

    def refresh(self, segment: Segment) -> None:
        fields = segment.fields
        basis = (segment, inset_of(segment.project), segment.designated(Designation.DU))
        if basis != self._basis:
            self._basis = basis
            self._listed = None
            self._reports = {}
        if fields is not self._listed:
            self._listed = fields
            self.set_items(list(map(FieldRow, fields, field_hectares(segment, fields))))
        self.highlight(lambda row: row.field.id in self._session.selection.fields)
        self._measure(segment)

    def neighbour(self, direction: int, wanted: Callable[[Field], bool] = lambda _: True) -> Field | None:
        """The first `wanted` field after, or before, the selected ones in the table."""
        fields = [row.field for row in self.items[::direction]]
        selected = self._session.selection.fields
        here = next((index for index, field in enumerate(fields) if field.id in selected), 0)
        onward = (field for field in fields[here:] + fields[:here] if field.id not in selected)
        return next(filter(wanted, onward), None)

    def redraw(self) -> None:
        self.set_items(self.items)
        self.highlight(lambda row: row.field.id in self._session.selection.fields)

    def _measure(self, segment: Segment) -> None:
        waiting = [field for field in (*self._session.fields, *segment.fields) if self.report(field) is None]

        def land(reports: list[FieldReport]) -> None:
            self._reports |= {field.id: (field, report) for field, report in zip(batch, reports, strict=True)}
            self.redraw()
            self.reported.emit()
            self._measure(segment)

        batch = waiting[:_REPORTS_AT_A_TIME]
        if batch:
            self._session.jobs.start("field reports", partial(reports_on, segment, batch), land)

    def _figure(self, row: FieldRow, name: str) -> int | None:
        return getattr(self.report(row.field), name, None)

    def _class(self, row: FieldRow) -> str:
        report = self.report(row.field)
        project = self._session.project
        name = (project and class_name(project, row.field)) or ""
        if name == row.field.designation:
            name = mark_in_words(row.field)
        if row.field.proposed:
            name = f"{name}?" if name else "proposed"
        suggestion = self._suggestion_for(row.field)
        if suggestion:
            name = f"{suggestion.name}?"
        return ("⚠ " if report and report.warning and not row.field.proposed else "") + name

    def _is_tentative(self, row: FieldRow) -> bool:
        return row.field.proposed or self._suggestion_for(row.field) is not None

    def _colour(self, row: FieldRow) -> str | None:
        crop = self._session.project.legend.get(row.field.class_id) if self._session.project else None
        return crop.colour if crop else None

    def _pick(self) -> None:
        chosen = [row.field for row in self.chosen]
        self._session.select(fields=tuple(field.id for field in chosen))
        if len(chosen) == 1:
            self._session.camera.bring_into_view(window_around(chosen[0].shape))
