"""Results: what each one read, and whether that has changed."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from enum import StrEnum
from typing import Any

from workstation.core.arrays import Integers
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.store import inputs as reading
from workstation.store.history import now
from workstation.store.inputs import Input, Inputs, address_text, digest
from workstation.store.rasters import Points
from workstation.store.records import WHOLE_PROJECT, Result, Topic
from workstation.store.snapshots import snapshot
from workstation.store.store import Query
from workstation.store.tables import TABLE_NAMED, converter
from workstation.workflows.labels import answered, checks, draws, scrutiny, standing  # noqa: F401  For their views.
from workstation.workflows.project.derived import VIEWS, ViewOf, derived, view
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

WHOLE_SEASON = "whole-season"
GAUSSIAN_PROCESS = "gaussian-process"
IN_SURROUNDINGS = (WHOLE_SEASON, GAUSSIAN_PROCESS)
"""The classifiers that look at a pixel's surroundings, and can predict any dot without itself."""
_KEPT_OF_A_KIND = 5


class Kind(StrEnum):
    CLUSTERS = "clusters"
    CLASSES = "classes"
    EXTENSION = "extension"
    ESTIMATE = "estimate"
    SUGGESTIONS = "suggestions"


IMAGERY = "imagery"
# What the analyst calls each table, topic and kind of result.
_TITLES = {
    "acquisitions": IMAGERY,
    "layers": IMAGERY,
    "classes": "legend",
    "first_labels": "checks",
    "sheets": "answers",
    "backgrounds": "crop calendar",
    "truths": "truth",
    "own_maps": "own map",
    Topic.PROFILE: "reference profile",
    Topic.CLUSTER_WORK: "work on the clusters",
    Topic.CLUSTER_LABELING: "work on the clusters",
    Topic.MATCH_REVIEW: "review of the match",
    Topic.IMAGE_ORIGIN: IMAGERY,
}


@contextmanager
def recording() -> Iterator[Inputs]:
    """Compute a result inside, and `record` it there. Its inputs are then whatever it read, on one snapshot."""
    with snapshot(), reading.recording() as inputs:
        yield inputs


def record(
    segment: Segment,
    kind: Kind,
    method: str,
    parameters: Mapping[str, Any],
    inputs: Inputs,
    summary: object,
    *layers: Integers,
) -> Result:
    """Store a result, with any `layers` (rows, cols), of which its map is the last."""
    # Read again, since the work may have brought an earlier result up to date after first looking at it.
    digests = {address_text(source): digest(source.read()) for source in list(inputs)}
    plain_parameters = converter.unstructure(dict(parameters))
    made = Result(0, segment.id, kind, method, plain_parameters, digests, converter.unstructure(summary), None, now())
    return adopt(segment, made, *layers)


def adopt(segment: Segment, made: Result, *layers: Integers) -> Result:
    """Store a result that was made here or elsewhere, and drop the oldest of its kind."""
    store = segment.project.store
    rasters = segment.project.rasters
    with reading.unrecorded():
        file = rasters.write_codes("results", segment.grid, *layers) if layers else None
        with store.transaction():
            store.put(replace(made, id=store.next_id(Result), file=file))
            *earlier, result = segment.rows(Result, kind=made.kind)
            dropped = earlier[: 1 - _KEPT_OF_A_KIND]
            store.delete(*dropped)
    for old in dropped:
        if old.file:
            rasters.remove(old.file)
    return result


@view("latest", "earlier result")
def latest(segment: Segment, kind: Kind) -> Result | None:
    results = segment.rows(Result, kind=kind)
    return results[-1] if results else None


def require(segment: Segment, kind: Kind) -> Result:
    result = latest(segment, kind)
    if result is None:
        raise NotReadyError(f"The segment {segment.name} has no {kind} yet.", "Run that step first.")
    return result


def fresh(segment: Segment, kind: Kind) -> Result | None:
    """The latest result, unless it is out of date. Work that asks this takes over the result's inputs."""
    result = latest(segment, kind)
    return result if result and is_fresh(segment, result) else None


def is_fresh(segment: Segment, result: Result) -> bool:
    return all(_present_digest(segment, address) == then for address, then in result.inputs.items())


def changed_inputs(segment: Segment, result: Result) -> list[str]:
    """In the analyst's words, the inputs that are no longer as they were for `result`."""
    changed = [address for address, then in result.inputs.items() if _present_digest(segment, address) != then]
    return sorted({_title_of(segment, _parsed(address)) for address in changed})


def segments_read(result: Result) -> set[int]:
    """The ids of the segments that a result rests on."""
    return {_segment_in(_parsed(address)) for address in result.inputs} - {WHOLE_PROJECT}


@view("is-extended", "class map")
def is_extended(segment: Segment) -> bool:
    """Whether the latest class map learned from other segments."""
    result = latest(segment, Kind.CLASSES)
    return result is not None and result.parameters["training"] == "extension"


@view("has-unusual-map", "class map")
def has_unusual_map(segment: Segment) -> bool:
    """Whether there is a class map, other than one that looks at the surroundings and has learned from dots."""
    result = latest(segment, Kind.CLASSES)
    if result is None:
        return False
    return result.method not in IN_SURROUNDINGS or result.parameters["training"] not in (None, "labels", "dots")


def settings_again(segment: Segment, result: Result) -> dict[str, Any]:
    """A result's settings, less any date that the segment has since lost."""
    dates = tuple(date for date in segment.dates if date.isoformat() in result.parameters["dates"])
    return result.parameters | {"dates": dates}


def map_of(segment: Segment, result: Result, where: Window | Points | None = None) -> Integers:
    if result.file is None:
        raise NotReadyError(f"The {result.kind} result has no map.", "Compute it again.")
    return segment.project.rasters.read_codes(result.file, where or segment.grid.whole)


@derived(keep=500)
def _present_digest(segment: Segment, address: str) -> str | None:
    source = _input_at(segment, _parsed(address))
    return None if source is None else digest(source.read())


def _input_at(segment: Segment, address: dict[str, Any]) -> Input | None:
    """None for an input that is gone, or that this release does not know."""
    project: Project = segment.project
    owner = project if _segment_in(address) == WHOLE_PROJECT else project.segment_with_id(_segment_in(address))
    if owner and address.get("view") in VIEWS:
        return ViewOf(VIEWS[address["view"]], owner, tuple(address["arguments"]))
    if owner and address.get("table") in TABLE_NAMED:
        return Query(project.store, TABLE_NAMED[address["table"]], tuple(address["where"].items()))
    return None


def _title_of(segment: Segment, address: dict[str, Any]) -> str:
    where = address.get("where", {})
    if address.get("view") == "latest":
        title = "class map" if address["arguments"] == [Kind.CLASSES] else str(address["arguments"][0])
    elif address.get("view") in VIEWS:
        title = VIEWS[address["view"]].title
    elif "designation" in where:
        title = "fields marked not cropland (DO) or unidentifiable (DU)"
    else:
        name = str(where.get("topic") or address.get("table") or address.get("title") or "project")
        title = _TITLES.get(name, name.replace("-", " "))
    if _segment_in(address) in (WHOLE_PROJECT, segment.id):
        return title
    other = segment.project.segment_with_id(_segment_in(address))
    return f"{title} of {other.name if other else 'a segment now gone'}"


def _parsed(address: str) -> dict[str, Any]:
    try:
        return dict(json.loads(address))
    except (TypeError, ValueError):
        return {}


def _segment_in(address: dict[str, Any]) -> int:
    return int(address.get("where", address).get("segment", WHOLE_PROJECT))
