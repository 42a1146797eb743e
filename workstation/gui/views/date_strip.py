"""Every date of the segment in one strip, for choosing which to show. While a dot is labelled, each has its chip."""

import datetime
import math
from functools import partial
from itertools import groupby

from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap, QResizeEvent
from PyQt6.QtWidgets import QToolTip, QWidget

from workstation.gui.season_reader import NEXT_DOTS
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.chips import POINTED, doubt_in_words, paint_chip
from workstation.gui.views.date_choice import date_text, haze_in_words, show_date, toggle_date
from workstation.gui.views.probe import Probe
from workstation.gui.widgets.stamps import Stamps, spare_time_timer
from workstation.workflows.fields.dot_seasons import DotSeason
from workstation.workflows.imagery.evidence import Reading
from workstation.workflows.project.records import Acquisition
from workstation.workflows.questionnaire.facts import main_crop

_WIDEST_BUTTON = 96
_CHIP_HEIGHTS = (38, 54)
_WIDEST_CHIP = 64
_NARROWEST_CHIP = 16
_MASKED_SHARE = 0.2
"""The width of a date on which the dot is masked, as a share of a chip's."""
_MARGIN = 4
_MONTH_GAP = 3
_PATTERNS = ("{0.day} {0:%b}", "{0.day}", "")
_WIDEST_DATE = datetime.date(2000, 5, 30)
_HOW = "Click to show it. Right-click to give it a view of its own, or to close that."

_Cell = tuple[Acquisition, QRectF]


