"""Where the analyst is in the selected dot's questionnaire."""

from functools import partial

from PyQt6.QtCore import QObject, pyqtSignal

from workstation.core.labeling.path import Path, PathStep, Slot
from workstation.gui.session import Session
from workstation.gui.timers import pause_timer
from workstation.gui.widgets.stamps import spare_time_timer
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.questionnaire.proposals import Proposals, dot_features
from workstation.workflows.questionnaire.review import ReviewQueue, review

_PAUSE_MILLISECONDS = 300
INTERVIEW_JOB = "interview"


def _untaught(segment: Segment) -> Interview:
    return Interview.measured(segment).for_analyst()


def _taught(segment: Segment) -> Interview:
    """The dots are described before any has a label, so that the first label counts at once."""
    dot_features(segment)
    return Interview.of(segment)


class Interviewer(QObject):
    """`cursor` is the question in hand. On a new dot that is the first one open, or None if the path is whole.

    Until the analyst is `engaged`, by moving or answering, the question leaves the views and the focus alone.
    """

    changed = pyqtSignal()
    reviewed = pyqtSignal(ReviewQueue)

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._session = session
        self.interview: Interview | None = None
        self.path = Path()
        self.cursor: Slot | None = None
        self.engaged = False
        self._walked: object = None
        self._prepared: tuple[object, ...] | None = None
        # Every label changes the review, but it can wait for a pause in the typing.
        self._pause = pause_timer(self, _PAUSE_MILLISECONDS, self._review)
        self._expected: int | None = None
        self._ahead = spare_time_timer(self, self._walk_ahead)
        session.segment_changed.connect(self._forget)

    @property
    def step(self) -> PathStep | None:
        return next((step for step in self.path.steps if self.cursor in step.answers), None)

    @property
    def slots(self) -> list[Slot]:
        return list(dict.fromkeys(slot for _, slot in self.path.slots()))

    @property
    def shows_proposals(self) -> bool:
        interview = self.interview
        return bool(
            interview and interview.proposals and interview.follows_proposals and not self._session.habits.blind
        )

    def proposals_for(self, dot: int) -> Proposals | None:
        """The proposals, if the analyst is shown one for this dot."""
        proposals = self.interview.proposals if self.interview and self.shows_proposals else None
        return proposals if proposals and dot in proposals.rows and proposals.likeliest(dot) else None

    def refresh(self, segment: Segment) -> None:
        """Walk the path at once with the proposals in hand, and again if a job brings newer ones.

        A job that is under way is left to finish, so that quick labeling cannot keep every one from landing.
        """
        state = segment, segment.project.revision, segment.project.analyst, self._session.habits
        is_new_analyst = self._prepared is not None and state[2:] != self._prepared[2:]
        if is_new_analyst:
            self._forget()
        is_due = state != self._prepared and not self._session.jobs.is_running(INTERVIEW_JOB)
        if is_due and segment.dots and segment.acquisitions:
            self._prepared = state
            is_first = self.interview is None
            work = partial(_untaught if is_first else _taught, segment)
            self._session.jobs.start(
                INTERVIEW_JOB, work, partial(self._land, is_first=is_first), background=not is_first
            )
        self._walk()

    def expect(self, dot: int | None) -> None:
        """Have the path and the reasons of the dot that is likely to come next ready."""
        self._expected = dot
        self._ahead.start()

    def go_to(self, slot: Slot | None) -> None:
        self.cursor = slot
        self.engaged = slot is not None
        self.changed.emit()

    def move(self, direction: int) -> None:
        """Step along the path; past its last question lies the outcome. From there, Down starts at the dot's first."""
        slots = self.slots
        if self.cursor in slots:
            index = slots.index(self.cursor) + direction
            self.go_to(slots[max(index, 0)] if index < len(slots) else self.path.open_slot)
        elif slots:
            about_dot = [slot for step, slot in self.path.slots() if step.question.scope == "dot"] or slots
            self.go_to(about_dot[0] if direction > 0 else slots[-1])

    def move_past(self, slot: Slot) -> None:
        self.cursor = slot
        self.move(1)

    def _land(self, interview: Interview, *, is_first: bool) -> None:
        earlier = self.interview
        if earlier is None or interview.dots is not earlier.dots or interview.name != earlier.name:
            self._walked = None
        self.interview = interview.withholding(interview.dots) if self._session.habits.blind else interview
        if is_first:
            self._prepared = None
        self.refresh(interview.segment)
        self._pause.start()

    def _review(self) -> None:
        interview = self.interview
        if interview:
            self._session.jobs.start("label review", lambda: review(interview), self.reviewed.emit, background=True)

    def _walk(self) -> None:
        interview = self.interview
        dot = self._session.selection.dot
        self.path = interview.path(dot) if interview and dot and dot in interview.dots else Path()
        # Proposals that land late may close a question at which the analyst never chose to stop.
        if dot != self._walked or not self.engaged or self.step is None:
            self.cursor = self.path.open_slot
            self.engaged = self.engaged and dot == self._walked
        self._walked = dot
        self.changed.emit()

    def _walk_ahead(self) -> None:
        dot = self._expected
        if self.interview and dot in self.interview.dots:
            self.interview.path(dot)
            proposals = self.proposals_for(dot)
            if proposals:
                proposals.reasons(dot, proposals.likeliest(dot) or "")

    def _forget(self) -> None:
        self._session.jobs.cancel(INTERVIEW_JOB)
        self.interview = self._prepared = self._walked = None
        self.path = Path()
        self.cursor = None
        self.reviewed.emit(ReviewQueue({}, []))
