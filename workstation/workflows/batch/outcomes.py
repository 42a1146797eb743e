"""How each segment of a batch fared."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from workstation.core.errors import WorkstationError
from workstation.core.listing import Listing
from workstation.core.options import Option, spelled_out
from workstation.formats.error_log import error_details, error_summary, log_error


class BatchStatus(StrEnum):
    """What became of one segment of a batch."""

    DONE = "done"
    ALREADY_DONE = "already done"
    FAILED = "failed"


@dataclass(frozen=True)
class BatchOutcome:
    """What became of one segment of a batch, and why.

    Attributes:
        segment: The segment's name.
        status: Whether it was done, had been done already, or failed.
        cause, remedy: Why it failed and what to do about that, or None.
        notices: What its work had to say on the way.
        cautions: Those of its estimate, whether that was made now or before.
    """

    segment: str
    status: BatchStatus
    cause: str | None = None
    remedy: str | None = None
    notices: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()


def failure(segment: str, error: Exception) -> BatchOutcome:
    if isinstance(error, WorkstationError):
        return BatchOutcome(segment, BatchStatus.FAILED, error.cause, error.remedy)
    summary = error_summary(error)
    log = log_error(error_details(error))
    remedy = f"The details are in {log}." if log else "Run this segment on its own to see the details."
    return BatchOutcome(segment, BatchStatus.FAILED, f"An unexpected error occurred ({summary}).", remedy)


def with_option_names(outcome: BatchOutcome, name_of: Callable[[Option], str | None]) -> BatchOutcome:
    """The outcome with a front's names for the options that its remedy and its notices point to."""
    notices = tuple(spelled_out(notice, name_of) for notice in outcome.notices)
    return replace(outcome, remedy=outcome.remedy and spelled_out(outcome.remedy, name_of), notices=notices)


def _remarks(outcome: BatchOutcome) -> str:
    return " ".join(filter(None, [outcome.cause, outcome.remedy, *outcome.cautions, *outcome.notices]))


def outcomes_listing(outcomes: Sequence[BatchOutcome]) -> Listing:
    rows = [(outcome.segment, outcome.status.value, _remarks(outcome)) for outcome in outcomes]
    counts = Counter(outcome.status for outcome in outcomes)
    tally = ", ".join(f"{counts[status]} {status}" for status in BatchStatus if counts[status])
    cautioned = sum(bool(outcome.cautions) for outcome in outcomes)
    tally += f"; {cautioned} with cautions" if cautioned else ""
    return Listing("Segments", ["segment", "outcome", "remarks"], rows, f"{tally}." if tally else "")