class DateStrip(QWidget):
    """A button for each date, with a bar for how much of it is clear. What is hazy is tinted and in italics."""

    def __init__(self, session: Session, probe: Probe) -> None:
        super().__init__()
        self._session = session
        self._probe = probe
        self._season: DotSeason | None = None
        self._rows = 1
        self._chip_height = 0
        self._stamps = Stamps(self, keep=3)
        self._ahead = spare_time_timer(self, self._paint_ahead)
        self.setMouseTracking(True)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self._fit()
        for signal in (session.display_changed, session.date_pointed):
            signal.connect(self.update)
        for signal in (session.step_changed, session.segment_changed, session.selection_changed, probe.changed):
            signal.connect(self._fit)
        for signal in (session.selection_changed, session.display_changed, session.seasons.arrived):
            signal.connect(self._ahead.start)

    def chips(self) -> list[_Cell]:
        """Each date's place, with its chip and the caption below that."""
        return self._cells(self._season)

    def _cells(self, season: DotSeason | None) -> list[_Cell]:
        acquisitions = self._session.segment.acquisitions if self._session.segment else ()
        masked = {reading.date for reading in season.readings if not reading.usable} if season else set()
        masked -= set(self._session.display.dates)
        shares = [_MASKED_SHARE if acquisition.date in masked else 1 for acquisition in acquisitions]
        in_a_row = sum(shares) / self._rows + (self._rows > 1)
        widest = _WIDEST_CHIP if self._chip_height else _WIDEST_BUTTON
        width = min((self.width() - 2 * _MARGIN) / max(in_a_row, 1), widest)
        cells = []
        taken = 0.0
        top = self._line
        for acquisition, share in zip(acquisitions, shares, strict=True):
            if taken + share > in_a_row + 1e-6:
                taken = 0
                top += self._row_height
            left, right = (round(_MARGIN + edge * width) for edge in (taken, taken + share))
            gap = (right - left > 2) + (right - left > 8)  # Narrow cells stand closer.
            cells.append((acquisition, QRectF(left, top, right - left - gap, self._row_height - self._line - 3)))
            taken += share
        return cells

    def resizeEvent(self, _: QResizeEvent | None) -> None:
        self._fit()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        pointed = self._session.pointed_date
        with QPainter(self) as painter:
            painter.drawPixmap(0, 0, self._picture(self._season))
            painter.setPen(QPen(QColor(POINTED), 3, join=Qt.PenJoinStyle.MiterJoin))
            for acquisition, cell in self.chips() if pointed else ():
                if acquisition.date == pointed:
                    painter.drawRect(cell.adjusted(-1, -1, 0, 0))

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        acquisition = self._at(event.position()) if event else None
        if event and acquisition:
            is_plain = event.button() == Qt.MouseButton.LeftButton and not event.modifiers()
            (show_date if is_plain else toggle_date)(self._session, acquisition.date)

    def mouseMoveEvent(self, event: QMouseEvent | None) -> None:
        acquisition = self._at(event.position()) if event else None
        self._session.point_at_date(acquisition.date if acquisition else None)

    def leaveEvent(self, _: QEvent | None) -> None:
        self._session.point_at_date(None)

    def event(self, event: QEvent | None) -> bool:
        acquisition = self._at(QPointF(event.pos())) if isinstance(event, QHelpEvent) else None
        if isinstance(event, QHelpEvent) and acquisition:
            QToolTip.showText(event.globalPos(), self._in_words(acquisition), self)
            return True
        return super().event(event)

    @property
    def _line(self) -> int:
        return self.fontMetrics().height()

    @property
    def _row_height(self) -> int:
        return 2 * self._line + (self._chip_height + 2 if self._chip_height else 11)

    def _fit(self) -> None:
        """The height depends on the segment and not on the dot, so that the views keep still."""
        session = self._session
        has_chips = session.step == "label" and session.dot is not None
        self._season = self._probe.season if has_chips else None
        acquisitions = session.segment.acquisitions if session.segment and has_chips else ()
        usual = sum(max(acquisition.usable, _MASKED_SHARE) for acquisition in acquisitions)
        width = self.width() / max(usual, 1)
        self._rows = 2 if has_chips and width < _NARROWEST_CHIP else 1
        self._chip_height = min(max(math.floor(width), _CHIP_HEIGHTS[0]), _CHIP_HEIGHTS[1]) if has_chips else 0
        self.setFixedHeight(self._rows * self._row_height)
        self.update()

    def _paint_ahead(self) -> None:
        season = self._session.seasons.next_for(NEXT_DOTS)
        if season and self._chip_height:
            self._picture(season)

    def _picture(self, season: DotSeason | None) -> QPixmap:
        session = self._session
        acquisitions = session.segment.acquisitions if session.segment else ()
        dates = tuple((acquisition.date, acquisition.usable) for acquisition in acquisitions)
        contents = season, dates, tuple(session.doubtful_shares.items()), session.display.dates, session.display.active
        return self._stamps.get(contents, self.size(), theme().window, partial(self._paint_dates, season))

    def _paint_dates(self, season: DotSeason | None, painter: QPainter) -> None:
        cells = self._cells(season)
        readings = {reading.date: reading for reading in season.readings} if season else {}
        widest = max((cell.width() for _, cell in cells), default=0)
        font = painter.font()
        font.setPointSizeF(font.pointSizeF() * (0.8 if widest < self._line + 6 else 0.9))
        painter.setFont(font)
        masked = {date for date, reading in readings.items() if not reading.usable}
        slivers = masked & {acquisition.date for acquisition, cell in cells if cell.width() < widest / 2}
        # A sliver's month would stand over the next chip, and misdate it.
        self._paint_months(painter, [cell for cell in cells if cell[0].date not in slivers])
        metrics = painter.fontMetrics()
        pattern = next(form for form in _PATTERNS if metrics.horizontalAdvance(form.format(_WIDEST_DATE)) <= widest)
        for acquisition, cell in cells:
            reading = readings.get(acquisition.date)
            if acquisition.date in slivers:
                painter.fillRect(cell, QColor(theme().line))
                continue
            caption = cell.adjusted(0, self._chip_height, 0, 0)
            self._paint_caption(painter, caption, acquisition, pattern.format(acquisition.date), reading)
            if season and reading:
                chip = QRectF(cell.left(), cell.top(), cell.width(), self._chip_height)
                paint_chip(painter, chip, season.chips[reading.date], is_trusted=not doubt_in_words(reading))

    def _in_words(self, acquisition: Acquisition) -> str:
        crop = main_crop(self._session.require_segment())
        stage = f", growth stage {crop.biostage(acquisition.date):.1f}" if crop else ""
        about = f"{date_text(acquisition.date)}, {acquisition.usable:.0%} clear{stage}"
        readings = self._season.readings if self._season else []
        doubts = [doubt_in_words(reading) for reading in readings if reading.date == acquisition.date]
        return "\n".join(filter(None, [about, haze_in_words(self._session, acquisition), *doubts, _HOW]))

    def _paint_caption(
        self, painter: QPainter, box: QRectF, acquisition: Acquisition, text: str, reading: Reading | None
    ) -> None:
        look = theme()
        is_hazy = bool(reading.doubt if reading else haze_in_words(self._session, acquisition))
        is_shown = acquisition.date in self._session.display.dates
        is_active = acquisition.date == self._session.display.active
        usual_ground = look.selected if is_shown else look.raised
        ground = look.caution if is_hazy else usual_ground
        painter.setPen(QColor(look.accent if is_shown else look.line))
        painter.setBrush(QColor(look.accent if is_active else ground))
        painter.drawRect(box.adjusted(0, 0, -1, -1))
        usual_ink = look.text if acquisition.usable > 0.5 or reading else look.disabled
        ink = QColor("white" if is_active else usual_ink)
        if not self._chip_height:
            clear = acquisition.usable * (1 - self._session.doubtful_shares.get(acquisition.date, 0))
            bar = QRectF(box.left() + 2, box.bottom() - 4, (box.width() - 4) * clear, 2)
            painter.fillRect(bar, ink if is_active else QColor(look.muted))
            box = box.adjusted(0, 0, 0, -3)
        font = painter.font()
        font.setItalic(is_hazy)
        painter.setFont(font)
        painter.setPen(ink)
        painter.drawText(box, Qt.AlignmentFlag.AlignCenter, text)

    def _paint_months(self, painter: QPainter, cells: list[_Cell]) -> None:
        """Name each month over its first cell. The year waits for a month with room, so as to hide no other."""
        painter.setPen(QColor(theme().muted))
        metrics = painter.fontMetrics()
        year = None
        for top, in_row in groupby(cells, lambda cell: cell[1].top()):
            months = groupby(in_row, lambda cell: cell[0].date.replace(day=1))
            starts = {month: next(members)[1].left() for month, members in months}
            ends = [*list(starts.values())[1:], self.width()]
            free_from = 0.0
            for (month, left), end in zip(starts.items(), ends, strict=True):
                if left < free_from:
                    continue
                text = f"{month:%b}"
                if month.year != year and left + metrics.horizontalAdvance(f"{month:%b %Y}") + _MONTH_GAP <= end:
                    text = f"{month:%b %Y}"
                    year = month.year
                painter.drawText(QPointF(left + 1, top - metrics.descent() - 1), text)
                free_from = left + metrics.horizontalAdvance(text) + _MONTH_GAP

    def _at(self, place: QPointF) -> Acquisition | None:
        reached = (
            acquisition for acquisition, cell in self.chips() if cell.adjusted(0, -self._line, 2, 3).contains(place)
        )
        return next(reached, None)
