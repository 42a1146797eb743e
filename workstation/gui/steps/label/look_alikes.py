"""The labelled dots that are most like the selected one, with their chips and curves under its own."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PyQt6.QtWidgets import QWidget

from workstation.core.arrays import Floats
from workstation.core.labeling.proposals import SIMILAR_KEPT
from workstation.core.words import day_and_month
from workstation.gui.season_reader import SegmentDot
from workstation.gui.session import Session
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.theme import theme
from workstation.gui.views.chips import doubt_in_words, paint_chip
from workstation.gui.views.shapes import legible, paint_line
from workstation.gui.widgets.basics import native_keys
from workstation.gui.widgets.stamps import Stamps, spare_time_timer
from workstation.workflows.fields.dot_seasons import DotSeason
from workstation.workflows.imagery.evidence import Reading
from workstation.workflows.project.records import Dot
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.proposals import UNLIKE

_ABOUT = (
    "The labelled dots that are most like this one, on the dates of the views.\nThe grey line is this dot's trajectory."
    "\nClick one to go to it. Ctrl+D shows the clusters instead."
)
_NO_PROPOSAL = "This dot has no proposal, and so no look-alikes."
_NONE_YET = "No labelled dot is close to this one yet."
_YEAR_DAYS = 365.25
_MARGIN = 6
_DOTS_AHEAD = 2
_CHIPS_SHARE = 0.52
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter


@dataclass(frozen=True)
class _Row:
    segment: Segment
    dot: Dot
    title: str
    colour: str = ""


@dataclass(frozen=True)
class _Sheet:
    """All that is painted for one dot. A row's season is None until it has been read."""

    rows: tuple[_Row, ...]
    seasons: tuple[DotSeason | None, ...]
    dates: tuple[datetime.date, ...]
    absence: str


