"""The path so far, a question to a line, with each date's answer under that date."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from PyQt6.QtCore import QRect, QSize, Qt
from PyQt6.QtGui import QColor, QFont, QMouseEvent, QPainter, QPaintEvent, QResizeEvent
from PyQt6.QtWidgets import QWidget

from workstation.core.labeling.path import Giver, PathStep, Slot
from workstation.core.labeling.questionnaire import Questionnaire
from workstation.core.words import day_and_month
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.theme import theme
from workstation.gui.widgets.stamps import Stamps
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.questionnaire.interview import Interview

_ANSWERS = 1
_ANSWERS_SHARE = 0.53
_INDENT = 3
_LINES_KEPT = 200
_SMALL_PRINT = 0.88
_CENTRED = Qt.AlignmentFlag.AlignCenter


@dataclass(frozen=True)
class _Cell:
    """One answer, as a `word` and `in_full`. `is_against` says that it speaks against the path's outcome."""

    slot: Slot
    word: str
    in_full: str
    is_proposed: bool
    is_against: bool = False

    @property
    def about(self) -> str:
        date = self.slot.date
        when = f"{day_and_month(date)}: " if date else ""
        return f"{when}{self.in_full}{', which speaks against the outcome' * self.is_against}"


@dataclass(frozen=True)
class _Line:
    title: str
    text: str
    cells: tuple[_Cell, ...]
    is_fold: bool = False

    @property
    def answers(self) -> str:
        return " ".join(cell.word for cell in self.cells) or "skipped"

    @property
    def about_answers(self) -> str:
        proposed = "Proposed by the machine. " * any(cell.is_proposed for cell in self.cells)
        return "\n".join([*(cell.about for cell in self.cells), f"{proposed}Click to see the evidence."])

    def holds(self, slot: Slot | None) -> bool:
        return not self.is_fold and any(cell.slot == slot for cell in self.cells)


def answer_text(questionnaire: Questionnaire, step: PathStep, value: str | None, *, short: bool = False) -> str:
    """An answer in words. A `short` one fits under a date."""
    if not value:
        return "…" if value is None else "–"
    option = next((option for option in questionnaire.options(step.question) if option.code == value), None)
    if option is None:
        return value
    return option.word if short and option.word else option.text.lower()


def _line(interview: Interview, step: PathStep, against: set[Slot]) -> _Line:
    cells = []
    is_own = False
    for slot, answer in step.answers.items():
        value = answer.value if answer else None
        word = answer_text(interview.questionnaire, step, value, short=slot.date is not None)
        is_proposed = answer is not None and answer.giver is Giver.MACHINE and not step.measured
        cells.append(_Cell(slot, word, answer_text(interview.questionnaire, step, value), is_proposed, slot in against))
        if answer and answer.giver is Giver.ANALYST and answer.analyst == interview.segment.project.analyst:
            is_own = True
    question = step.question
    return _Line(f"{'✎ ' * is_own}{question.title}", f"{question.id}. {question.text}", tuple(cells))


def _folded(opening: Sequence[_Line], first: Slot) -> _Line:
    is_proposed = any(cell.is_proposed for line in opening for cell in line.cells)
    count = f"{len(opening)} questions"
    text = "Facts about the whole segment, asked once. Click to see them."
    cell = _Cell(Slot(first.question, first.visit), count, count, is_proposed)
    return _Line("▸ The segment", text, (cell,), is_fold=True)


def _small(font: QFont) -> QFont:
    small = QFont(font)
    small.setPointSizeF(font.pointSizeF() * _SMALL_PRINT)
    return small


