"""The parts that the report of a segment and that of a survey share."""

import datetime
from collections import Counter
from collections.abc import Mapping
from importlib import metadata

from workstation.core.labeling.scrutiny import Scrutiny
from workstation.core.listing import Cell, Listing
from workstation.formats.reports.blocks import Block
from workstation.workflows import results
from workstation.workflows.imagery.fetching.records import fetched_items
from workstation.workflows.labels.scrutiny import scrutiny_of
from workstation.workflows.labels.standing import standing_labels
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind, is_extended

GREY = "#909090"
_HOW_LABELLED = {
    "analyst": "chosen by the analyst",
    "questionnaire": "through the questionnaire",
    "accepted": "proposed by the machine, and accepted",
    "settled": "settled among analysts",
    "table": "from a table",
    "truth": "from reference data",
}


def made_line(analyst: str) -> str:
    version = metadata.version("crop-workstation")
    return f"Prepared by {analyst} on {datetime.date.today()}, with Crop Analyst Workstation {version}."


def credit_sections(segments: list[Segment]) -> dict[str, list[Block]]:
    """The catalogues' items with their providers' credit, if anything was fetched."""
    items = [(segment.name, item) for segment in segments for item in fetched_items(segment)]
    rows: list[list[Cell]] = [[name, str(item.date), item.collection, item.id] for name, item in items]
    lines = dict.fromkeys(item.credit_line for _, item in items)
    listing = Listing("Fetched items", ["segment", "date", "collection", "item"], rows)
    return {"Credit for the data": [*lines, listing]} if items else {}


def design_blocks(segments: list[Segment]) -> list[Block]:
    draws = Counter(
        (segment.name, dot.design, dot.seed, dot.frame, dot.is_sampled) for segment in segments for dot in segment.dots
    )
    rows: list[list[Cell]] = [
        [name, design, count, seed, frame and f"{frame:,}", "train and correct" if is_sampled else "train only"]
        for (name, design, seed, frame, is_sampled), count in draws.items()
    ]
    return [
        Listing("Design", ["segment", "design", "dots", "seed", "pixels to draw from", "they"], rows)
        if rows
        else "No dots were drawn."
    ]


def label_blocks(segments: list[Segment]) -> list[Block]:
    labels = [label for segment in segments for label in standing_labels(segment).values() if label.is_decided]
    if not labels:
        return ["No dot has a label."]
    counts = Counter(
        (label.analyst, "could not tell" if label.cannot_tell else _HOW_LABELLED[label.source]) for label in labels
    )
    rows = [(analyst, how, count, f"{count / len(labels):.0%}") for (analyst, how), count in sorted(counts.items())]
    proposed = sum(label.source == "accepted" for label in labels)
    remark = f"The machine proposed {proposed} of the {len(labels)} labels."
    remark = f"{remark} {sum(map(scrutiny_of, segments), Scrutiny()).summary}".strip()
    return [Listing("Labels", ["analyst", "how", "dots", "share"], rows, remark)]


def step_rows(segment: Segment) -> list[list[Cell]]:
    """The kind, method and parameters of each result that is up to date."""
    kinds = [Kind.CLUSTERS, Kind.EXTENSION, Kind.CLASSES, Kind.ESTIMATE]
    if not is_extended(segment):
        kinds.remove(Kind.EXTENSION)
    fresh = filter(None, (results.fresh(segment, kind) for kind in kinds))
    return [[result.kind, result.method, settings_text(result.parameters)] for result in fresh]


def settings_text(settings: Mapping[str, object]) -> str:
    def shown(value: object) -> str:
        if isinstance(value, dict):
            return f"({settings_text(value)})"
        return " ".join(map(shown, value)) if isinstance(value, list) else str(value)

    return ", ".join(
        f"{name.replace('_', ' ')} {shown(value)}" for name, value in settings.items() if value not in (None, [])
    )
