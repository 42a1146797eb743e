"""Scoring maps against truth, as the IBM paper does, and comparing two runs."""

from collections.abc import Mapping

import numpy as np

from workstation.core.arrays import Booleans, Integers
from workstation.core.classification import CLASSIFIERS
from workstation.core.classification.judging import edge_pixels
from workstation.core.clustering import CLUSTERERS
from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry import Window
from workstation.core.labeling import agreement, confusion_matrix, kappa
from workstation.core.legend import Legend
from workstation.core.listing import Cell, Listing
from workstation.core.progress import tracked
from workstation.store.records import Result
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.classification.state import UNCLASSIFIED, ClassMap, map_shares
from workstation.workflows.clusters.labeling import cluster_classes
from workstation.workflows.clusters.state import NO_CLUSTER, Clusters, latest_clusters
from workstation.workflows.labels.truth import NO_TRUTH, truth_at
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

ERROR_CLASSES = {"right": "#707070", "wrong, at an edge": "#56b4e9", "wrong": "#e69f00"}
_CORRECT_COLOUR = "#484848"


def runs_of(segment: Segment) -> list[Result]:
    """The clusterings and class maps that are kept, newest first."""
    runs = segment.rows(Result, kind=Kind.CLUSTERS) + segment.rows(Result, kind=Kind.CLASSES)
    return sorted(runs, key=lambda run: -run.id)


def run_title(result: Result) -> str:
    return f"Run {result.id}: {(CLUSTERERS if result.kind == Kind.CLUSTERS else CLASSIFIERS)[result.method].title}"


def class_ids_at(segment: Segment, run: Result, window: Window) -> Integers:
    """A run's class for each pixel, through the clusters' labels if need be: 0 for none, -1 where not counted."""
    if run.kind == Kind.CLASSES:
        return ClassMap(run).ids_at(segment, window)
    clusters = Clusters.of(segment, run)
    classes = cluster_classes(clusters) | {NO_CLUSTER: -1}
    return np.array([classes.get(number, 0) for number in range(max(clusters.origins) + 1)])[clusters.ids_at(window)]


def error_map(segment: Segment, run: Result, window: Window) -> Integers:
    """Indexes (rows, cols) into `ERROR_CLASSES`, and one past them where nothing can be scored."""
    mapped = class_ids_at(segment, run, window)
    true, on_edge = _truth(segment, window)
    return np.select([(mapped < 0) | (true == NO_TRUTH), mapped == true, on_edge], [3, 0, 1], 2)


def missed_classes(segment: Segment) -> dict[str, str]:
    """The name and colour of each index of `missed_class_map`."""
    key = {"mapped correctly": _CORRECT_COLOUR}
    return key | {f"truly {crop.name}": crop.colour for crop in segment.project.legend}


def missed_class_map(segment: Segment, run: Result, window: Window) -> Integers:
    """The IBM paper's error map (Figure 5c), in which a wrong pixel shows its true class.

    Gives indexes (rows, cols) into `missed_classes`, and one past them where nothing can be scored.
    """
    mapped = class_ids_at(segment, run, window)
    true = truth_at(segment, window)
    legend = segment.project.legend
    indexes = np.full(true.shape, len(legend) + 1)
    for index, crop in enumerate(legend, start=1):
        scored = (true == crop.id) & (mapped >= 0)
        indexes[scored] = np.where(mapped[scored] == crop.id, 0, index)
    return indexes


def score_map(segment: Segment) -> list[Listing]:
    """Score the class map against truth, classifying first if need be.

    Args:
        segment: A segment with truth.

    Returns:
        The tables of the map's scores and, if there are clusters, of their pixels by true class.
    """
    scores = score_listings(segment, current_class_map(segment).result)
    clusters = latest_clusters(segment)
    return [*scores, cost_matrix(clusters)] if clusters else scores


def score_listings(segment: Segment, run: Result) -> list[Listing]:
    """The scores, and the confusion matrix. If the legend has parents, also with each class merged into its topmost."""
    legend = segment.project.legend
    counts = _confusions(segment, run)
    listings = [_confusion_listing("Confusion matrix", legend, counts.sum(axis=0))]
    rows = _score_rows("as they are", counts)
    if any(crop.parent for crop in legend):
        merged = _merged(legend, counts)
        rows += _score_rows("merged", merged)
        listings.append(_confusion_listing("Confusion matrix of merged classes", legend, merged.sum(axis=0)))
    remark = "An edge pixel has a neighbour of another true class. Classes merge into their parents in the legend."
    return [Listing("Scores", ["classes", "pixels scored", "pixels", "accuracy", "kappa"], rows, remark, 3), *listings]


def cost_matrix(clusters: Clusters) -> Listing:
    """Each cluster's pixels by true class, and how many of them its commonest class would get right."""
    segment = clusters.segment
    legend = segment.project.legend
    size = max(*clusters.origins, *(crop.id for crop in legend)) + 1
    counts = np.zeros((size, size), int)
    for block in tracked(segment.grid.whole.blocks(), "Scoring"):
        ids = clusters.ids_at(block)
        true = truth_at(segment, block)
        counts += confusion_matrix(ids[true != NO_TRUTH], true[true != NO_TRUTH], size)
    crops = [crop for crop in legend if counts[1:, crop.id].any()]
    labels = cluster_classes(clusters)
    rows: list[list[Cell]] = [
        [
            number,
            legend[labels[number]].name if number in labels else None,
            *(int(row[crop.id]) for crop in crops),
            int(row.sum()),
            float(row.max() / row.sum()),
        ]
        for number, row in enumerate(counts)
        if number != NO_CLUSTER and row.any()
    ]
    best = counts[1:].max(axis=1).sum() / max(counts[1:].sum(), 1)
    remark = f"With each cluster given its commonest class, {best:.1%} of the pixels would be right."
    return Listing(
        "Cost matrix", ["cluster", "label", *(crop.name for crop in crops), "all", "purity"], rows, remark, 2
    )


