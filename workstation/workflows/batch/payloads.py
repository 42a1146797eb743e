"""A segment's way to a worker that cannot see the project, and the way of its results back."""

from collections.abc import Sequence
from dataclasses import dataclass

from workstation.core.arrays import Integers
from workstation.core.errors import WorkstationError
from workstation.core.progress import Observer, observed_by
from workstation.store.batch_files import store_bytes, stored_bytes, stored_size, written_layers
from workstation.store.inputs import identity
from workstation.store.records import (
    WHOLE_PROJECT,
    Acquisition,
    Background,
    Check,
    Decision,
    Dot,
    Draw,
    ExtraLayer,
    Field,
    FirstLabel,
    Label,
    OwnMap,
    Result,
    Sheet,
)
from workstation.system.disk import scratch_folder
from workstation.workflows import results
from workstation.workflows.batch.procedures import Request
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind
from workstation.workflows.sampling.old_draws import keep_old_draws

_OF_A_SEGMENT = (
    Acquisition,
    ExtraLayer,
    Draw,
    Dot,
    Label,
    FirstLabel,
    Check,
    Field,
    Sheet,
    Background,
    Decision,
    OwnMap,
)


@dataclass(frozen=True, eq=False)
class Payload:
    """All that a request needs for one segment. Ids and file names are the project's own, so digests agree."""

    request: Request
    segment: int
    folder: str
    analyst: str
    sees_others: bool
    records: tuple[object, ...]
    rasters: dict[str, bytes]


@dataclass(frozen=True, eq=False)
class Delivery:
    """The new results in the order of their making, each with the layers of its raster."""

    made: list[tuple[Result, tuple[Integers, ...]]]
    notices: tuple[str, ...]


class _Listener(Observer):
    def __init__(self) -> None:
        self.notices: list[str] = []

    def notice(self, message: str) -> None:
        self.notices.append(message)


def involved(segment: Segment, request: Request) -> list[Segment]:
    """The segment, those that it is to be extended from, and any that their results rest on."""
    by_id = {other.id: other for other in segment.project.segments}
    ids = list(dict.fromkeys([segment.id, *request.sources]))
    for known in ids:  # The list grows as it is walked.
        read = {other for result in _latest(by_id[known]) for other in results.segments_read(result)}
        ids += sorted(read.intersection(by_id).difference(ids))
    return [by_id[segment_id] for segment_id in ids]


def raster_bytes(segments: Sequence[Segment]) -> int:
    return sum(stored_size(segment.project.rasters, file) for segment in segments for file in _files(segment))


def pack(segment: Segment, request: Request) -> Payload:
    project = segment.project
    segments = involved(segment, request)
    records: list[object] = [*project.legend, *project.store.rows(Decision, segment=WHOLE_PROJECT)]
    for each in segments:
        keep_old_draws(each)
        records += [each.record, *(row for kind in _OF_A_SEGMENT for row in each.rows(kind)), *_latest(each)]
    files = {file: stored_bytes(project.rasters, file) for each in segments for file in _files(each)}
    rasters = {file: content for file, content in files.items() if content is not None}
    folder = str(project.folder)
    return Payload(request, segment.id, folder, project.analyst, project.sees_others, tuple(records), rasters)


def work_on(payload: Payload) -> Delivery:
    """Run the request in a scratch project. This is all that a worker does for a segment."""
    with scratch_folder() as scratch:
        try:
            with Project(scratch, analyst=payload.analyst, create=True) as project:
                return _work_in(project, payload)
        except WorkstationError as error:
            # The user has never heard of the scratch copy.
            cause, remedy = (text.replace(str(scratch), payload.folder) for text in (error.cause, error.remedy))
            raise WorkstationError(cause, remedy, error.options) from None


def unpack(segment: Segment, delivery: Delivery) -> None:
    """Record the results as a run here would have. An edit made meanwhile shows them as stale."""
    for result, layers in delivery.made:
        owner = segment.project.segment_with_id(result.segment)
        if owner is None:
            raise WorkstationError("A segment was removed while the batch ran.", "Run the batch again.")
        present = results.fresh(owner, Kind(result.kind))
        # Every target may bring the same clusters of a training segment.
        if owner is segment or present is None or identity(present) != identity(result):
            results.adopt(owner, result, *layers)


def _work_in(project: Project, payload: Payload) -> Delivery:
    project.sees_others = payload.sees_others
    project.store.put(*payload.records)
    project.store.polling = True
    for file, content in payload.rasters.items():
        store_bytes(project.rasters, file, content)
    first_new = project.store.next_id(Result)
    listener = _Listener()
    with observed_by(listener):
        payload.request.run(next(segment for segment in project.segments if segment.id == payload.segment))
    new = [result for result in project.store.rows(Result) if result.id >= first_new]
    in_order = sorted(new, key=lambda result: result.id)
    made = [(result, written_layers(project.rasters, result.file) if result.file else ()) for result in in_order]
    return Delivery(made, tuple(dict.fromkeys(listener.notices)))


def _latest(segment: Segment) -> list[Result]:
    return list(filter(None, (results.latest(segment, kind) for kind in Kind)))


def _files(segment: Segment) -> list[str]:
    maps = [result.file for result in _latest(segment) if result.file]
    maps += [own_map.file for own_map in segment.rows(OwnMap)]
    draws = [draw.file for draw in segment.rows(Draw) if draw.file]
    return [*(date.file for date in segment.acquisitions), *(layer.file for layer in segment.layers), *maps, *draws]
