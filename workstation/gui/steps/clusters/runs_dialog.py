"""Two runs side by side, and their scores against truth."""

from dataclasses import dataclass

import numpy as np
from PyQt6.QtWidgets import QCheckBox, QTabWidget, QWidget

from workstation.core.arrays import Bytes
from workstation.core.listing import Listing
from workstation.gui.session import Session
from workstation.gui.steps.clusters.small_map import SmallMap, class_picture
from workstation.gui.views.layers import coloured
from workstation.gui.widgets.basics import choice, column, disable_for, label, offer, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import Listings
from workstation.workflows.classification import scoring
from workstation.workflows.clusters.state import Clusters
from workstation.workflows.project.records import Result, Truth
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_MAP_PIXELS = 300_000
_SAME = "#2b2b2b"
_DIFFERENT = "#ffffff"


@dataclass(frozen=True, eq=False)
class _Findings:
    maps: list[Bytes]
    listings: list[list[Listing]]


def _findings(segment: Segment, runs: list[Result], with_truth: bool) -> _Findings:
    one, other = (scoring.class_ids_at(segment, run, segment.grid.whole.thinned(_MAP_PIXELS)) for run in runs)
    maps = [class_picture(class_ids, segment.project.legend) for class_ids in (one, other)]
    differences = coloured(np.where(one < 0, -1, one != other), {0: _SAME, 1: _DIFFERENT})
    scores = [_scores(segment, run) if with_truth else [] for run in runs]
    comparison = scoring.compare_runs(segment, (runs[0].id, runs[1].id), with_truth=with_truth)
    return _Findings([*maps, differences], [[comparison], *scores])


def _scores(segment: Segment, run: Result) -> list[Listing]:
    cost = [scoring.cost_matrix(Clusters.of(segment, run))] if run.kind == Kind.CLUSTERS else []
    return scoring.score_listings(segment, run) + cost


class RunsDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Score and compare runs", session, session.segment_changed)
        self._segment = session.require_segment()
        self.runs = (choice([]), choice([]))
        self.maps = [SmallMap() for _ in range(3)]
        self.pages = [Listings() for _ in range(3)]
        self.tabs = QTabWidget()
        for page in self.pages:
            self.tabs.addTab(page, "Comparison")
        self.with_truth = QCheckBox("Score against truth")
        disable_for(self.with_truth, "" if self._segment.rows(Truth) else "Load truth first, in the Imagery step.")
        self.with_truth.toggled.connect(self.refresh)
        for box in self.runs:
            box.activated.connect(self.refresh)
        caption = label("Where they differ, in white", "muted")
        caption.setFixedHeight(self.runs[0].sizeHint().height())
        maps = row(*(column(head, picture) for head, picture in zip((*self.runs, caption), self.maps, strict=True)))
        body = column(maps, self.tabs)
        for index in range(3):
            maps.setStretch(index, 1)
            body.setStretch(index, 1)
        self.set_body(body, self.with_truth)
        self.resize(900, 660)
        self.refresh()

    def refresh(self) -> None:
        known = {run.id: run for run in scoring.runs_of(self._segment)}
        with_truth = self.with_truth.isChecked()
        if not known:
            self.reject()
            return
        for box, first in zip(self.runs, [*known, *known], strict=False):
            offer(box, [(scoring.run_title(run), number) for number, run in known.items()], box.currentData() or first)
        runs = [known[box.currentData()] for box in self.runs]
        self.fetch(lambda: _findings(self._segment, runs, with_truth), self._land)

    def _land(self, found: _Findings) -> None:
        for picture, colours, page, listings in zip(self.maps, found.maps, self.pages, found.listings, strict=True):
            picture.show_picture(colours)
            page.set_listings(listings, "Tick “Score against truth”, which needs truth from the Imagery step.")
        for index, box in enumerate(self.runs, start=1):
            self.tabs.setTabText(index, f"Scores of run {box.currentData()}")
