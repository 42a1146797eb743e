"""The analysts side by side: where they agree, where they do not, and how right they are."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QTabWidget, QWidget

from workstation.core.listing import Listing
from workstation.gui.session import Session
from workstation.gui.views.dot_views import DotViews
from workstation.gui.widgets.basics import choice, column, disable_for, holder, note, offer, push_button, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import Listings, ListingView
from workstation.gui.widgets.table import Column, RecordTable
from workstation.workflows.labels.editing import settle_dot
from workstation.workflows.project.records import Truth
from workstation.workflows.questionnaire.analysts import Dispute, comparison_listings, disputes, truth_listings

_LASTING_TABS = 2


class ComparisonDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Analysts", session, session.project_changed)
        self._project = session.require_project()
        self.disputes = RecordTable[Dispute](
            [
                Column("Segment", lambda dispute: dispute.segment.name, 16),
                Column("Dot", lambda dispute: dispute.dot, 5),
                Column(
                    "Labels",
                    lambda dispute: "; ".join(f"{name}: {crop.name}" for name, crop in dispute.opinions.items()),
                ),
                Column("Settled as", lambda dispute: dispute.settled.name if dispute.settled else None, 16),
            ]
        )
        self.disputes.picked.connect(self._show_dot)
        self.ruling = choice([])
        self._settle_button = push_button("Settle", self._settle)
        self.ruling.setMinimumContentsLength(16)
        about = note("Click a dot to see it. Until it is settled, the majority counts, or else the latest label.")
        footer = row(about, self.ruling, self._settle_button)
        footer.setStretch(0, 1)
        self.tabs = QTabWidget()
        # On a small screen the dialog hides the window's own views.
        self.imagery = DotViews(session, count=4, across=2)
        self.imagery.hide()
        evidence = row(self.disputes, self.imagery)
        evidence.setStretch(0, 3)
        evidence.setStretch(1, 2)
        evidence.setContentsMargins(0, 6, 0, 0)
        self.tabs.addTab(holder(column(evidence, footer)), "Disputed dots")
        self.scores = Listings(most_stretched=4)
        self.tabs.addTab(self.scores, "Against truth")
        self.with_truth = QCheckBox("Score against truth")
        has_truth = any(segment.rows(Truth) for segment in self._project.segments)
        disable_for(self.with_truth, "" if has_truth else "Load truth first, in the Imagery step.")
        self.with_truth.toggled.connect(self._ask_for_truth)
        self.set_body(column(self.tabs), self.with_truth)
        self.resize(1180, 500)
        self.refresh()

    def refresh(self) -> None:
        project = self._project
        with_truth = self.with_truth.isChecked()

        def compare() -> tuple[list[Dispute], list[Listing], list[Listing]]:
            scores = truth_listings(project) if with_truth else []
            return disputes(project), comparison_listings(project, with_truth=with_truth), scores

        self.fetch(compare, self._land)

    def _ask_for_truth(self, with_truth: bool) -> None:
        if with_truth:
            self.tabs.setCurrentWidget(self.scores)
        self.refresh()

    def _land(self, found: tuple[list[Dispute], list[Listing], list[Listing]]) -> None:
        current = self.tabs.currentIndex()
        disputed, listings, scores = found
        self.scores.set_listings(scores, "Tick Score against truth to see how right the labels and the answers are.")
        self.disputes.set_items(disputed)
        self.tabs.setTabText(0, f"Disputed dots ({sum(dispute.settled is None for dispute in disputed)})")
        disable_for(self._settle_button, "" if self.disputes.chosen else "Select a disputed dot first.")
        for view in [self.tabs.widget(index) for index in range(_LASTING_TABS, self.tabs.count())]:
            self.tabs.removeTab(_LASTING_TABS)
            if view:
                view.deleteLater()
        for listing in listings:
            self.tabs.addTab(ListingView(listing), listing.title.partition(" through")[0])
        self.tabs.setCurrentIndex(min(current, self.tabs.count() - 1))

    def _show_dot(self, dispute: Dispute) -> None:
        suggested = dispute.settled or next(iter(dispute.opinions.values()))
        offer(self.ruling, [(crop.name, crop.name) for crop in self._project.legend], suggested.name)
        disable_for(self._settle_button, "")
        self.session.visit(dispute.segment, dispute.dot)
        dot = self.session.dot
        display = self.session.display
        self.imagery.setVisible(bool(dot and display.dates))
        if dot and display.dates:
            self.imagery.aim(dispute.segment, (dot.row, dot.col))
            self.imagery.show_dates(dispute.segment, display.dates, display.colouring)

    def _settle(self) -> None:
        if not self.disputes.chosen:
            return
        dispute = self.disputes.chosen[0]
        self.session.attempt(partial(settle_dot, dispute.segment, dispute.dot, self.ruling.currentData()))
        unsettled = [other for other in self.disputes.items if other.settled is None and other is not dispute]
        if unsettled:
            self.disputes.highlight(lambda other: other is unsettled[0])
            self._show_dot(unsettled[0])
