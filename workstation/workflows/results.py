"""Recording results, and telling when their inputs have changed."""

import hashlib
from collections.abc import Callable, Mapping
from enum import StrEnum
from typing import Any

from workstation.core.arrays import Integers
from workstation.core.classification import CLASSIFIERS
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.store.rasters import Points
from workstation.store.records import CLUSTER_WORK, FROM_CLUSTERS, WHOLE_SEGMENT, Choice, Dot, Result, Sheet
from workstation.store.store import now
from workstation.store.tables import converter
from workstation.workflows.labels.standing import standing_labels, verdicts
from workstation.workflows.project.segment import Segment

LABEL_INPUTS = ("labels", "fields", "work on the clusters")
_KEPT_OF_A_KIND = 5
_LABELING_CHOICES = ("questionnaire", "profile of", "colour trend of")


class Kind(StrEnum):
    CLUSTERS = "clusters"
    CLASSES = "classes"
    EXTENSION = "extension"
    ESTIMATE = "estimate"
    SUGGESTIONS = "suggestions"


def _imagery(segment: Segment) -> object:
    layers = [(layer.file, layer.use.value) for layer in segment.layers]
    return [it.file for it in segment.acquisitions], segment.record.cap, segment.grid.pixel_size, layers


def _training_labels(segment: Segment) -> object:
    classes = verdicts(segment)
    return [(dot.row, dot.col, classes[dot.id]) for dot in segment.dots if dot.type == 1 and dot.id in classes]


def _labels(segment: Segment) -> object:
    return sorted((dot, label.verdict) for dot, label in standing_labels(segment).items() if label.is_decided)


def _upstream(segment: Segment, kind: Kind) -> object:
    result = latest(segment, kind)
    return result and (identity(result), changed_inputs(segment, result))


def _classifier(segment: Segment) -> object:
    """The method of the class map, unless that is the usual one."""
    result = latest(segment, Kind.CLASSES)
    return result.method if result and result.method != CLASSIFIERS.default.name else None


def _fields(segment: Segment) -> object:
    classed = [(field.outline, field.class_id) for field in segment.fields if field.class_id]
    return classed and (classed, _choices(segment, "inset"))


def _cluster_work(segment: Segment) -> object:
    result = latest(segment, Kind.CLUSTERS)
    return result and _choices(segment, work_name(result), f"cluster labeling of {segment.id}")


def _extension(segment: Segment) -> object:
    result = latest(segment, Kind.EXTENSION)
    reviews = result and _choices(segment, *(review_name(result, source) for source in result.parameters["sources"]))
    return _upstream(segment, Kind.EXTENSION), reviews, result and result.summary["matches"]


def _local_labels(segment: Segment) -> object:
    """What an extended map takes from its own segment."""
    classes, clustering = verdicts(segment), latest(segment, Kind.CLUSTERS)
    dots = [(dot.row, dot.col, classes.get(dot.id)) for dot in segment.dots if dot.design == FROM_CLUSTERS]
    return clustering and identity(clustering), _cluster_work(segment), dots


def _choices(segment: Segment, *names: str) -> object:
    return [segment.project.store.row(Choice, name=name) for name in names]


def _legend(segment: Segment) -> object:
    return [(crop.id, crop.name, crop.parent) for crop in segment.project.legend]


# Results store these names, and the window shows them to say why a result is stale.
_INPUTS: dict[str, Callable[[Segment], object]] = {
    "imagery": _imagery,
    "DO and DU fields": lambda segment: [(it.outline, it.designation, it.dates) for it in segment.designated()],
    "fields": _fields,
    "dots": lambda segment: [(dot.id, dot.row, dot.col, dot.type, dot.design) for dot in segment.dots],
    "starting dots": lambda segment: [(dot.row, dot.col) for dot in starting_dots(segment)],
    "field outlines": lambda segment: [field.outline for field in segment.fields],
    "signatures": lambda segment: _choices(segment, f"signatures of {segment.id}"),
    "work on the clusters": _cluster_work,
    "extension": _extension,
    "local labels": _local_labels,
    "type 1 labels": _training_labels,
    "labels": _labels,
    "legend": _legend,
    "crop calendar": lambda segment: segment.background,
    "labeling methods": lambda segment: [
        it for it in segment.project.store.rows(Choice) if it.name.startswith(_LABELING_CHOICES)
    ],
    "segment facts": lambda segment: segment.rows(Sheet, dot=WHOLE_SEGMENT),
    "class for other": lambda segment: getattr(segment.project.legend.other, "id", None),
    "clusters": lambda segment: _upstream(segment, Kind.CLUSTERS),
    "classifier": _classifier,
    "class map": lambda segment: _upstream(segment, Kind.CLASSES),
}


def fingerprint(segment: Segment, *inputs: str) -> dict[str, str]:
    """Digests of the named inputs. Take them before computing, so that an edit made meanwhile shows as stale.

    The imagery always comes with the fields that mask it.
    """
    if "imagery" in inputs:
        inputs += ("DO and DU fields",)
    return {name: digest(_INPUTS[name](segment)) for name in inputs}


def fingerprint_of_other(other: Segment, *inputs: str) -> dict[str, str]:
    """For a result that rests on another segment."""
    return {f"{name}@{other.id}": found for name, found in fingerprint(other, *inputs).items()}


def changed_inputs(segment: Segment, result: Result) -> list[str]:
    """The inputs that are no longer as they were for `result`. If there is any, it is stale."""
    changed = []
    for key, then in result.inputs.items():
        name, _, other = key.partition("@")
        owner = next((it for it in segment.project.segments if it.id == int(other)), None) if other else segment
        if owner is None or name not in _INPUTS or digest(_INPUTS[name](owner)) != then:
            changed.append(f"{name} of {owner.name if owner else 'a segment now gone'}" if other else name)
    return changed


def latest(segment: Segment, kind: Kind) -> Result | None:
    results = segment.rows(Result, kind=kind)
    return results[-1] if results else None


def require(segment: Segment, kind: Kind) -> Result:
    if result := latest(segment, kind):
        return result
    raise NotReadyError(f"The segment {segment.name} has no {kind} yet.", "Run that step first.")


def identity(result: Result) -> str:
    """The same for results that were made in the same way from the same inputs, and so are the same."""
    return digest((result.segment, result.method, sorted(result.parameters.items()), sorted(result.inputs.items())))


def work_name(result: Result) -> str:
    """The name of the choice that holds an analyst's work on a clustering."""
    return f"{CLUSTER_WORK} {identity(result)}"


def review_name(result: Result, source: int) -> str:
    """The name of the choice that holds an analyst's decisions on an extension's match with one training segment."""
    return (
        f"review {result.segment} from {source} {result.summary['matches'][result.parameters['sources'].index(source)]}"
    )


def settings_again(segment: Segment, result: Result) -> dict[str, Any]:
    """A result's settings, less any date that the segment has since lost."""
    dates = tuple(date for date in segment.dates if date.isoformat() in result.parameters["dates"])
    return result.parameters | {"dates": dates}


def starting_dots(segment: Segment) -> list[Dot]:
    """The type 1 dots that clusters start from. Those drawn from the clusters must not unsettle them."""
    return [dot for dot in segment.dots if dot.type == 1 and dot.design != FROM_CLUSTERS]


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
    *layers: Integers,
) -> Result:
    """Store a result, with any layers, of which its map is the last, and drop the oldest of its kind."""
    store, rasters = segment.project.store, segment.project.rasters
    file = rasters.write_codes("results", segment.grid, *layers) if layers else None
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


def digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]
