"""Handing results to other programs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.clustering.character_map import character_map
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.imagery import COUNT
from workstation.core.legend import Legend
from workstation.formats.output import replacing
from workstation.formats.points import Waypoint, write_waypoints
from workstation.formats.rasters.class_maps import MapClass, write_class_map
from workstation.formats.rasters.layers import write_layers
from workstation.formats.tables import write_table
from workstation.store.records import WHOLE_SEGMENT, Label, Sheet
from workstation.workflows import results
from workstation.workflows.classification.classifying import current_class_map, current_training
from workstation.workflows.classification.scoring import ERROR_CLASSES, error_map, missed_class_map, missed_classes
from workstation.workflows.classification.state import UNCLASSIFIED
from workstation.workflows.classification.training import save_signatures
from workstation.workflows.clusters.clustering import current_clusters
from workstation.workflows.clusters.labeling import describe_clusters
from workstation.workflows.clusters.state import cluster_colour
from workstation.workflows.estimation.estimating import current_estimate
from workstation.workflows.fields.files import export_fields
from workstation.workflows.fields.growing import grad_layer
from workstation.workflows.imagery.layers.evidence import Scale, scale_of
from workstation.workflows.labels.dots import coordinates_of
from workstation.workflows.labels.notes import Note, all_notes, lowest_confidence
from workstation.workflows.labels.scrutiny import is_blind
from workstation.workflows.labels.standing import standing_labels
from workstation.workflows.labels.tables import MACHINE_SOURCE
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import export_legend
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire import colour_trend
from workstation.workflows.questionnaire.facts import pcg_layer
from workstation.workflows.questionnaire.settings import labeling_settings
from workstation.workflows.questionnaire.suggestions import Suggestion, current_suggestions
from workstation.workflows.reports.segment_report import export_report
from workstation.workflows.sampling.check_files import export_checks

_DOT_COLUMNS = (
    *("id", "row", "col", "label", "type", "design", "x", "y", "lon", "lat"),
    *("cannot_tell", "confidence", "comment", "analyst", "source", "time"),
    *("suggestion", "suggested_by", "probability", "reason", "noted_by"),
)


def export(segment: Segment, what: str, file: AnyPath) -> dict[int, str] | None:
    """Write a result to a file, making it first if need be.

    Args:
        segment: The segment.
        what: "dots", "checks", "fields", "clusters", "map", "estimate", "report", "confidence", "errors",
            "missed-classes", "mean-image", "signatures", "answers", "pcg", "grad", "color-trend" or "legend".
        file: The file to write. Its suffix sets the format.

    Returns:
        The name of each code for "map", "errors", "missed-classes" and "color-trend", and otherwise None.
    """
    if what not in EXPORTS:
        raise InputError(f"There is no export called {what!r}.", f"Choose from {', '.join(EXPORTS)}.")
    return EXPORTS[what](segment, file)


def export_dots(segment: Segment, file: AnyPath) -> None:
    """Write the dots and their labels as .csv, .tsv, .xlsx or .gpx. Coordinates are those of the pixels' centres.

    A dot that nobody has decided carries the machine's suggestion, if one was made, with `machine` as its source.
    `confidence` is the lowest that anyone gave, `comment` has everyone's notes, and `noted_by` says whose they are.
    """
    _write_dots(segment, file, current_suggestions(segment))


def export_dots_for_analyst(segment: Segment, file: AnyPath) -> None:
    """Write the dots as `export_dots` does, but with no suggestion for those that are to be labelled blind."""
    has_blind_dots = labeling_settings(segment.project).blind_dots
    blind = {dot.id for dot in segment.dots if has_blind_dots and is_blind(dot)}
    _write_dots(segment, file, {dot: found for dot, found in current_suggestions(segment).items() if dot not in blind})


def _write_dots(segment: Segment, file: AnyPath, suggestions: dict[int, Suggestion]) -> None:
    grid = segment.grid
    labels = standing_labels(segment)
    notes = all_notes(segment)
    described = []
    for dot, place in zip(segment.dots, coordinates_of(segment, segment.dots), strict=True):
        cells: dict[str, Any] = {"id": dot.id, "row": dot.row, "col": dot.col, "type": dot.type, "design": dot.design}
        cells |= place
        cells |= _said(labels.get(dot.id), suggestions.get(dot.id), segment.project.legend)
        if dot.id in labels:
            cells |= _noted(notes.get(dot.id, []))
        described.append(cells)
    if Path(file).suffix.lower() != ".gpx":
        export_table(file, _DOT_COLUMNS, [[cells.get(column) for column in _DOT_COLUMNS] for cells in described])
    elif grid.crs:
        write_waypoints(Path(file), list(map(_waypoint, described)))
    else:
        raise InputError(f"GPX needs longitude and latitude, and {segment.name} has none.", "Export a table instead.")


def _waypoint(cells: dict[str, Any]) -> Waypoint:
    attributes = {column: cells.get(column) for column in _DOT_COLUMNS if column not in ("x", "y", "lon", "lat")}
    # A GPS unit would show a suggestion as if it were a label.
    shown = "" if cells.get("source") == MACHINE_SOURCE else cells.get("label") or ""
    return Waypoint(cells["lon"], cells["lat"], str(cells["id"]), shown, attributes)


def _said(label: Label | None, suggestion: Suggestion | None, legend: Legend) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    if suggestion:
        cells = {"suggestion": suggestion.name, "suggested_by": suggestion.method, "reason": suggestion.reason}
        cells |= {"probability": suggestion.probability, "label": suggestion.name, "source": MACHINE_SOURCE}
    if label and label.is_decided:
        crop = legend.get(label.verdict)
        cells |= {"label": crop.name if crop else None, "cannot_tell": "yes" if label.cannot_tell else None}
        cells |= {"analyst": label.analyst, "source": label.source.value, "time": label.time}
    return cells


def _noted(notes: Sequence[Note]) -> dict[str, str]:
    """One analyst's comment stays as it was typed, so that they can read it back. Several are each given a name."""
    comment = notes[0].comment if len(notes) == 1 else "; ".join(note.attributed for note in notes)
    writers = "; ".join(note.analyst for note in notes)
    return {"confidence": lowest_confidence(notes).value, "comment": comment, "noted_by": writers}