class PathTable(RecordTable[_Line]):
    """The opening questions about the segment fold into one line, except while one of them is in hand.

    Its `ruler` names the dates, and belongs directly above it.
    """

    def __init__(self, interviewer: Interviewer) -> None:
        super().__init__(
            [
                Column("Question", lambda line: line.title, about=lambda line: line.text),
                Column("Answer", lambda line: line.answers, 20, about=lambda line: line.about_answers),
            ]
        )
        self._interviewer = interviewer
        self.dates: Sequence[datetime.date] = ()
        self.ruler = _Ruler(self)
        self._stamps = Stamps(self, keep=_LINES_KEPT)
        self.hide_header()
        self._header.sectionResized.connect(lambda: self.ruler.update())
        self.setMinimumHeight(72)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.picked.connect(self._go_to)

    @property
    def has_dissent(self) -> bool:
        return any(cell.is_against for line in self.items for cell in line.cells)

    def refresh(self) -> None:
        interview = self._interviewer.interview
        path = self._interviewer.path
        cursor = self._interviewer.cursor
        lines = []
        if interview:
            against = interview.dissent(path)
            lines = [_line(interview, step, against) for step in path.steps]
        opening = next((index for index, step in enumerate(path.steps) if step.question.scope == "dot"), 0)
        if opening > 1 and not any(line.holds(cursor) for line in lines[:opening]):
            lines[:opening] = [_folded(lines[:opening], next(iter(path.steps[0].answers), Slot("")))]
        self.dates = interview.facts.asked if interview else ()
        self.set_items(lines)
        self.ruler.setVisible(any(cell.slot.date for line in lines for cell in line.cells))
        self.ruler.catch_up()
        self.highlight(lambda line: line.holds(cursor))
        if cursor is None:
            self.scrollToBottom()

    def place_of(self, date: datetime.date | None, area: QRect) -> QRect:
        """The part of an `area` of the answers that lies under a date. An answer without a date has all of it."""
        if date not in self.dates:
            return area
        width = area.width() // len(self.dates)
        return QRect(area.left() + width * self.dates.index(date), area.top(), width, area.height())

    def paintEvent(self, _: QPaintEvent | None) -> None:
        """Most lines recur from dot to dot, and stamping them is many times quicker than painting cells."""
        viewport = self.viewport()
        assert viewport is not None
        look = theme()
        size = QSize(viewport.width(), self.rowHeight(0))
        chosen = self.chosen
        with QPainter(viewport) as painter:
            for row, line in enumerate(self.items):
                top = self.rowViewportPosition(row)
                if -size.height() < top < viewport.height():
                    ground = look.selected if line in chosen else look.base
                    picture = self._stamps.get((line, *self.dates), size, ground, partial(self._paint_line, line))
                    painter.drawPixmap(0, top, picture)

    def updateGeometries(self) -> None:
        super().updateGeometries()
        viewport = self.viewport()
        if viewport:
            self.setColumnWidth(_ANSWERS, round(_ANSWERS_SHARE * viewport.width()))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """The outcome's card may take its room after the table has been filled."""
        super().resizeEvent(event)
        if self._interviewer.cursor is None:
            self.scrollToBottom()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        """A click on one date's answer goes to that date."""
        assert event is not None
        index = self.indexAt(event.pos())
        for cell in self.items[index.row()].cells if index.column() == _ANSWERS else ():
            if cell.slot.date and self.place_of(cell.slot.date, self.visualRect(index)).contains(event.pos()):
                self._interviewer.go_to(cell.slot)
                return
        super().mousePressEvent(event)

    def _go_to(self, line: _Line) -> None:
        slots = self._interviewer.slots if line.is_fold else [cell.slot for cell in line.cells]
        self._interviewer.go_to(next(iter(slots), None))

    def _paint_line(self, line: _Line, painter: QPainter) -> None:
        height = self.rowHeight(0)
        title = QRect(_INDENT, 0, self.columnWidth(0) - 2 * _INDENT, height)
        words = self.fontMetrics().elidedText(line.title, Qt.TextElideMode.ElideRight, title.width())
        painter.setPen(QColor(theme().text))
        painter.drawText(title, Qt.AlignmentFlag.AlignVCenter, words)
        answers = QRect(self.columnViewportPosition(_ANSWERS), 0, self.columnWidth(_ANSWERS), height)
        if not line.cells:
            painter.drawText(answers, _CENTRED, line.answers)
        for cell in line.cells:
            self._paint_cell(painter, cell, self.place_of(cell.slot.date, answers))

    def _paint_cell(self, painter: QPainter, cell: _Cell, place: QRect) -> None:
        look = theme()
        font = _small(self.font()) if cell.slot.date else self.font()
        font.setItalic(cell.is_proposed)
        font.setBold(cell.is_against)
        if place.width() < self.fontMetrics().horizontalAdvance("bare "):
            font.setStretch(QFont.Stretch.SemiCondensed)
        painter.setFont(font)
        word = painter.fontMetrics().elidedText(cell.word, Qt.TextElideMode.ElideRight, place.width() + 2)
        if cell.is_against:
            painter.fillRect(place.adjusted(1, 1, -1, -1), QColor(look.problem))
        elif cell.slot.date is None:
            # A rule on either side shows that the answer belongs to no one date.
            gap = painter.fontMetrics().horizontalAdvance(word) // 2 + 6
            middle = place.center()
            reach = place.width() // 2 - 6
            painter.setPen(QColor(look.line))
            for side in (-1, 1) if gap < reach else ():
                painter.drawLine(middle.x() + side * gap, middle.y() + 1, middle.x() + side * reach, middle.y() + 1)
        painter.setPen(QColor(look.muted if cell.is_proposed and not cell.is_against else look.text))
        painter.drawText(place, _CENTRED | Qt.TextFlag.TextDontClip, word)


class _Ruler(QWidget):
    """The dates over their answers, and the key to the shading."""

    def __init__(self, table: PathTable) -> None:
        super().__init__()
        self._table = table
        self._shown: object = None
        self.setFont(_small(table.font()))
        self.setFixedHeight(2 * self.fontMetrics().height() + 2)

    def catch_up(self) -> None:
        shown = self._table.dates, self._table.has_dissent
        if shown != self._shown:
            self._shown = shown
            self.update()

    def paintEvent(self, _: QPaintEvent | None) -> None:
        table = self._table
        left = table.frameWidth() + table.columnViewportPosition(_ANSWERS)
        area = QRect(left, 0, table.columnWidth(_ANSWERS), self.height())
        with QPainter(self) as painter:
            painter.setFont(_small(table.font()))
            painter.setPen(QColor(theme().muted))
            for date in table.dates:
                painter.drawText(table.place_of(date, area), _CENTRED, f"{date.day}\n{date:%b}")
            if table.has_dissent:
                swatch = QRect(4, self.height() // 2 - 6, 12, 12)
                painter.fillRect(swatch, QColor(theme().problem))
                painter.drawRect(swatch)
                key = QRect(22, 0, left - 22, self.height())
                painter.drawText(key, Qt.AlignmentFlag.AlignVCenter, "speaks against\nthe outcome")
