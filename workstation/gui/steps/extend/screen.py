"""The review screen: both segments and the extended map, over the plots and the chips."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSplitter

from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.steps.extend.chips import PairChips
from workstation.gui.steps.extend.plots import PairPlot, PairTrajectories, RegressionPlot
from workstation.gui.steps.extend.reviewer import SIDE_COLOURS, TARGET, TRAINING, Reviewer, Scene
from workstation.gui.views import result_layers
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.layers import film
from workstation.gui.views.pictures import PictureSource
from workstation.gui.views.side_view import SideView
from workstation.gui.widgets.basics import holder, row
from workstation.workflows.extension.carrying import clusters_of
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.segment import point
from workstation.workflows.results import is_extended


class ReviewScreen(QSplitter):
    def __init__(self, session: Session, reviewer: Reviewer) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._session = session
        self._reviewer = reviewer
        self.views = SideView(session, Camera(self)), SideView(session, Camera(self))
        self.map = SideView(session, self.views[TARGET].camera)
        self.pairs = PairPlot(reviewer)
        self.trajectories = PairTrajectories(reviewer)
        self.regression = RegressionPlot(reviewer)
        self.chips = PairChips(session, reviewer)
        plots = row(self.pairs, self.trajectories, self.chips, self.regression, spacing=1)
        for index, stretch in enumerate((4, 5, 4, 4)):
            plots.setStretch(index, stretch)
        self.addWidget(holder(row(*self.views, self.map, spacing=3)))
        self.addWidget(holder(plots))
        self.show_regression(False)
        self.setSizes([3000, 3900])
        self.setHandleWidth(1)
        self.setChildrenCollapsible(False)
        for side, view in ((TRAINING, self.views[TRAINING]), (TARGET, self.views[TARGET]), (TARGET, self.map)):
            view.clicked.connect(partial(self._click, side))
        for signal in (reviewer.changed, reviewer.tallied, session.selection_changed, session.display_changed):
            signal.connect(self._refresh)

    def show_regression(self, wanted: bool) -> None:
        """It takes the place of the chips."""
        self.chips.setVisible(not wanted)
        self.regression.setVisible(wanted)

    def _refresh(self) -> None:
        scene = self._reviewer.scene
        segment = self._session.segment
        if (
            scene is None
            or segment is not scene.transfer.target
            or any(date not in shown.dates for shown, date in zip(scene.segments, scene.dates, strict=True))
        ):
            return
        self.trajectories.setVisible(len(segment.dates) > 1)
        for side, (view, shown, date) in enumerate(zip(self.views, scene.segments, scene.dates, strict=True)):
            if view.camera.grid is not shown.grid:
                view.camera.frame(shown.grid)
            sources = film(shown, date, self._session.display.colouring), self._spotlight(scene, side)
            view.present(f"{shown.name} · {date_text(date)}", sources, colour=SIDE_COLOURS[side])
        layer = result_layers.classes(segment) if is_extended(segment) else None
        if layer:
            self.map.present("Extended map", (layer.source, None), layer.key)
        else:
            self.map.present("The class map is not from this match")

    def _spotlight(self, scene: Scene, side: int) -> PictureSource | None:
        segment = scene.segments[side]
        number = self._reviewer.focus[side]
        clusters = scene.sides[side]
        if side == TARGET and self._session.selection.lit:
            return result_layers.spotlight(segment, self._session.selection)
        if number is None:
            return None
        index = clusters.numbers.index(number)
        files = tuple(acquisition.file for acquisition in segment.acquisitions)
        return result_layers.lighting(
            (files, clusters, index), lambda window: clusters.indexes_at(segment, window) == index
        )

    def _click(self, side: int, pixel: Pixel, redrawing: bool) -> None:
        reviewer = self._reviewer
        scene = reviewer.scene
        if scene is None:
            return
        if side == TARGET and not redrawing:
            number = int(clusters_of(scene.extension).ids_at(point(*pixel))[0])
            reviewer.take_up(*(dispute for dispute in reviewer.disputes if dispute.cluster == number))
        else:
            index = int(scene.sides[side].indexes_at(scene.segments[side], point(*pixel))[0])
            reviewer.pick(side, scene.sides[side].numbers[index] if index >= 0 else None, redrawing)
