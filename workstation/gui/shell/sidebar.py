"""The segments, and the steps with how far each has come."""

from collections.abc import Callable

from PyQt6.QtCore import QModelIndex, QRect, QRectF, QSize, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QResizeEvent
from PyQt6.QtWidgets import QListWidget, QListWidgetItem, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from workstation.gui.commands import CommandTable
from workstation.gui.session import Session
from workstation.gui.steps.base import Status
from workstation.gui.steps.table import STEPS
from workstation.gui.theme import icon, theme
from workstation.gui.timers import pause_timer
from workstation.gui.views.locator import Locator
from workstation.gui.widgets.basics import column, label, plain_tip

_PAUSE_MILLISECONDS = 90
_FEW_SEGMENTS = 20
_STATUS_OF = {step.name: step.status for step in STEPS if step.status}
_Describer = Callable[[int], tuple[str, Status | None]]
"""Gives the name of a row's icon, and its status."""


class _Entry(QStyledItemDelegate):
    """A title over a line of status, with a ring that fills as the work gets done. Only rows in view are asked."""

    def __init__(self, parent: QWidget, describe: _Describer) -> None:
        super().__init__(parent)
        self._describe = describe

    def sizeHint(self, option: QStyleOptionViewItem, _: QModelIndex) -> QSize:
        return QSize(10, 2 * option.fontMetrics.height() + 12)

    def paint(self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        assert painter is not None
        look = theme()
        area = option.rect.adjusted(8, 6, -8, -6)
        metrics = option.fontMetrics
        icon_name, status = self._describe(index.row())
        painter.save()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if option.state & QStyle.StateFlag.State_Selected:
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(look.selected))
            painter.drawRoundedRect(QRectF(option.rect).adjusted(0, 1, 0, -1), 5, 5)
        if icon_name:
            icon(icon_name).paint(painter, QRect(area.left(), area.center().y() - 10, 22, 22))
            area.setLeft(area.left() + 30)
        if status:
            ring = QRectF(area.right() - 11, area.top() + 3, 11, 11)
            for colour, fraction in ((look.line, 1), (look.accent, status.fraction)):
                painter.setPen(QPen(QColor(colour), 2.4))
                painter.drawArc(ring, 90 * 16, round(-360 * 16 * fraction))
            painter.setPen(QColor(look.muted))
            words = metrics.elidedText(status.text, Qt.TextElideMode.ElideRight, area.width())
            painter.drawText(area, Qt.AlignmentFlag.AlignBottom, words)
        painter.setPen(QColor(look.text))
        title = metrics.elidedText(index.data(), Qt.TextElideMode.ElideMiddle, area.width() - 16)
        painter.drawText(area, Qt.AlignmentFlag.AlignTop, title)
        painter.restore()


class _Entries(QListWidget):
    def __init__(self, describe: _Describer, choose: Callable[[int], object]) -> None:
        super().__init__()
        self.setProperty("role", "navigation")
        self.setUniformItemSizes(True)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setItemDelegate(_Entry(self, describe))
        self.pressed.connect(lambda index: choose(index.row()))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """The locator appears below once a segment is open, and must not cover that segment's row."""
        super().resizeEvent(event)
        self.scrollTo(self.currentIndex())


class Sidebar(QWidget):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        self.steps = _Entries(self._describe_step, lambda row: commands.run(f"step {STEPS[row].name}"))
        self.steps.addItems([step.title for step in STEPS])
        self.steps.setFixedHeight(len(STEPS) * self.steps.sizeHintForRow(0) + 4)
        self.segments = _Entries(self._describe_segment, self._open)
        self._names: list[str] = []
        self._overall: dict[str, Status] = {}
        self.locator = Locator(session)
        parts = (label("Steps", "caption"), self.steps, label("Segments", "caption"), self.segments)
        self.setLayout(column(*parts, commands.button("import", "Import…"), self.locator, margin=8))
        # The statuses can wait until the next dot is drawn.
        self._later = pause_timer(self, _PAUSE_MILLISECONDS, self._repaint)
        self._later.timeout.connect(self._judge_overall)
        session.project_changed.connect(self._overall.clear)
        session.data_changed.connect(self._refresh)
        session.step_changed.connect(self._refresh)

    def _describe_step(self, row: int) -> tuple[str, Status | None]:
        step = STEPS[row]
        project = self._session.project
        segment = self._session.segment
        if step.overall and project:
            is_quick = len(project.segments) <= _FEW_SEGMENTS
            return step.name, step.overall(project) if is_quick else self._overall.get(step.name)
        return step.name, step.status(segment) if step.status and segment else None

    def _describe_segment(self, row: int) -> tuple[str, Status | None]:
        segments = self._session.project.segments if self._session.project else []
        if row >= len(segments):
            return "", None
        labelled, estimated = (_STATUS_OF[step](segments[row]) for step in ("label", "estimate"))
        is_done = estimated.fraction == 1 and labelled.fraction in (0, 1)
        return "", Status(1, "Estimated") if is_done else Status(0.9 * labelled.fraction, labelled.text)

    def _open(self, row: int) -> None:
        segment = self._session.require_project().segments[row]
        if segment is not self._session.segment:
            self._session.open_segment(segment)

    def _refresh(self) -> None:
        session = self._session
        segments = session.project.segments if session.project else []
        names = [segment.name for segment in segments]
        if names != self._names:
            self._names = names
            self.segments.clear()
            for name in names:
                QListWidgetItem(name, self.segments).setToolTip(plain_tip(name))
        if session.segment in segments:
            self.segments.setCurrentRow(segments.index(session.segment))
        self.steps.setCurrentRow(next((row for row, step in enumerate(STEPS) if step.name == session.step), 0))
        if not self._later.isActive():
            self._later.start()

    def _judge_overall(self) -> None:
        """The status of a step about the whole project reads every segment, which with hundreds takes seconds."""

        def land(statuses: dict[str, Status]) -> None:
            self._overall.update(statuses)
            self._repaint()

        project = self._session.project
        if project and self._session.segment and len(project.segments) > _FEW_SEGMENTS:
            self._session.jobs.start(
                "overall status",
                lambda: {step.name: step.overall(project) for step in STEPS if step.overall},
                land,
                background=True,
            )

    def _repaint(self) -> None:
        for entries in (self.steps, self.segments):
            viewport = entries.viewport()
            if viewport:
                viewport.update()
