"""The segment's dots, filtered and sorted into the order in which the keys walk them."""

from collections.abc import Callable
from dataclasses import dataclass

from PyQt6.QtWidgets import QLineEdit, QWidget

from workstation.core.legend import CropClass
from workstation.gui.session import Session
from workstation.gui.widgets.basics import choice, column, offer, row
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.labels.editing import CANNOT_TELL
from workstation.workflows.labels.standing import visible_labels
from workstation.workflows.project.records import PICKED, Confidence, Dot, Label
from workstation.workflows.questionnaire.review import ReviewQueue


@dataclass(frozen=True)
class DotRow:
    dot: Dot
    label: Label
    crop: CropClass | None
    flag: str = ""

    @property
    def verdict(self) -> str:
        return CANNOT_TELL if self.label.cannot_tell else self.crop.name if self.crop else ""

    @property
    def remarks(self) -> str:
        doubt = "" if self.label.confidence is Confidence.HIGH else f"{self.label.confidence} confidence"
        picked = "picked by hand" if self.dot.design == PICKED else ""
        return "; ".join(filter(None, [self.flag, self.label.comment, doubt, picked]))


REVIEW = "Review queue"
_FILTERS: dict[str, Callable[[DotRow], bool]] = {
    "All dots": lambda _: True,
    REVIEW: lambda _: True,
    "Unlabelled": lambda it: not it.label.is_decided,
    "Cannot tell": lambda it: it.label.cannot_tell,
    "Doubtful": lambda it: it.label.confidence is not Confidence.HIGH,
    "With a comment": lambda it: bool(it.label.comment),
    "Type 1": lambda it: it.dot.type == 1,
    "Type 2": lambda it: it.dot.type == 2,
}
_ABOUT_TYPES = "Type 1 dots train; type 2 dots correct the estimate"


class DotTable(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._review = ReviewQueue({}, [])
        self.filter = choice((name, name) for name in _FILTERS)
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search")
        self.search.setClearButtonEnabled(True)
        self.table = RecordTable[DotRow](
            [
                Column("Dot", lambda it: it.dot.id, 3),
                Column("Type", lambda it: it.dot.type, 4, tip=_ABOUT_TYPES),
                Column("Label", lambda it: it.verdict, colour=lambda it: it.crop.colour if it.crop else None),
                Column("Remarks", lambda it: it.remarks, 8),
            ]
        )
        self.table.setMinimumHeight(110)
        self.table.picked.connect(lambda picked: session.select(dot=picked.dot.id))
        self.filter.activated.connect(self._filter)
        self.search.textChanged.connect(self.refresh)
        self.search.returnPressed.connect(self._filter)
        self.setLayout(column(row(self.filter, self.search), self.table))

    @property
    def rows(self) -> list[DotRow]:
        return self.table.items

    def refresh(self) -> None:
        segment = self._session.segment
        if segment is None:
            return
        legend, labels = segment.project.legend, visible_labels(segment)
        offer(self.filter, [*((name, name) for name in _FILTERS), *((crop.name, crop.id) for crop in legend)])
        chosen, words = self.filter.currentData(), self.search.text().strip().casefold()
        passes = _FILTERS.get(chosen) or (lambda it: it.label.verdict == chosen)
        blank = Label(segment.id, 0, "")
        rows = [
            DotRow(
                dot, label := labels.get(dot.id, blank), legend.get(label.verdict), self._review.flags.get(dot.id, "")
            )
            for dot in segment.dots
        ]
        if chosen == REVIEW:
            by_id = {it.dot.id: it for it in rows}
            rows = [by_id[dot] for dot in self._review.queue if dot in by_id]
        found = [
            it
            for it in rows
            if passes(it) and (words == str(it.dot.id) or words in f"{it.verdict} {it.remarks}".casefold())
        ]
        self.table.set_items(found)
        self.table.highlight(lambda it: it.dot.id == self._session.selection.dot)

    def set_review(self, review: ReviewQueue) -> None:
        if review != self._review:
            self._review = review
            self.refresh()

    def show_queue(self, review: ReviewQueue) -> None:
        self._review = review
        self.filter.setCurrentText(REVIEW)
        self.refresh()
        if self.rows:
            self._session.select(dot=self.rows[0].dot.id)

    def following(self, was_decided: bool) -> int | None:
        """Where to go once the selected dot is settled: to the next one open or, in a review, simply the next."""
        return self.neighbour(1) if was_decided else self.next_unlabelled()

    def neighbour(self, direction: int) -> int | None:
        """The id of the dot after, or before, the selected one; round the end if need be."""
        return next((it.dot.id for it in self._onward(direction)), None)

    def next_unlabelled(self) -> int | None:
        return next((it.dot.id for it in self._onward(1) if not it.label.is_decided), None)

    def _onward(self, direction: int) -> list[DotRow]:
        rows = self.rows[::direction]
        here = next((index for index, it in enumerate(rows) if it.dot.id == self._session.selection.dot), None)
        return rows if here is None else rows[here + 1 :] + rows[:here]

    def _filter(self) -> None:
        """Hand the keys back to labeling, on a dot that passes the filter."""
        self.refresh()
        self.table.setFocus()
        if self.rows and not self.table.chosen:
            self._session.select(dot=self.rows[0].dot.id)
