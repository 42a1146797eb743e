"""What to do after an estimate: label the remaining dots, or turn to a segment that has none."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from workstation.core.words import counted
from workstation.gui.session import Session
from workstation.gui.widgets.basics import column, note, push_button
from workstation.workflows import results
from workstation.workflows.labels.standing import decided_dots
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_ABOUT_DEMO = "This county is simulated, and {} was worked through as an example. Now try a segment yourself."


def _first_unworked(segment: Segment) -> Segment | None:
    """The first other segment without an estimate."""
    others = (other for other in segment.project.segments if other is not segment)
    return next((other for other in others if results.latest(other, Kind.ESTIMATE) is None), None)


class Onward(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self._next: Segment | None = None
        self._about = note()
        self.button = push_button("", self._go, primary=True)
        self.setLayout(column(self._about, self.button))

    def refresh(self, segment: Segment) -> None:
        project = segment.project
        left = len(segment.dots) - len(decided_dots(segment, visible=True))
        self._next = segment if left or not segment.dots else _first_unworked(segment)
        self.setVisible(self._next is not None)
        if self._next is segment:
            self.button.setText(
                f"Label the remaining {counted(left, 'dot')}" if left else "Label dots, for an interval"
            )
        elif self._next:
            name = self.fontMetrics().elidedText(self._next.name, Qt.TextElideMode.ElideMiddle, 170)
            self.button.setText(f"Next: label {name.replace('&', '&&')}")
        is_example = bool(project.recall("demo")) and segment is project.segments[0] and self._next is not segment
        self._about.setText(_ABOUT_DEMO.format(segment.name))
        self._about.setVisible(is_example)

    def _go(self) -> None:
        session = self._session
        following = self._next
        if following is not session.segment:
            session.open_segment(following)
        session.go_to("label")
