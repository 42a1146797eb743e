"""Pairing the trainers' dates with the target's by hand."""

from collections.abc import Sequence

from PyQt6.QtWidgets import QWidget

from workstation.gui.views.date_choice import date_text
from workstation.gui.widgets.basics import choice, column, disable_for, label, note, offer, push_button, row
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.extension.links import DatePair
from workstation.workflows.project.segment import Segment

_ABOUT = (
    "Dates are paired by growth stage, or without crop calendars by day of the year. Pairs that you list here replace "
    "those. Only dates that all the selected trainers have are offered."
)


class DatePairs(QWidget):
    def __init__(self, target: Segment, earlier: Sequence[DatePair]) -> None:
        super().__init__()
        self.pairs: list[DatePair] = []
        self.training = choice([])
        self.target = choice((date_text(date), date) for date in target.dates)
        self.table = RecordTable[DatePair](
            [
                Column("The trainers' date", lambda pair: pair[0], pattern=date_text),
                Column(f"Date of {target.name}", lambda pair: pair[1], pattern=date_text),
            ],
            "Pairs of dates",
        )
        self._add = push_button("Pair", self._pair)
        self._clear = push_button("Clear the pairs", lambda: self._list([]))
        picking = row(self.training, label("with"), self.target, self._add, self._clear)
        for index in (0, 2):
            picking.setStretch(index, 1)
        self.setLayout(column(note(_ABOUT), picking, self.table))
        self.setContentsMargins(0, 8, 0, 0)
        self._list(earlier)

    def offer_dates_of(self, trainers: Sequence[Segment]) -> None:
        dates = trainers[0].dates if trainers else []
        shared = [date for date in dates if all(date in trainer.dates for trainer in trainers)]
        offer(self.training, [(date_text(date), date) for date in shared])
        disable_for(self._add, "" if shared else "Select one trainer, or several that share a date.")

    def _pair(self) -> None:
        """A date has one partner, so a new pair replaces any that holds either of its dates."""
        one = self.training.currentData()
        other = self.target.currentData()
        self._list([*(pair for pair in self.pairs if pair[0] != one and pair[1] != other), (one, other)])

    def _list(self, pairs: Sequence[DatePair]) -> None:
        self.pairs = sorted(pairs, key=lambda pair: pair[1])
        self.table.set_items(self.pairs)
        self._clear.setVisible(bool(pairs))