class LookAlikes(QWidget):
    """`rows` begin with the selected dot."""

    def __init__(self, session: Session, interviewer: Interviewer) -> None:
        super().__init__()
        self._session = session
        self._interviewer = interviewer
        self.rows: list[_Row] = []
        self._upcoming: list[list[_Row]] = []
        self._drawn: _Sheet | None = None
        self._stamps = Stamps(self, keep=3)
        self._ahead = spare_time_timer(self, self._paint_ahead)
        self.setMinimumSize(220, 130)
        self.setToolTip(native_keys(_ABOUT))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        session.seasons.arrived.connect(self._repaint_if_changed)
        session.display_changed.connect(self._repaint_if_changed)

    def refresh(self, upcoming: Sequence[Dot], *, is_shown: bool) -> None:
        """Follow the selected dot, and have the look-alikes of the `upcoming` dots read and painted."""
        dot = self._session.dot
        self.rows = self._rows_of(dot) if is_shown and dot else []
        self._upcoming = [self._rows_of(following) for following in upcoming[:_DOTS_AHEAD] if is_shown]
        soon = [row for rows in self._upcoming for row in rows[1:]]
        self._session.seasons.want("look-alikes", _dots_of(self.rows), _dots_of(soon))
        self._repaint_if_changed()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture(self.rows))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        for index, row in enumerate(self.rows):
            if event and index and self._box(index).contains(event.position()):
                self._session.visit(row.segment, row.dot.id)
                return

    @property
    def absence(self) -> str:
        """Why the selected dot has none."""
        return self._absence_for(self._session.selection.dot or 0)

    @property
    def _top(self) -> int:
        return self.fontMetrics().height() + 8

    @property
    def _dates(self) -> tuple[datetime.date, ...]:
        return self._session.display.dates

    def _absence_for(self, dot: int) -> str:
        proposals = self._interviewer.proposals_for(dot)
        if proposals is None:
            return _NO_PROPOSAL
        return UNLIKE if proposals.is_unlike_all(dot) else _NONE_YET

    def _sheet(self, rows: list[_Row]) -> _Sheet:
        seasons = tuple(self._session.seasons.get(row.segment, row.dot) for row in rows)
        absence = self._absence_for(rows[0].dot.id) if len(rows) == 1 else ""
        return _Sheet(tuple(rows), seasons, self._dates, absence)

    def _repaint_if_changed(self) -> None:
        self._ahead.start()
        sheet = self._sheet(self.rows)
        if sheet != self._drawn:
            self._drawn = sheet
            self.update()

    def _paint_ahead(self) -> None:
        for rows in self._upcoming[:1]:
            if rows and rows[0].segment is self._session.segment and all(self._sheet(rows).seasons):
                self._picture(rows)

    def _picture(self, rows: list[_Row]) -> QPixmap:
        sheet = self._sheet(rows)
        return self._stamps.get(sheet, self.size(), theme().base, partial(self._paint_sheet, sheet))

    def _paint_sheet(self, sheet: _Sheet, painter: QPainter) -> None:
        look = theme()
        painter.fillRect(QRectF(0, 0, self.width(), self._top - 2), QColor(look.window))
        self._paint_heading(painter)
        own = next(iter(sheet.seasons), None)
        for index, (row, season) in enumerate(zip(sheet.rows, sheet.seasons, strict=True)):
            box = self._box(index)
            self._paint_title(painter, row, box)
            if season and own:
                self._paint_season(painter, box, row, season, [shown for shown in sheet.seasons if shown])
        painter.setPen(QColor(look.muted))
        flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
        painter.drawText(self._box(1).united(self._box(SIMILAR_KEPT)), flags, sheet.absence)

    def _rows_of(self, dot: Dot) -> list[_Row]:
        """The dot, and those like it."""
        proposals = self._interviewer.proposals_for(dot.id)
        rows = [_Row(self._session.require_segment(), dot, f"Dot {dot.id}")]
        for similar in proposals.look_alikes(dot.id) if proposals else ():
            crop = similar.segment.project.legend.find(similar.class_name)
            place = "" if similar.segment is self._session.segment else f" of {similar.segment.name}"
            title = f"{similar.class_name}, dot {similar.dot}{place}"
            for other in similar.segment.rows(Dot, id=similar.dot):
                rows.append(_Row(similar.segment, other, title, crop.colour if crop else theme().muted))
        return rows

    def _box(self, index: int) -> QRectF:
        height = (self.height() - self._top) // (SIMILAR_KEPT + 1)
        return QRectF(_MARGIN, self._top + index * height, self.width() - 2 * _MARGIN, height - 2)

    def _chip_box(self, box: QRectF, column: int) -> QRectF:
        """One past the last is where the title and the curve begin."""
        width = int(min(_CHIPS_SHARE * box.width() / max(len(self._dates), 1), 1.3 * box.height()))
        return QRectF(box.left() + column * width, box.top(), width - 2, box.height())

    def _beside_chips(self, box: QRectF) -> QRectF:
        return box.adjusted(self._chip_box(box, len(self._dates)).left() - box.left() + 4, 0, 0, 0)

    def _paint_heading(self, painter: QPainter) -> None:
        heading = QRectF(_MARGIN, 0, self._box(0).width(), self._top - 2)
        painter.setPen(QColor(theme().muted))
        font = painter.font()
        font.setBold(True)
        painter.setFont(font)
        column = self._beside_chips(self._box(0))
        painter.drawText(QRectF(column.left(), 0, column.width(), heading.height()), _LEFT, "Look-alikes")
        font.setBold(False)
        font.setPointSizeF(0.8 * font.pointSizeF())
        painter.setFont(font)
        for index, date in enumerate(self._dates):
            chip = self._chip_box(self._box(0), index)
            text = day_and_month(date)
            if painter.fontMetrics().horizontalAdvance(text) > chip.width() + 2:
                text = f"{date:%b}"
            place = QRectF(chip.left() - 1, 0, chip.width() + 2, heading.height())
            painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_title(self, painter: QPainter, row: _Row, box: QRectF) -> None:
        metrics = painter.fontMetrics()
        place = self._beside_chips(box)
        # The last line of pixels holds the underscores.
        place.setHeight(metrics.height() + 2)
        if row.colour:
            painter.fillRect(QRectF(place.left(), place.center().y() - 4, 8, 8), QColor(row.colour))
            place.setLeft(place.left() + 12)
        painter.setPen(QColor(theme().text))
        painter.drawText(place, _LEFT, metrics.elidedText(row.title, Qt.TextElideMode.ElideRight, int(place.width())))

    def _paint_season(
        self, painter: QPainter, box: QRectF, row: _Row, season: DotSeason, shown: list[DotSeason]
    ) -> None:
        own = shown[0]
        shift = _days_between(season, own)
        by_date = {reading.date: reading for reading in season.readings}
        for column, date in enumerate(self._dates):
            reading = by_date[date] if row.segment is self._session.segment else _standing_in(season, date, shift)
            chip = self._chip_box(box, column)
            paint_chip(painter, chip, season.chips[reading.date], is_trusted=not doubt_in_words(reading))
        if len(shown) == 1:
            # With no other curve to set the scale, a flat one would be stretched into a crop's.
            return
        place = self._beside_chips(box).adjusted(0, painter.fontMetrics().height(), 0, -1)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        look = theme()
        lines = [(_line(own), look.disabled), (_line(season) + np.array([shift, 0]), row.colour or look.text)]
        values = np.concatenate([_line(each)[:, 1] for each in shown])
        days = [own.readings[end].date.toordinal() for end in (0, -1)]
        for line, colour in lines if len(values) else ():
            across = np.interp(line[:, 0], days, (place.left(), place.right()))
            up = np.interp(line[:, 1], (values.min(), values.max()), (place.bottom(), place.top()))
            painter.setPen(QPen(legible(colour, look), 1.5))
            if len(line) == 1:
                painter.drawEllipse(QPointF(place.center().x(), up[0]), 2, 2)
            else:
                paint_line(painter, np.column_stack([across, up]))


def _dots_of(rows: list[_Row]) -> list[SegmentDot]:
    return [(row.segment, row.dot) for row in rows]


def _line(season: DotSeason) -> Floats:
    return season.trajectories[season.style.series[0]].line


def _standing_in(season: DotSeason, date: datetime.date, shift: int) -> Reading:
    """Another segment has dates of its own, of which the nearest that is clear stands in."""
    clear = [reading for reading in season.readings if not doubt_in_words(reading)]
    return min(clear or season.readings, key=lambda reading: abs((reading.date - date).days + shift))


def _days_between(season: DotSeason, own: DotSeason) -> int:
    """The whole years, in days, that bring a season of another year onto the dot's `own`."""
    theirs, ours = (sum(each.readings[end].date.toordinal() for end in (0, -1)) / 2 for each in (season, own))
    return round(round((ours - theirs) / _YEAR_DAYS) * _YEAR_DAYS)