def export_answers(segment: Segment, file: AnyPath) -> None:
    """Write every answer on every recorded path, with who gave it. Dot 0 holds the facts about the segment."""
    header = ["dot", "questionnaire", "question", "visit", "date", "answer", "given_by", "analyst", "outcome"]
    table = [
        [
            sheet.dot,
            sheet.questionnaire,
            answer.slot.question,
            answer.slot.visit + 1,
            answer.slot.date,
            answer.value,
            answer.giver.value,
            answer.analyst,
            sheet.outcome,
        ]
        for sheet in segment.rows(Sheet)
        for answer in sheet.answers
        if sheet.dot == WHOLE_SEGMENT or sheet.route.count(answer.slot.question) > answer.slot.visit
    ]
    export_table(file, header, table)


def export_pcg(segment: Segment, file: AnyPath) -> None:
    """Write every pixel's normalized PCG statistic as a GeoTIFF."""
    write_layers(Path(file), segment.grid, ["normalized PCG"], lambda window: pcg_layer(segment, window))


def export_grad(segment: Segment, file: AnyPath) -> None:
    """Write the GRAD image of the most telling dates as a GeoTIFF."""
    write_layers(Path(file), segment.grid, ["GRAD"], lambda window: grad_layer(segment, (), window))


def export_colour_trend(segment: Segment, file: AnyPath) -> dict[int, str]:
    """Write the colour-trend map as a GeoTIFF. Returns the name of each code."""
    rule = colour_trend.trend_rule(segment)
    return _export_coded(
        segment, file, _numbered(colour_trend.TREND_CLASSES), lambda block: colour_trend.trend_map(segment, rule, block)
    )


def export_map(segment: Segment, file: AnyPath) -> dict[int, str]:
    """Write the class map as a GeoTIFF, classifying first if need be. Returns the name of each code."""
    class_map = current_class_map(segment)
    legend = segment.project.legend
    classes = [legend[class_id] for class_id in class_map.classes]
    if class_map.areas[class_map.unclassified]:
        classes.append(replace(legend.new_class(UNCLASSIFIED), colour="#000000"))
    entries = [MapClass(crop.code, crop.name, crop.colour) for crop in classes]
    return _export_coded(segment, file, entries, lambda block: results.map_of(segment, class_map.result, block))


