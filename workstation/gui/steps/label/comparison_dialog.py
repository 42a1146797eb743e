"""The analysts side by side: where they agree, where they do not, and how right they are."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QPushButton, QTabWidget, QWidget

from workstation.core.listing import Listing
from workstation.gui.session import Session
from workstation.gui.widgets.basics import choice, column, disable_for, holder, note, offer, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import ListingView
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.labels.editing import settle_dot
from workstation.workflows.project.records import Truth
from workstation.workflows.questionnaire.analysts import Dispute, comparison_listings, disputes


class ComparisonDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Analysts", session, session.project_changed)
        self._project = session.require_project()
        self.disputes = RecordTable[Dispute](
            [
                Column("Segment", lambda it: it.segment.name, 16),
                Column("Dot", lambda it: it.dot, 5),
                Column("Labels", lambda it: "; ".join(f"{name}: {crop.name}" for name, crop in it.opinions.items())),
                Column("Settled as", lambda it: it.settled.name if it.settled else None, 16),
            ]
        )
        self.disputes.picked.connect(self._show_dot)
        self.ruling, self._settle_button = choice([]), QPushButton("Settle")
        self.ruling.setMinimumContentsLength(16)
        self._settle_button.clicked.connect(self._settle)
        about = note("Click a dot to see it. Until it is settled, the majority counts, or else the latest label.")
        footer = row(about, self.ruling, self._settle_button)
        footer.setStretch(0, 1)
        self.tabs = QTabWidget()
        self.tabs.addTab(holder(column(self.disputes, footer)), "Disputed dots")
        self.disputes.setContentsMargins(0, 6, 0, 0)
        self.with_truth = QCheckBox("Score against truth")
        disable_for(
            self.with_truth, "" if self._project.store.rows(Truth) else "Load truth first, in the Imagery step."
        )
        self.with_truth.toggled.connect(self.refresh)
        self.set_body(column(self.tabs), self.with_truth)
        self.resize(880, 400)
        self.refresh()

    def refresh(self) -> None:
        project, with_truth = self._project, self.with_truth.isChecked()
        self.fetch(lambda: (disputes(project), comparison_listings(project, with_truth=with_truth)), self._land)

    def _land(self, found: tuple[list[Dispute], list[Listing]]) -> None:
        current, listings = self.tabs.currentIndex(), found[1]
        self.disputes.set_items(found[0])
        self.tabs.setTabText(0, f"Disputed dots ({sum(it.settled is None for it in found[0])})")
        disable_for(self._settle_button, "" if self.disputes.chosen else "Select a disputed dot first.")
        while view := self.tabs.widget(1):
            self.tabs.removeTab(1)
            view.deleteLater()
        for listing in listings:
            self.tabs.addTab(ListingView(listing), listing.title.partition(" through")[0].removesuffix(" table"))
        self.tabs.setCurrentIndex(min(current, len(listings)))

    def _show_dot(self, dispute: Dispute) -> None:
        suggested = dispute.settled or next(iter(dispute.opinions.values()))
        offer(self.ruling, [(crop.name, crop.name) for crop in self._project.legend], suggested.name)
        disable_for(self._settle_button, "")
        self.session.visit(dispute.segment, dispute.dot)

    def _settle(self) -> None:
        for dispute in self.disputes.chosen:
            self.session.attempt(partial(settle_dot, dispute.segment, dispute.dot, self.ruling.currentData()))
            if following := next((it for it in self.disputes.items if it.settled is None and it is not dispute), None):
                self.disputes.highlight(lambda it: it is following)
                self._show_dot(following)
