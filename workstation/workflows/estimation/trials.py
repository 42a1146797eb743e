"""Repeating a procedure with dots labelled from truth, on a copy that leaves the project as it is."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.errors import InputError
from workstation.core.estimation.designs import TYPE_1_SHARE
from workstation.core.listing import Cell, Listing
from workstation.core.progress import quietly, tracked
from workstation.store.records import BY_CLASS, STRATIFIED, Dot, OwnMap
from workstation.system.disk import scratch_folder
from workstation.workflows import results
from workstation.workflows.classification.classifying import classify, current_class_map, procedure_1_map
from workstation.workflows.estimation.estimating import Estimate, estimate
from workstation.workflows.labels.dots import remove_dots
from workstation.workflows.labels.draws import forget_draws
from workstation.workflows.labels.editing import label_from_truth
from workstation.workflows.labels.truth import NO_TRUTH, require_truth, true_proportions, truth_at
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.drawing import DEFAULT_COUNT, draw_dots

_MOST_GRIDS = 20


@dataclass(frozen=True)
class Trial:
    """One estimate, and how accurate its map was, if it had one."""

    estimate: Estimate
    map_accuracy: float | None


@contextmanager
def copy_for_trials(segment: Segment) -> Iterator[Segment]:
    """The segment's imagery, layers, truth, own map, and DO and DU fields, in a project of their own."""
    truth = require_truth(segment)
    own_maps = segment.rows(OwnMap)
    files = {truth.file, *(row.file for rows in (segment.acquisitions, segment.layers, own_maps) for row in rows)}
    with scratch_folder() as folder, Project(folder, create=True) as project:
        for file in files:
            project.rasters.borrow(file, segment.project.rasters)
        fields = [replace(field, class_id=None) for field in segment.designated()]
        records = (segment.record, *segment.acquisitions, *segment.project.legend, *fields, truth, segment.background)
        project.store.put(*records, *segment.layers, *own_maps)
        project.store.polling = True
        yield project.segment()


def try_once(
    copy: Segment, methods: Sequence[str], design: str, count: int, seed: int, classifier: str | None
) -> list[Trial]:
    """Draw and label afresh, and estimate by each method. A design by class starts with balanced dots, for its map."""
    with quietly():
        remove_dots(copy, [dot.id for dot in copy.dots])
        forget_draws(copy)
        if design in BY_CLASS and design != STRATIFIED:
            draw_dots(copy, max(round(TYPE_1_SHARE * count), 1), seed=seed, type_1_share=1)
            _label(copy, classifier)
            draw_dots(copy, count - len(copy.dots), design=design, seed=seed, type_1_share=0)
        else:
            draw_dots(copy, count, design=design, seed=seed)
        _label(copy, classifier)
        return [Trial(estimate(copy, method), _map_accuracy(copy, method)) for method in methods]


def compare_grids(
    segment: Segment,
    method: str = "procedure-1",
    *,
    grids: tuple[int, int] = (2, 3),
    count: int = DEFAULT_COUNT,
    seed: int = 0,
) -> Listing:
    """Estimate from every pairing of some grids of type 1 dots with some of type 2 (LARS Tables B-4 and B-5).

    Args:
        segment: A segment with truth, which labels the dots. It is not changed.
        method: A method of `estimate`.
        grids: How many grids of type 1 dots there are, and how many of type 2.
        count: The number of dots in a pairing, of which 40 % are of type 1.
        seed: The seed of the random choices. The same seed gives the same result.

    Returns:
        A table of each pairing's estimates in percent, with their spreads and the truth.
    """
    if not all(1 <= number <= _MOST_GRIDS for number in grids):
        raise InputError(
            f"{grids[0]} by {grids[1]} grids cannot be compared.", f"Give 1 to {_MOST_GRIDS} of each type."
        )
    with copy_for_trials(segment) as copy:
        sizes = round(TYPE_1_SHARE * count), count - round(TYPE_1_SHARE * count)
        firsts = [_grid(copy, sizes[0], seed + 2 * index, 1) for index in range(grids[0])]
        seconds = [_grid(copy, sizes[1], seed + 2 * index + 1, 2) for index in range(grids[1])]
        truth = true_proportions(copy)
        found = np.empty((*grids, len(truth)))
        for first, second in tracked(list(np.ndindex(grids)), "Crossing the grids"):
            with quietly():
                remove_dots(copy, [dot.id for dot in copy.dots])
                copy.project.store.put(
                    *(replace(dot, id=number) for number, dot in enumerate(firsts[first] + seconds[second], start=1))
                )
                label_from_truth(copy)
                classes = estimate(copy, method).classes
            found[first, second] = [100 * classes[name].proportion for name in truth]
    rows: list[list[Cell]] = [
        [first + 1, chr(ord("A") + second), *found[first, second].tolist()] for first, second in np.ndindex(grids)
    ]
    rows.append(["spread", None, *np.ptp(found.mean(axis=1), axis=0).tolist()])
    rows.append([None, "spread", *np.ptp(found.mean(axis=0), axis=0).tolist()])
    rows.append(["truth", None, *(100 * share for share in truth.values())])
    remark = f"Percent of {segment.name}. A spread is the range of the means of one type's grids."
    return Listing(f"Dot grids in {segment.name}", ["type 1 grid", "type 2 grid", *truth], rows, remark)


def _grid(copy: Segment, count: int, seed: int, kind: int) -> list[Dot]:
    with quietly():
        remove_dots(copy, [dot.id for dot in copy.dots])
        return draw_dots(copy, count, design="grid", seed=seed, type_1_share=2 - kind)


def _label(copy: Segment, classifier: str | None) -> None:
    label_from_truth(copy)
    if classifier:
        classify(copy, classifier)


def _map_accuracy(copy: Segment, method: str) -> float | None:
    if method == "dots" or not copy.acquisitions:
        return None
    if method in ("procedure-1", "regression"):
        spared = procedure_1_map(copy)
        codes = spared.codes[copy.sample.slices]
        classes = spared.classes
    else:
        class_map = current_class_map(copy)
        codes = np.asarray(results.map_of(copy, class_map.result, copy.sample))
        classes = class_map.classes
    true = truth_at(copy, copy.sample)
    scored = (true != NO_TRUTH) & (codes <= len(classes))
    return float(np.mean(np.array([*classes, 0, 0])[codes[scored]] == true[scored]))