def compare_runs(segment: Segment, runs: tuple[int, int] | None = None, *, with_truth: bool = False) -> Listing:
    """Set two runs of `cluster` or `classify` side by side.

    Args:
        segment: The segment.
        runs: The numbers of the two runs. By default, the last two.
        with_truth: Whether to score both against the segment's truth.

    Returns:
        A table with a column for each run.
    """
    known = {run.id: run for run in runs_of(segment)}
    if len(known) < 2:
        raise NotReadyError(f"{segment.name} has no two runs to compare.", "Cluster or classify in two ways first.")
    one, other = runs or sorted(known)[-2:]
    if not {one, other} <= known.keys():
        raise InputError(f"The runs {one} and {other} are not both kept.", f"Choose from {', '.join(map(str, known))}.")
    columns = [_about(segment, known[number], with_truth) for number in (one, other)]
    first, second = (class_ids_at(segment, known[number], segment.sample) for number in (one, other))
    both = (first > 0) & (second > 0)
    remark = (
        f"The two give the same class to {np.mean(first[both] == second[both]):.1%} of the pixels."
        if both.any()
        else ""
    )
    rows: list[list[Cell]] = [[name, *(column.get(name) for column in columns)] for name in columns[0] | columns[1]]
    return Listing("Comparison", ["item", *(run_title(known[number]) for number in (one, other))], rows, remark)


def _about(segment: Segment, run: Result, with_truth: bool) -> dict[str, str]:
    about = {}
    if with_truth:
        counts = _confusions(segment, run)
        about = {
            "accuracy": f"{agreement(counts.sum(axis=0)):.3f}",
            "without edge pixels": f"{agreement(counts[0]):.3f}" if counts[0].any() else "",
        }
    if run.kind == Kind.CLASSES:
        about |= {f"share of {name}": f"{share:.1%}" for name, share in map_shares(segment, ClassMap(run)).items()}
    else:
        about["clusters"] = str(len(Clusters.of(segment, run).signatures))
    settings: Mapping[str, object] = run.parameters | {"dates": ", ".join(run.parameters["dates"]) or None}
    about["seconds"] = f"{run.summary['seconds']:.1f}"
    return about | {
        name.replace("_", " "): "default" if value is None else str(value) for name, value in settings.items()
    }


def _truth(segment: Segment, window: Window) -> tuple[Integers, Booleans]:
    """The true class ids in a window, and which of its pixels lie on an edge."""
    wider = window if window.step > 1 else window.grown(1).within(segment.grid.whole)
    true = truth_at(segment, wider)
    part = (slice(None),) * 2 if window.step > 1 else window.relative_to(wider).slices
    return true[part], edge_pixels(true)[part]


def _confusions(segment: Segment, run: Result) -> Integers:
    """Counts (inner and edge, mapped, true) by class id, where 0 is unclassified."""
    size = max(*(crop.id for crop in segment.project.legend), *run.summary["classes"], 0) + 1
    counts = np.zeros((2, size, size), int)
    for block in tracked(segment.grid.whole.blocks(), "Scoring"):
        mapped = class_ids_at(segment, run, block)
        true, on_edge = _truth(segment, block)
        for side in (0, 1):
            scored = (mapped >= 0) & (true != NO_TRUTH) & (on_edge == side)
            counts[side] += confusion_matrix(mapped[scored], true[scored], size)
    if not counts.any():
        raise NotReadyError(f"No counted pixel of {segment.name} has truth.", "Load truth that covers the imagery.")
    return counts


def _merged(legend: Legend, counts: Integers) -> Integers:
    into = np.eye(counts.shape[-1], dtype=int)[
        [legend.lineage(class_id)[-1] if legend.get(class_id) else class_id for class_id in range(counts.shape[-1])]
    ]
    return np.asarray(into.T @ counts @ into)


def _score_rows(classes: str, counts: Integers) -> list[list[Cell]]:
    scored = {"all": counts.sum(axis=0), "without edge pixels": counts[0]}
    return [
        [classes, name, int(matrix.sum()), agreement(matrix), kappa(matrix)]
        for name, matrix in scored.items()
        if matrix.any()
    ]


def _confusion_listing(title: str, legend: Legend, counts: Integers) -> Listing:
    names = {0: UNCLASSIFIED} | {crop.id: crop.name for crop in legend}
    true = [class_id for class_id in names if counts[:, class_id].any()]
    mapped = [class_id for class_id in names if counts[class_id].any()]
    rows: list[list[Cell]] = [
        [names[class_id], *counts[class_id, true].tolist(), float(counts[class_id, class_id] / counts[class_id].sum())]
        for class_id in mapped
    ]
    producers = [float(counts[class_id, class_id] / counts[:, class_id].sum()) for class_id in true]
    rows.append(["producer's accuracy", *producers, None])
    return Listing(
        title,
        ["mapped as", *(f"truly {names[class_id]}" for class_id in true), "user's accuracy"],
        rows,
        "In pixels.",
        2,
    )
