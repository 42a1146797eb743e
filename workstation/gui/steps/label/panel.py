"""The panel of the Label step."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QTabWidget

from workstation.gui.commands import Command, CommandTable, needs_dots, needs_truth
from workstation.gui.season_reader import NEXT_DOTS
from workstation.gui.session import Session
from workstation.gui.steps.base import StepPanel
from workstation.gui.steps.class_keys import ClassKeys
from workstation.gui.steps.label.dot_editor import DotEditor, needs_dot
from workstation.gui.steps.label.dot_forms import DotTableDialog, DrawDialog, DrawForm
from workstation.gui.steps.label.dot_table import DotTable
from workstation.gui.steps.label.interviewer import Interviewer
from workstation.gui.steps.label.list_commands import list_commands
from workstation.gui.steps.label.look_alikes import LookAlikes
from workstation.gui.steps.label.questions_tab import QuestionsTab
from workstation.gui.steps.label.running_tab import RunningTab
from workstation.gui.steps.legend_starter import LegendStarter
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import STRETCH, column, holder, label, native_keys, note, row
from workstation.gui.widgets.meter import Meter
from workstation.workflows import results
from workstation.workflows.clusters.clustering import cluster
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.labels.dots import pick_dot, remove_dots
from workstation.workflows.labels.editing import label_from_truth
from workstation.workflows.labels.standing import decided_dots
from workstation.workflows.labels.tables import label_from_table
from workstation.workflows.own_map.state import own_map_of
from workstation.workflows.project.records import PICKED
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.review import ReviewQueue, review
from workstation.workflows.results import Kind

_MOST_PIXELS_CLUSTERED_UNASKED = 1_000_000
_INTRODUCTION = (
    "Dots are sample pixels. You give each a class from what the imagery and the plots show, and the estimate rests "
    "on your labels. Forty give a first estimate, and a hundred take about ten minutes. You can add more later.\n\n"
    "In this false colour, growing crops are red, and bare or ripe fields are blue-green."
)
_WITHOUT_IMAGERY = (
    "Dots are sample pixels, whose true classes show how good your map is. Plan the sample to see how many you need. "
    "You can then label them from imagery, in the field, or in another program."
)
_HOW_TO_LABEL = "Do not label from the map itself. Add imagery, or export the dots and read their labels back."


def _needs_dots_and_truth(session: Session) -> str | None:
    return needs_dots(session) or needs_truth(session)


def _needs_picked_dot(session: Session) -> str | None:
    return None if session.dot and session.dot.design == PICKED else "Only a dot picked by hand can be removed alone."


class LabelPanel(StepPanel):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__(session, commands)
        self.draw_form = DrawForm(session)
        self.dots = DotTable(session)
        self._add_navigation()
        self.interviewer = Interviewer(session)
        self.interviewer.reviewed.connect(self.dots.set_review)
        self.editor = DotEditor(session, commands, self.dots, self.interviewer)
        commands.add(*list_commands(self, session, self._show_queue))
        self.questions = QuestionsTab(session, commands, self.interviewer, self.editor.decide)
        self._add_sources()
        self.own_plot = self.look_alikes = LookAlikes(session, self.interviewer)
        self._add_look_alikes()
        self._title = label(role="heading")
        self._count = label(role="muted")
        self._progress = Meter()
        self._starter = LegendStarter(session, commands)
        self._finished = commands.button("step estimate", "All labelled. Next: the estimate", primary=True)
        header = row(
            self._title,
            STRETCH,
            self._count,
            commands.tool_button("previous dot"),
            commands.tool_button("next dot"),
            spacing=2,
        )
        footer = row(
            commands.button("add dots"),
            commands.button("review queue", "Review"),
            commands.button("edit legend", "Legend…"),
        )
        self.tabs = QTabWidget()
        self.tabs.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.tabs.addTab(self.questions, "Questions")
        self.tabs.addTab(holder(column(self.dots, footer)), "Dots")
        self.running = RunningTab(session)
        self.tabs.addTab(self.running, "Estimate")
        self.running.titled.connect(partial(self.tabs.setTabText, self.tabs.count() - 1))
        self.dots.setContentsMargins(0, 6, 0, 0)
        adding = row(commands.button("fetch"), commands.button("import", "Import imagery…"))
        elsewhere = row(
            commands.button("export dots", "Export dots…"), commands.button("labels from table", "Read labels…")
        )
        self._other_evidence = holder(column(note(_HOW_TO_LABEL), adding, elsewhere))
        working = (self._other_evidence, self._starter, self.editor, self._finished, self.tabs)
        self._working = holder(column(header, self._progress, *working, spacing=5))
        self._introduction = note()
        beginning = (
            label("Draw dots", "heading"),
            self._introduction,
            self.draw_form,
            commands.button("draw dots", primary=True),
        )
        self._planning = commands.button("plan sample")
        self._beginning = holder(
            column(*beginning, self._planning, commands.button("dots from table"), STRETCH, spacing=8)
        )
        self.setLayout(column(self._beginning, self._working))
        self._keys = ClassKeys(commands, "label", self.editor.give_class, needs_dot)
        self._clustered: set[int] = set()
        session.project_changed.connect(self._clustered.clear)
        session.project_changed.connect(self.draw_form.suggest_count)
        session.segment_changed.connect(self.draw_form.suggest_design)

    @property
    def uses_own_plot(self) -> bool:
        is_wanted = self.session.display.look_alikes and "ellipses" not in self.session.attention.evidence
        return is_wanted and self.interviewer.shows_proposals and self.session.dot is not None

    def enter(self, segment: Segment) -> None:
        questions = self.tabs.indexOf(self.questions)
        was_hidden = not self.tabs.isTabVisible(questions)
        self.tabs.setTabVisible(questions, bool(segment.acquisitions))
        if was_hidden and segment.acquisitions:
            self.tabs.setCurrentIndex(questions)
        self.dots.refresh()
        if self.session.dot is None and self.dots.rows:
            self.session.select(dot=self.dots.next_unlabelled() or self.dots.rows[0].dot.id)

    def arrange_views(self, segment: Segment) -> None:
        # A map in view would sway the labels that are meant to correct it.
        self.session.show(overlay="", dots=True)
        self.session.select(dot=self.session.selection.dot, clusters=(), lasso=None, fields=())

    def refresh(self, segment: Segment) -> None:
        dot = self.session.dot
        legend = segment.project.legend
        total = len(segment.dots)
        done = len(decided_dots(segment, visible=True))
        self._beginning.setVisible(not total)
        self._introduction.setText(_INTRODUCTION if segment.acquisitions else _WITHOUT_IMAGERY)
        self._other_evidence.setVisible(not segment.acquisitions and done < total)
        self._planning.setVisible(own_map_of(segment) is not None)
        self._working.setVisible(bool(total))
        self._title.setText(f"Dot {dot.id}" if dot else "No dot selected")
        self._count.setText(f"{done} of {total} labelled ")
        self._progress.set_fraction(done / max(total, 1))
        self._starter.setVisible(not len(legend))
        self.editor.setVisible(bool(len(legend)))
        self._finished.setVisible(done == total)
        self.editor.refresh(segment)
        self.dots.refresh()
        self._keys.bind(legend)  # Before the answers, which take only the keys that are left.
        self.interviewer.refresh(segment)
        self.running.refresh(segment)
        self._cluster_for_the_plot(segment)

    def click(self, segment: Segment, pixel: Pixel, modifiers: Qt.KeyboardModifier) -> None:
        if modifiers & Qt.KeyboardModifier.ControlModifier and self.session.attempt(lambda: pick_dot(segment, *pixel)):
            self.session.select(dot=segment.dots[-1].id)

    def _add_navigation(self) -> None:
        command = partial(Command, menu="Label", section="move", step="label", obstacle=needs_dots, repeats=True)
        self.commands.add(
            command(
                "previous dot",
                "Previous dot",
                lambda: self._go(self.dots.neighbour(-1)),
                keys=("Left", "Up"),
                icon="previous",
            ),
            command(
                "next dot", "Next dot", lambda: self._go(self.dots.neighbour(1)), keys=("Right", "Down"), icon="next"
            ),
            command(
                "next unlabelled",
                "Next unlabelled dot",
                lambda: self._go(self.dots.next_unlabelled()),
                keys=("Shift+Right",),
            ),
            command("other tab", "Next tab", self._next_tab, keys=("Shift+T",), repeats=False),
        )

    def _next_tab(self) -> None:
        shown = [index for index in range(self.tabs.count()) if self.tabs.isTabVisible(index)]
        later = [index for index in shown if index > self.tabs.currentIndex()]
        self.tabs.setCurrentIndex((later or shown)[0])

    def _add_look_alikes(self) -> None:
        session = self.session
        self.commands.add(
            Command(
                "look-alikes",
                "Look-alikes in place of the clusters",
                lambda: session.show(look_alikes=not session.display.look_alikes),
                "Label",
                "move",
                ("Ctrl+D",),
                tip="The labelled dots that are most like this one, wherever it has a proposal.",
                step="label",
                checked=lambda: session.display.look_alikes,
            )
        )
        for signal in (self.interviewer.changed, session.display_changed, session.attention_changed):
            signal.connect(self._look_ahead)
        session.step_changed.connect(self._look_ahead)

    def _look_ahead(self) -> None:
        """Show the look-alikes, and have the next dots read."""
        segment = self.session.segment
        is_open = self.session.step == "label" and segment is not None and bool(segment.acquisitions)
        # The first dot's questions come before any reading ahead.
        upcoming = self.dots.upcoming() if is_open and self.interviewer.interview else []
        soon = [(segment, dot) for dot in upcoming if segment and dot.segment == segment.id]
        self.session.seasons.want(NEXT_DOTS, soon=soon)
        self.interviewer.expect(soon[0][1].id if soon else None)
        self.look_alikes.refresh([dot for _, dot in soon], is_shown=is_open and self.uses_own_plot)
        self.centre_changed.emit()

    def _add_sources(self) -> None:
        session = self.session
        command = partial(Command, menu="Label", section="sources")
        self.commands.add(
            Command("draw dots", "Draw dots", self.draw_form.draw),
            command(
                "add dots",
                "Add dots…",
                lambda: DrawDialog(self, session).open(),
                tip=native_keys("Ctrl+click in the imagery adds one training dot."),
            ),
            command("dots from table", "Dots from a table…", lambda: DotTableDialog(self, session).open()),
            command(
                "labels from table",
                "Labels from a table…",
                self._label_from_table,
                obstacle=needs_dots,
                tip="A table of id and label.",
            ),
            command(
                "labels from truth",
                "Label from truth",
                lambda: session.run("Labeling", label_from_truth),
                obstacle=_needs_dots_and_truth,
            ),
            command(
                "remove dot", "Remove this dot", lambda: self._remove(only_selected=True), obstacle=_needs_picked_dot
            ),
            command(
                "remove dots",
                "Remove all dots",
                lambda: self._remove(only_selected=False),
                obstacle=needs_dots,
                tip="With their labels. Undo brings them back.",
            ),
        )

    def _cluster_for_the_plot(self, segment: Segment) -> None:
        """The ellipses help in labeling, so they are found unasked: once, and only where that is quick."""
        small = segment.acquisitions and segment.grid.height * segment.grid.width <= _MOST_PIXELS_CLUSTERED_UNASKED
        if segment.dots and small and segment.id not in self._clustered and not results.latest(segment, Kind.CLUSTERS):
            self._clustered.add(segment.id)
            self.session.jobs.start(("first clusters", segment.id), lambda: cluster(segment), title="Finding clusters")

    def _show_queue(self) -> None:
        def show(found: ReviewQueue) -> None:
            self.dots.show_queue(found)
            self.session.noticed.emit(["The keys now follow the queue: flagged labels, then the least certain dots."])

        self.session.go_to("label")
        self.session.run("Reviewing", lambda segment: review(Interview.of(segment)), show)

    def _go(self, dot: int | None) -> None:
        if dot is not None:
            self.session.select(dot=dot)

    def _label_from_table(self) -> None:
        path = files.ask_file(self, "Labels", files.TABLES)
        if path:
            self.session.run("Labeling", lambda segment: label_from_table(segment, path))

    def _remove(self, *, only_selected: bool) -> None:
        segment = self.session.require_segment()
        selected = self.session.dot
        ids = [selected.id] if only_selected and selected else [dot.id for dot in segment.dots]
        self.session.attempt(lambda: remove_dots(segment, ids))
        self.session.select(dot=None)