def export_clusters(segment: Segment, file: AnyPath) -> None:
    """Write the cluster map as a GeoTIFF or, as .txt, in characters; to any other suffix, a table of the clusters."""
    clusters = current_clusters(segment)
    suffix = Path(file).suffix.lower()
    described = describe_clusters(clusters)
    if suffix in (".tif", ".tiff"):
        entries = [
            MapClass(
                cluster.id, f"{cluster.id} {cluster.name or cluster.label or ''}".strip(), cluster_colour(cluster.id)
            )
            for cluster in described
        ]
        indexes = np.full(max(clusters.origins) + 1, len(entries), np.int16)
        indexes[[cluster.id for cluster in described]] = range(len(entries))
        _export_coded(segment, file, entries, lambda block: indexes[clusters.ids_at(block)])
    elif suffix == ".txt":
        with replacing(Path(file)) as scratch:
            scratch.write_text(character_map(clusters.ids_at(segment.grid.whole) - 1), encoding="utf-8")
    else:
        table = [
            [cluster.id, cluster.pixels, cluster.label, cluster.name, *np.round(cluster.mean, 5).tolist()]
            for cluster in described
        ]
        export_table(file, ["id", "pixels", "label", "name", *map(str, clusters.channels)], table)


def export_mean_image(segment: Segment, file: AnyPath) -> None:
    """Write each pixel's cluster mean, as reflectance or in a layer's own unit, with mixed pixels blank."""
    clusters = current_clusters(segment)
    scales = [
        scale_of(segment, channel) if segment.layers_of(channel) else Scale(step=COUNT) for channel in clusters.channels
    ]
    zeros, steps = np.array([(scale.zero, scale.step) for scale in scales], np.float32).T
    write_layers(
        Path(file),
        segment.grid,
        list(map(str, clusters.channels)),
        lambda window: np.moveaxis(zeros + steps * clusters.means_at(window), -1, 0),
    )


def export_confidence(segment: Segment, file: AnyPath) -> None:
    class_map = current_class_map(segment)
    write_layers(Path(file), segment.grid, ["confidence"], lambda window: class_map.confidence_at(segment, window))


def export_errors(segment: Segment, file: AnyPath) -> dict[int, str]:
    """Write where the class map differs from the truth. Returns the name of each code."""
    run = current_class_map(segment).result
    return _export_coded(segment, file, _numbered(ERROR_CLASSES), lambda block: error_map(segment, run, block))


def export_missed_classes(segment: Segment, file: AnyPath) -> dict[int, str]:
    """Write the true class of each pixel that the class map has wrong. Returns the name of each code."""
    run = current_class_map(segment).result
    entries = _numbered(missed_classes(segment))
    return _export_coded(segment, file, entries, lambda block: missed_class_map(segment, run, block))


def export_signatures(segment: Segment, file: AnyPath) -> None:
    """Write the signatures that the class map is made from, as JSON."""
    save_signatures(segment, current_training(segment), file)


def export_estimate(segment: Segment, file: AnyPath) -> None:
    """Write the estimate as a table, computing it first if need be."""
    found = current_estimate(segment)
    columns = ("proportion", "standard_error", "low", "high", "hectares")
    about = [found.method, found.dots, " ".join(found.cautions)]
    table = [[name, *(getattr(row, column) for column in columns), *about] for name, row in found.rows.items()]
    export_table(file, ["class", *columns, "method", "dots", "cautions"], table)


def export_table(file: AnyPath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(Path(file)) as scratch:
        write_table(scratch, header, rows)


def _numbered(colours: dict[str, str]) -> list[MapClass]:
    return [MapClass(code, *entry) for code, entry in enumerate(colours.items())]


def _export_coded(
    segment: Segment, file: AnyPath, entries: list[MapClass], indexes_in: Callable[[Window], Integers]
) -> dict[int, str]:
    write_class_map(Path(file), segment.grid, indexes_in, entries)
    return {entry.code: entry.name for entry in entries}


EXPORTS: dict[str, Callable[[Segment, AnyPath], dict[int, str] | None]] = {
    "dots": export_dots,
    "checks": export_checks,
    "fields": export_fields,
    "clusters": export_clusters,
    "map": export_map,
    "estimate": export_estimate,
    "report": export_report,
    "confidence": export_confidence,
    "errors": export_errors,
    "missed-classes": export_missed_classes,
    "mean-image": export_mean_image,
    "signatures": export_signatures,
    "answers": export_answers,
    "pcg": export_pcg,
    "grad": export_grad,
    "color-trend": export_colour_trend,
    "legend": lambda segment, file: export_legend(segment.project, file),
}
