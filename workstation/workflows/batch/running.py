"""The coordinator of a batch, which alone writes the project."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import closing, contextmanager
from typing import Any

from workstation.core.errors import InputError, NotReadyError, ProjectError
from workstation.core.progress import CancelledError, tracked
from workstation.workflows.batch.dask_workers import DaskWorkers
from workstation.workflows.batch.local import LocalWorkers, usable_cores
from workstation.workflows.batch.outcomes import BatchOutcome, BatchStatus, failure
from workstation.workflows.batch.payloads import Delivery, pack, unpack, work_on
from workstation.workflows.batch.procedures import Request
from workstation.workflows.batch.tiles import is_large, run_by_blocks
from workstation.workflows.batch.workers import NoWorkersError, WorkerLostError, Workers, first_finished
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

MOST_WORKERS = 256
_ACTIVITY = "Running on the segments"


def run_batch(
    project: Project,
    procedure: str = "estimate",
    method: str | None = None,
    *,
    segments: Sequence[Segment | str] = (),
    sources: Sequence[Segment | str] = (),
    workers: int | None = None,
    scheduler: str | None = None,
    again: bool = False,
    on_outcome: Callable[[BatchOutcome], object] | None = None,
    **settings: Any,
) -> list[BatchOutcome]:
    """Run one procedure on many segments. A segment that fails does not stop the rest.

    Args:
        project: The project.
        procedure: "estimate", "classify", "cluster" or "extend".
        method: As for the function of the procedure's name.
        segments: The segments, or their names. By default, all but the `sources`.
        sources: The training segments to extend from.
        workers: The number of local processes, by default one for each core, or of tasks at a time on a cluster.
        scheduler: The address of a Dask cluster that is to do the work.
        again: Whether to redo a segment that has a fresh result with the same settings.
        on_outcome: A function that is called with each segment's outcome as soon as that is known.
        settings: Any other arguments of the function of the procedure's name.

    Returns:
        The outcome of each segment.
    """
    request = Request(procedure, method, settings, tuple(source.id for source in _named(project, sources)))
    request.check()
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"There cannot be {workers} workers.", f"Give 1 to {MOST_WORKERS}.")
    if project.is_read_only:
        raise ProjectError(f"The project {project.folder} is read-only.", "Copy it to a folder that can be written.")
    chosen = _named(project, segments) or [segment for segment in project.segments if segment.id not in request.sources]
    if not chosen:
        raise NotReadyError(f"The project {project.folder} has no segment to {procedure}.", "Import imagery first.")
    processes = min(workers or usable_cores(), len(chosen))
    pool = LocalWorkers(processes) if scheduler is None else DaskWorkers(scheduler, workers)
    with closing(pool):
        return _Batch(request, pool, on_outcome).run(chosen, again)


def _named(project: Project, segments: Sequence[Segment | str]) -> list[Segment]:
    listed = [segments] if isinstance(segments, str) else segments
    names = [segment if isinstance(segment, str) else segment.name for segment in listed]
    return list(dict.fromkeys(map(project.segment, names)))


class _Batch:
    def __init__(self, request: Request, workers: Workers, on_outcome: Callable[[BatchOutcome], object] | None) -> None:
        self._request = request
        self._workers = workers
        self._on_outcome = on_outcome
        self._outcomes: dict[Segment, BatchOutcome] = {}
        self._waiting: deque[Segment] = deque()
        self._in_flight: dict[Future[Delivery], Segment] = {}
        self._suspects: deque[Segment] = deque()
        self._large: deque[Segment] = deque()

    def run(self, segments: Sequence[Segment], again: bool) -> list[BatchOutcome]:
        for segment in tracked(segments, "Looking for finished segments"):
            with self._failing_alone(segment):
                if not again and self._request.is_done(segment):
                    self._settle(segment, BatchStatus.ALREADY_DONE)
                else:
                    (self._large if is_large(segment, self._request) else self._waiting).append(segment)
        for settled in tracked(range(len(self._outcomes), len(segments)), _ACTIVITY):
            while len(self._outcomes) <= settled:
                self._advance()
        return [self._outcomes[segment] for segment in segments]

    def _advance(self) -> None:
        if self._waiting and len(self._in_flight) < self._workers.capacity:
            self._send(self._waiting.popleft())
        elif self._in_flight:
            self._receive(may_retry=True)
        elif self._suspects:
            # Its worker may have died of a neighbour's task, or of the memory that they took together.
            self._send(self._suspects.popleft())
            if self._in_flight:
                self._receive(may_retry=False)
        else:
            segment = self._large.popleft()
            with self._failing_alone(segment):
                run_by_blocks(segment, self._request, self._workers if isinstance(self._workers, DaskWorkers) else None)
                self._settle(segment, BatchStatus.DONE)

    def _send(self, segment: Segment) -> None:
        with self._failing_alone(segment):
            self._in_flight[self._workers.submit(work_on, pack(segment, self._request))] = segment

    def _receive(self, *, may_retry: bool) -> None:
        future = first_finished(self._workers, self._in_flight, _ACTIVITY)
        segment = self._in_flight.pop(future)
        with self._failing_alone(segment):
            try:
                delivery = self._workers.result(future)
            except WorkerLostError:
                if not may_retry:
                    raise
                self._suspects.append(segment)
            else:
                unpack(segment, delivery)
                self._settle(segment, BatchStatus.DONE, delivery.notices)

    def _settle(self, segment: Segment, status: BatchStatus, notices: tuple[str, ...] = ()) -> None:
        cautions = self._request.cautions(segment)
        self._outcomes[segment] = BatchOutcome(segment.name, status, notices=notices, cautions=cautions)

    @contextmanager
    def _failing_alone(self, segment: Segment) -> Iterator[None]:
        """Make an error inside the segment's outcome, and pass on whichever outcome it then has."""
        try:
            yield
        except (CancelledError, NoWorkersError):
            raise
        except Exception as error:
            self._outcomes[segment] = failure(segment.name, error)
        if self._on_outcome and segment in self._outcomes:
            self._on_outcome(self._outcomes[segment])
