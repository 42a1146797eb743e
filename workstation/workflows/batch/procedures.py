"""What a batch can do to a segment, and how it knows that this has been done."""

import inspect
import json
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from workstation.core.classification import CLASSIFIERS
from workstation.core.clustering import CLUSTERERS
from workstation.core.errors import InputError
from workstation.core.extension import MATCHERS
from workstation.core.methods import MethodTable, checked_seed
from workstation.core.options import Option
from workstation.store.records import Result
from workstation.store.tables import converter
from workstation.workflows import results
from workstation.workflows.classification.classifying import classify, usual_classifier
from workstation.workflows.classification.extending import extend
from workstation.workflows.classification.recipes import SUM_OF_DENSITIES
from workstation.workflows.clusters.clustering import cluster
from workstation.workflows.estimation.estimating import ESTIMATORS, estimate, estimate_of
from workstation.workflows.project.arguments import as_date, as_dates
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind, is_extended


@dataclass(frozen=True)
class Procedure:
    """`step` is the workflow that does one segment, and `kind` the result that it records with its settings."""

    title: str
    methods: MethodTable[Any, Any]
    step: Callable[..., object]
    kind: Kind

    @property
    def options(self) -> dict[str, Any]:
        """The settings that all its methods share, with their defaults."""
        parameters = inspect.signature(self.step).parameters.values()
        return {option.name: option.default for option in parameters if option.kind is option.KEYWORD_ONLY}


PROCEDURES = {
    "estimate": Procedure("Estimate", ESTIMATORS, estimate, Kind.ESTIMATE),
    "classify": Procedure("Classify", CLASSIFIERS, classify, Kind.CLASSES),
    "cluster": Procedure("Cluster", CLUSTERERS, cluster, Kind.CLUSTERS),
    "extend": Procedure("Extend", MATCHERS, extend, Kind.EXTENSION),
}


@dataclass(frozen=True)
class Request:
    """A procedure as it was set up. `sources` are the ids of the segments to extend from."""

    procedure: str
    method: str | None
    settings: Mapping[str, Any]
    sources: tuple[int, ...] = ()

    def check(self) -> None:
        """Refuse at once what would fail in every segment."""
        if self.procedure not in PROCEDURES:
            raise InputError(f"A batch cannot {self.procedure!r}.", f"Choose from {', '.join(PROCEDURES)}.")
        if self.procedure == "extend" and not self.sources:
            raise InputError("No training segment is chosen.", "Name one or more that have labels.", [Option.SOURCES])
        if self.procedure != "extend" and self.sources:
            raise InputError(
                f"To {self.procedure} takes no training segments.", "Leave them out, or extend.", [Option.SOURCES]
            )
        checked_seed(self.settings.get("seed", 0))
        self._options()
        parameters = self._parameters()
        method = PROCEDURES[self.procedure].methods[self.method]
        if self.procedure == "classify" and self.method is None:
            # The usual classifier differs from segment to segment.
            fitting = (other for other in CLASSIFIERS if parameters.keys() <= asdict(other.parameters()).keys())
            method = next(fitting, method)
        method.configure(parameters)

    def run(self, segment: Segment) -> None:
        by_id = {other.id: other for other in segment.project.segments}
        sources = [[by_id[source] for source in self.sources]] if self.sources else []
        PROCEDURES[self.procedure].step(segment, *sources, self.method, **self.settings)

    def is_done(self, segment: Segment) -> bool:
        """Whether the segment's latest result is fresh, and was made with these very settings."""
        procedure = PROCEDURES[self.procedure]
        result = results.fresh(segment, procedure.kind)
        if result is None:
            return False
        options = self._options()
        name = self.method
        if self.procedure == "classify":
            name = name or usual_classifier(segment, options["training"])
        method = procedure.methods[name]
        parameters = asdict(method.configure(self._parameters()))
        if self.procedure != "extend":
            return _was_made(result, method.name, options | parameters)
        class_map = results.fresh(segment, Kind.CLASSES)
        classifier = options.pop("classifier") or SUM_OF_DENSITIES
        is_mapped = class_map is not None and class_map.method == classifier and is_extended(segment)
        return is_mapped and _was_made(result, method.name, options | {"sources": self.sources, "settings": parameters})

    def cautions(self, segment: Segment) -> tuple[str, ...]:
        """The cautions on the result that a segment now has. Only estimates have any."""
        result = results.latest(segment, Kind.ESTIMATE) if self.procedure == "estimate" else None
        return estimate_of(result).cautions if result else ()

    def _options(self) -> dict[str, Any]:
        options = {name: self.settings.get(name, usual) for name, usual in PROCEDURES[self.procedure].options.items()}
        if "dates" in options:
            options["dates"] = as_dates(options["dates"])
        if "pairs" in options:
            options["pairs"] = [[as_date(date) for date in pair] for pair in options["pairs"]]
        return options

    def _parameters(self) -> dict[str, Any]:
        shared = PROCEDURES[self.procedure].options
        return {name: value for name, value in self.settings.items() if name not in shared}


def _was_made(result: Result, method: str, settings: dict[str, Any]) -> bool:
    return result.method == method and result.parameters == json.loads(json.dumps(converter.unstructure(settings)))
