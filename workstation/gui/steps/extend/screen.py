"""The review screen: both segments and the extended map, over the plots."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSplitter

from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.steps.extend.plots import PairPlot, PairTrajectories, RegressionPlot
from workstation.gui.steps.extend.reviewer import SIDE_COLOURS, TARGET, TRAINING, Reviewer, Scene
from workstation.gui.views import result_layers
from workstation.gui.views.image_view import date_text
from workstation.gui.views.layers import film
from workstation.gui.views.pictures import PictureSource
from workstation.gui.views.side_view import SideView
from workstation.gui.widgets.basics import column, holder, row
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.segment import point
from workstation.workflows.results import is_extended


class ReviewScreen(QSplitter):
    def __init__(self, session: Session, reviewer: Reviewer) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._session, self._reviewer = session, reviewer
        self.views = SideView(session, Camera(self)), SideView(session, Camera(self))
        self.map = SideView(session, self.views[TARGET].camera)
        self.pairs = PairPlot(reviewer)
        self.trajectories = PairTrajectories(reviewer)
        self.regression = RegressionPlot(reviewer)
        plots = row(self.pairs, column(self.trajectories, self.regression, spacing=0), spacing=1)
        plots.setStretch(0, 4)
        plots.setStretch(1, 3)
        self.addWidget(holder(row(*self.views, self.map, spacing=3)))
        self.addWidget(holder(plots))
        self.setSizes([3000, 3900])
        self.setHandleWidth(1)
        self.setChildrenCollapsible(False)
        for side, view in ((TRAINING, self.views[TRAINING]), (TARGET, self.views[TARGET]), (TARGET, self.map)):
            view.clicked.connect(partial(self._click, side))
        for signal in (reviewer.changed, reviewer.tallied, session.selection_changed, session.display_changed):
            signal.connect(self._refresh)

    def _refresh(self) -> None:
        scene, segment = self._reviewer.scene, self._session.segment
        if (
            scene is None
            or segment is not scene.transfer.target
            or any(date not in it.dates for it, date in zip(scene.segments, scene.dates, strict=True))
        ):
            return
        for side, (view, shown, date) in enumerate(zip(self.views, scene.segments, scene.dates, strict=True)):
            if view.camera.grid is not shown.grid:
                view.camera.frame(shown.grid)
            sources = film(shown, date, self._session.display.colouring), self._spotlight(scene, side)
            view.present(f"{shown.name} · {date_text(date)}", sources, colour=SIDE_COLOURS[side])
        if is_extended(segment) and (layer := result_layers.classes(segment)):
            self.map.present("Extended map", (layer.source, None), layer.key)
        else:
            self.map.present("The class map is not from this match")

    def _spotlight(self, scene: Scene, side: int) -> PictureSource | None:
        segment, number = scene.segments[side], self._reviewer.focus[side]
        clusters = (scene.transfer.link.training, scene.transfer.link.target)[side]
        if side == TARGET and self._session.selection.lit:
            return result_layers.spotlight(segment, self._session.selection)
        if number is None:
            return None
        index, files = clusters.numbers.index(number), tuple(it.file for it in segment.acquisitions)
        return result_layers.lighting(
            (files, clusters, index), lambda window: clusters.indexes_at(segment, window) == index
        )

    def _click(self, side: int, pixel: Pixel, redrawing: bool) -> None:
        if scene := self._reviewer.scene:
            clusters = (scene.transfer.link.training, scene.transfer.link.target)[side]
            index = int(clusters.indexes_at(scene.segments[side], point(*pixel))[0])
            self._reviewer.pick(side, clusters.numbers[index] if index >= 0 else None, redrawing)
