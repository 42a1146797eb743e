"""Recording results, and telling when their inputs have changed."""

import hashlib
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import Any

from workstation.core.arrays import Integers
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.store.rasters import Points
from workstation.store.records import WHOLE_SEGMENT, Choice, Result, Sheet
from workstation.store.store import now
from workstation.store.tables import converter
from workstation.workflows.labels import standing_labels, verdicts
from workstation.workflows.segment import Segment

_KEPT_OF_A_KIND = 5


class Kind(StrEnum):
    CLUSTERS = "clusters"
    CLASSES = "classes"
    ESTIMATE = "estimate"
    SUGGESTIONS = "suggestions"


def _training_labels(segment: Segment) -> object:
    classes = verdicts(segment)
    return [(dot.row, dot.col, classes[dot.id]) for dot in segment.dots if dot.type == 1 and dot.id in classes]


def _labels(segment: Segment) -> object:
    return sorted((dot, label.verdict) for dot, label in standing_labels(segment).items() if label.is_decided)


def _upstream(segment: Segment, kind: Kind) -> object:
    result = latest(segment, kind)
    return result and (result.method, result.parameters, result.inputs, changed_inputs(segment, result))


def _legend(segment: Segment) -> object:
    return [(crop.id, crop.name, crop.parent) for crop in segment.project.legend]


# Results store these names, and the window shows them to say why a result is stale.
_INPUTS: dict[str, Callable[[Segment], object]] = {
    "imagery": lambda segment: ([acquisition.file for acquisition in segment.acquisitions], segment.record.cap),
    "DO and DU fields": lambda segment: [(it.outline, it.designation, it.dates) for it in segment.designated()],
    "fields": lambda segment: [(it.outline, it.class_id) for it in segment.fields if it.class_id],
    "dots": lambda segment: [(dot.id, dot.row, dot.col, dot.type, dot.design) for dot in segment.dots],
    "type 1 dots": lambda segment: [(dot.row, dot.col) for dot in segment.dots if dot.type == 1],
    "type 1 labels": _training_labels,
    "labels": _labels,
    "legend": _legend,
    "crop calendar": lambda segment: segment.background,
    "labeling methods": lambda segment: segment.project.store.rows(Choice),
    "segment facts": lambda segment: segment.rows(Sheet, dot=WHOLE_SEGMENT),
    "class for other": lambda segment: getattr(segment.project.legend.other, "id", None),
    "clusters": lambda segment: _upstream(segment, Kind.CLUSTERS),
    "class map": lambda segment: _upstream(segment, Kind.CLASSES),
}


def fingerprint(segment: Segment, *inputs: str) -> dict[str, str]:
    """Digests of the named inputs. Take them before computing, so that an edit made meanwhile shows as stale.

    The imagery always comes with the fields that mask it.
    """
    inputs += ("DO and DU fields",) * ("imagery" in inputs)
    return {name: hashlib.sha256(repr(_INPUTS[name](segment)).encode()).hexdigest()[:16] for name in inputs}


def changed_inputs(segment: Segment, result: Result) -> list[str]:
    """The inputs that are no longer as they were for `result`. If there is any, it is stale."""
    present = fingerprint(segment, *result.inputs)
    return [name for name, digest in result.inputs.items() if present[name] != digest]


def latest(segment: Segment, kind: Kind) -> Result | None:
    results = segment.rows(Result, kind=kind)
    return results[-1] if results else None


def fresh(segment: Segment, kind: Kind) -> Result | None:
    result = latest(segment, kind)
    return result if result and not changed_inputs(segment, result) else None


def record(
    segment: Segment,
    kind: Kind,
    method: str,
    parameters: Mapping[str, Any],
    inputs: dict[str, str],
    summary: object,
    codes: Integers | None = None,
) -> Result:
    """Store a result, with its map if it has one, and drop the oldest of its kind."""
    store, rasters = segment.project.store, segment.project.rasters
    file = None if codes is None else rasters.write_codes("results", segment.grid, codes)
    plain_parameters, plain_summary = converter.unstructure(dict(parameters)), converter.unstructure(summary)
    with store.transaction():
        result = Result(
            store.next_id(Result), segment.id, kind, method, plain_parameters, inputs, plain_summary, file, now()
        )
        store.put(result)
        dropped = segment.rows(Result, kind=kind)[:-_KEPT_OF_A_KIND]
        store.delete(*dropped)
    for old in dropped:
        if old.file:
            rasters.remove(old.file)
    return result


def map_of(segment: Segment, result: Result, where: Window | Points | None = None) -> Integers:
    if result.file is None:
        raise NotReadyError(f"The {result.kind} result has no map.", "Compute it again.")
    return segment.project.rasters.read_codes(result.file, where or segment.grid.whole)
