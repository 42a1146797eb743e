"""An open project: the sidebar, the imagery over the plots, and the current step's panel."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QScrollArea, QStackedWidget, QWidget

from workstation.gui.backdrop.backdrop import Backdrop
from workstation.gui.backdrop.commands import backdrop_commands
from workstation.gui.commands import Command, CommandTable, needs_project
from workstation.gui.session import Session
from workstation.gui.shell.exports import export_commands
from workstation.gui.shell.history import history_commands
from workstation.gui.shell.legend_editor import LegendEditor
from workstation.gui.shell.readout import Readout
from workstation.gui.shell.sidebar import Sidebar
from workstation.gui.shell.tool_bar import ToolBar
from workstation.gui.steps.base import StepPanel
from workstation.gui.steps.table import STEPS
from workstation.gui.views.colour_commands import colour_commands
from workstation.gui.views.commands import view_commands
from workstation.gui.views.date_strip import DateStrip
from workstation.gui.views.ellipse_plot import EllipsePlot
from workstation.gui.views.probe import Probe
from workstation.gui.views.trajectory_plot import TrajectoryPlot
from workstation.gui.views.view_grid import ViewGrid
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, holder, note
from workstation.gui.widgets.splitter import Splitter
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.project.segment import Segment

_SIDEBAR_WIDTH = 176
_PANEL_WIDTH = 330
_PLOT_STEP = 40
_NO_SEGMENT = "A segment is an area with its images through one season. Get some, or drop your own here."
_NO_IMAGERY = "This step works on imagery, and the segment has only a map. Its estimate needs none."


class Workspace(QWidget):
    def __init__(self, session: Session, commands: CommandTable, parent: QWidget) -> None:
        super().__init__(parent)
        commands.add(
            *export_commands(self, session),
            *history_commands(session),
            *colour_commands(self, session),
            *view_commands(session, lambda: self.panel.zoomables),
        )
        self.probe = probe = Probe(session)
        self.readout = Readout(session, probe)
        self._session = session
        self._refreshed: object = None
        self.date_strip = DateStrip(session, probe)
        self.backdrop = Backdrop(session)
        self.grid = ViewGrid(session, self.backdrop)
        commands.add(*self.grid.commands(), *backdrop_commands(self, session, self.backdrop))
        self.grid.rearranged.connect(commands.refresh)
        self.backdrop.switched.connect(commands.refresh)
        self.trajectory = TrajectoryPlot(session, probe, [commands.action("smoothed line"), commands.action("spread")])
        self.ellipses = EllipsePlot(session, probe)
        self._side_plots = QStackedWidget()
        self._side_plots.addWidget(self.ellipses)
        self._plots = Splitter(Qt.Orientation.Horizontal, (self.trajectory, 3), (self._side_plots, 2))
        self._add_commands(commands)
        self.panels = {step.name: step.panel(session, commands) for step in STEPS}
        self.tool_bar = ToolBar(session, commands)
        self.sidebar = Sidebar(session, commands)
        self.banner = Banner(closable=True)

        sources = commands.button("fetch", primary=True), commands.button("import"), commands.button("load map")
        self._no_segment = holder(column(note(_NO_SEGMENT), *sources, STRETCH))
        self._no_imagery = holder(
            column(note(_NO_IMAGERY), commands.button("fetch"), commands.button("import"), STRETCH)
        )
        self._centres = QStackedWidget()
        imagery = holder(column(self.date_strip, self.grid, spacing=0))
        self._centre = Splitter(Qt.Orientation.Vertical, (imagery, 3), (self._plots, 1))
        self._lay_out()
        self._follow_session()

    def _lay_out(self) -> None:
        scroller = QScrollArea()
        scroller.setWidgetResizable(True)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        panels = column(margin=10)
        scroller.setWidget(holder(panels))
        notices = column(self.banner)
        notices.setContentsMargins(6, 0, 6, 0)
        side = holder(column(scroller, notices, spacing=0))
        side.setMinimumWidth(_PANEL_WIDTH - 20)
        columns = Splitter(Qt.Orientation.Horizontal, (self.sidebar, 0), (self._centres, 1), (side, 0))
        columns.arrange("columns", (_SIDEBAR_WIDTH, 852, _PANEL_WIDTH), in_proportion=False)
        self.setLayout(column(columns))
        # The large parts go in last, since every new parent styles all their widgets again.
        self._centres.addWidget(self._centre)
        for panel in self.panels.values():
            panel.centre_changed.connect(self._choose_centre)
            if panel.own_centre is not None:
                self._centres.addWidget(panel.own_centre)
            if panel.own_plot is not None:
                self._side_plots.addWidget(panel.own_plot)
        for page in (*self.panels.values(), self._no_segment, self._no_imagery):
            panels.addWidget(page)
        self._size_plots()

    def _follow_session(self) -> None:
        session = self._session
        session.failed.connect(self.banner.problem)
        session.noticed.connect(self._show_notices)
        session.acting.connect(self.banner.clear)
        session.project_changed.connect(self.banner.clear)
        session.step_changed.connect(self._arrange_views)
        session.step_changed.connect(self._enter)
        session.views_unarranged.connect(self._arrange_views)
        session.segment_changed.connect(self._enter)
        session.data_changed.connect(self._refresh)
        session.selection_changed.connect(self._refresh)
        session.pixel_clicked.connect(self._click)

    @property
    def panel(self) -> StepPanel:
        return self.panels.get(self._session.step) or self.panels[STEPS[0].name]

    @property
    def _lacks_imagery(self) -> bool:
        return self._session.segment is not None and not self._session.segment.acquisitions

    @property
    def _segment(self) -> Segment | None:
        """The open segment, if the present step can work on it."""
        return None if self._lacks_imagery and self.panel.needs_imagery else self._session.segment

    def _add_commands(self, commands: CommandTable) -> None:
        session = self._session
        for number, step in enumerate(STEPS, start=1):
            go = partial(session.go_to, step.name)
            commands.add(
                Command(
                    f"step {step.name}",
                    step.title,
                    go,
                    "Go",
                    keys=(f"Ctrl+{number}",),
                    icon=step.name,
                    obstacle=needs_project,
                )
            )
        plots = partial(Command, menu="View", section="views", repeats=True)
        commands.add(
            Command(
                "edit legend",
                "Edit the legend…",
                lambda: LegendEditor(self, session).open(),
                "Edit",
                "project",
                ("Ctrl+L",),
                "legend",
                obstacle=needs_project,
            ),
            Command("previous segment", "Previous segment", lambda: self._turn(-1), "Go", "segments", ("Ctrl+PgUp",)),
            Command("next segment", "Next segment", lambda: self._turn(1), "Go", "segments", ("Ctrl+PgDown",)),
            Command(
                "show plots",
                "Show plots",
                lambda: self._plots.setHidden(not self._plots.isHidden()),
                "View",
                "layers",
                ("Shift+P",),
                "plots",
                checked=lambda: not self._plots.isHidden(),
            ),
            plots("taller plots", "Taller plots", lambda: self._centre.grow_last(_PLOT_STEP), keys=("Ctrl+Up",)),
            plots("lower plots", "Lower plots", lambda: self._centre.grow_last(-_PLOT_STEP), keys=("Ctrl+Down",)),
            Command(
                "back to imagery",
                "Back to the imagery",
                self._escape,
                keys=("Esc",),
                tip="Leaves a text field, or an enlarged view, or lets go of clusters or a lasso.",
            ),
        )

    def _show_notices(self, notices: list[str]) -> None:
        self.banner.notices([notice for notice in notices if notice not in self.panel.told])

    def _turn(self, direction: int) -> None:
        segments = self._session.require_project().segments
        present = segments.index(self._session.require_segment())
        self._session.open_segment(segments[(present + direction) % len(segments)])

    def _escape(self) -> None:
        self._focus_centre()
        self.grid.shrink()
        self.panel.let_go()
        self._session.select(clusters=(), lasso=None)

    def _choose_centre(self) -> None:
        self._centres.setCurrentWidget(self.panel.own_centre if self.panel.uses_own_centre else self._centre)
        self._side_plots.setCurrentWidget(self.panel.own_plot if self.panel.uses_own_plot else self.ellipses)

    def _focus_centre(self) -> None:
        (self._centres if self.panel.uses_own_centre else self.grid).setFocus()

    def _size_plots(self) -> None:
        """Steps that ask for the same sizes share what the analyst makes of them."""
        height, width = self.panel.plot_sizes
        self._centre.arrange(f"plots {height} high", (660 - height, height))
        self._plots.arrange(f"ellipses {width} wide", (860 - width, width))

    def _arrange_views(self) -> None:
        self._size_plots()
        segment = self._segment
        if segment:
            self.panel.arrange_views(segment)

    def _enter(self) -> None:
        segment = self._segment
        self._refreshed = None
        # The others are hidden first, so that two never ask for room together.
        for panel in sorted(self.panels.values(), key=lambda panel: panel is self.panel):
            panel.setVisible(panel is self.panel and (segment is not None or not panel.needs_segment))
        is_empty = not (self._session.project and self._session.project.segments)
        self._no_segment.setVisible(is_empty and self.panel.needs_segment)
        self._no_imagery.setVisible(self._lacks_imagery and self.panel.needs_imagery)
        for part in (self.trajectory, self._side_plots):
            part.setHidden(is_empty or self._lacks_imagery)
        self.date_strip.setHidden(self._lacks_imagery)
        self._choose_centre()
        if segment:
            self._focus_centre()
            self.panel.enter(segment)
            self.panel.refresh(segment)

    def _refresh(self) -> None:
        session = self._session
        segment = self._segment
        if segment:
            # A label changes the data and the selection at once, which is worth one refresh.
            state = segment, segment.project.revision, segment.project.analyst, session.habits, session.selection
            if state != self._refreshed:
                self._refreshed = state
                self.panel.refresh(segment)

    def _click(self, pixel: Pixel, modifiers: Qt.KeyboardModifier) -> None:
        if self._segment:
            self.panel.click(self._segment, pixel, modifiers)
