"""Which dates the analysts' answers are about."""

import datetime

from workstation.store.records import Sheet
from workstation.workflows.project.derived import derived, view
from workstation.workflows.project.segment import Segment


@view("answered-dates", "answers")
def has_answers_about(segment: Segment, *dates: str) -> bool:
    """Whether each of the ISO `dates` has some answer about it."""
    return _answered_dates(segment) >= set(map(datetime.date.fromisoformat, dates))


@derived()
def _answered_dates(segment: Segment) -> set[datetime.date | None]:
    return {answer.slot.date for sheet in segment.rows(Sheet) for answer in sheet.answers}
