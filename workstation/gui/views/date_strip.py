"""Every date of the segment in one line, for choosing which to show."""

import datetime
from itertools import groupby
from typing import Any

from PyQt6.QtCore import QEvent, QRectF, Qt
from PyQt6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QToolTip, QWidget

from workstation.gui.session import Session
from workstation.gui.state import MOST_SHOWN, Display
from workstation.gui.theme import theme
from workstation.gui.views.image_view import date_text
from workstation.workflows.project.records import Acquisition
from workstation.workflows.project.sightings import HAZY_FROM
from workstation.workflows.questionnaire.facts import main_crop

_WIDEST_CHIP = 96
_MARGIN = 4
_LEAST_USABLE = 0.05
_PATTERNS = ("{0.day} {0:%b}", "{0.day}", "")
_WIDEST_DATE = datetime.date(2000, 5, 30)


def toggle_date(session: Session, date: datetime.date) -> None:
    """Show or hide a date. One always stays, and past the most that fit, the active one makes way."""
    shown = set(session.display.dates)
    if date in shown:
        session.show(dates=shown - {date} or shown)
    else:
        leaving = {session.display.active} if len(shown) >= MOST_SHOWN else set()
        session.show(dates=shown - leaving | {date}, active=date)


def dates_with(display: Display, date: datetime.date | None) -> dict[str, Any]:
    """The changes that make a date the active one. If it is not on show, the active view turns to it."""
    leaving = set() if date in display.dates else {display.active}
    return {"dates": set(display.dates) - leaving | {date}, "active": date}


def step_date(session: Session, direction: int) -> None:
    """Turn the active view to the next date, earlier or later, that has clear pixels and is not shown."""
    shown, active = set(session.display.dates), session.display.active
    candidates = [it.date for it in session.require_segment().acquisitions if it.usable > _LEAST_USABLE]
    beyond = [date for date in candidates[::direction] if active and (date - active).days * direction > 0]
    beyond = [date for date in beyond if date not in shown]
    if beyond:
        session.show(**dates_with(session.display, beyond[0]))


def haze_in_words(session: Session, acquisition: Acquisition) -> str:
    """What is wrong with a hazy date, or nothing."""
    share = session.doubtful_shares.get(acquisition.date, 0)
    if share < HAZY_FROM or acquisition.usable <= _LEAST_USABLE:
        return ""
    return f"Hazy: {share:.0%} of what the mask calls clear looks like cloud, haze or shadow"


class DateStrip(QWidget):
    """A chip for each date, with a bar for how much of it is clear. A hazy date is tinted and in italics."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setFixedHeight(2 * self.fontMetrics().height() + 14)
        session.display_changed.connect(self.update)

    def chips(self) -> list[tuple[Acquisition, QRectF]]:
        acquisitions = self._session.segment.acquisitions if self._session.segment else ()
        width = min((self.width() - 2 * _MARGIN) / max(len(acquisitions), 1), _WIDEST_CHIP)
        top = self.fontMetrics().height() + 2
        return [
            (acquisition, QRectF(_MARGIN + index * width, top, width - min(2, width / 4), self.height() - top - 4))
            for index, acquisition in enumerate(acquisitions)
        ]

    def paintEvent(self, _: QPaintEvent | None) -> None:
        look, display, chips = theme(), self._session.display, self.chips()
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            self._paint_months(painter, chips)
            if chips and chips[0][1].width() < self.fontMetrics().horizontalAdvance("30 "):
                font = painter.font()
                font.setPointSizeF(font.pointSizeF() * 0.8)
                painter.setFont(font)
            for acquisition, chip in chips:
                is_shown, is_active = acquisition.date in display.dates, acquisition.date == display.active
                painter.setPen(QColor(look.accent if is_shown else look.line))
                doubtful = self._session.doubtful_shares.get(acquisition.date, 0)
                is_hazy = bool(haze_in_words(self._session, acquisition))
                ground = look.caution if is_hazy else look.selected if is_shown else look.raised
                painter.setBrush(QColor(look.accent if is_active else ground))
                font = painter.font()
                font.setItalic(is_hazy)
                painter.setFont(font)
                painter.drawRoundedRect(chip, 2, 2)
                ink = QColor("white" if is_active else look.text if acquisition.usable > 0.5 else look.disabled)
                clear = acquisition.usable * (1 - doubtful)
                bar = QRectF(chip.left() + 2, chip.bottom() - 4, (chip.width() - 4) * clear, 2)
                painter.fillRect(bar, ink if is_active else QColor(look.muted))
                painter.setPen(ink)
                pattern = next(
                    it
                    for it in _PATTERNS
                    if painter.fontMetrics().horizontalAdvance(it.format(_WIDEST_DATE)) <= chip.width()
                )
                text = pattern.format(acquisition.date)
                painter.drawText(chip.adjusted(0, 0, 0, -3), Qt.AlignmentFlag.AlignCenter, text)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        if event and (acquisition := self._at(event.position().x())):
            toggle_date(self._session, acquisition.date)

    def event(self, event: QEvent | None) -> bool:
        if isinstance(event, QHelpEvent) and (acquisition := self._at(event.pos().x())):
            crop = main_crop(self._session.require_segment())
            stage = f", biostage {crop.biostage(acquisition.date):.1f}" if crop else ""
            about = f"{date_text(acquisition.date)}, {acquisition.usable:.0%} clear{stage}"
            lines = about, haze_in_words(self._session, acquisition), "Click to show or hide"
            QToolTip.showText(event.globalPos(), "\n".join(filter(None, lines)), self)
            return True
        return super().event(event)

    def _paint_months(self, painter: QPainter, chips: list[tuple[Acquisition, QRectF]]) -> None:
        painter.setPen(QColor(theme().muted))
        metrics, free_from, year = painter.fontMetrics(), 0.0, None
        for month, members in groupby(chips, lambda chip: chip[0].date.replace(day=1)):
            left = next(members)[1].left()
            if left >= free_from:
                text = f"{month:%b}" if month.year == year else f"{month:%b %Y}"
                painter.drawText(int(left) + 1, metrics.ascent() + 1, text)
                free_from, year = left + metrics.horizontalAdvance(text) + 5, month.year

    def _at(self, x: float) -> Acquisition | None:
        return next((acquisition for acquisition, chip in self.chips() if chip.left() <= x <= chip.right() + 2), None)
