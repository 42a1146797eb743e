"""Taking a classifier over a whole segment, block by block, with no seam between the blocks."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

import numpy as np
import shapely

from workstation.core.arrays import Booleans, Bytes, Floats, Integers
from workstation.core.classification import NO_DATA, REJECTED, Classified, Classifier
from workstation.core.classification.base import Sweeper
from workstation.core.classification.context import REACH
from workstation.core.classification.majority import count_votes, majority_filter, voted
from workstation.core.classification.whole_season import SeasonClassifier
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import Shape, burn
from workstation.core.parallel import in_parallel, one_thread_for_algebra, tracked_in_parallel
from workstation.core.progress import notify, tracked
from workstation.store.layout import TILE
from workstation.workflows.fields.growing import found_outlines
from workstation.workflows.imagery.seasons import CompositeReader
from workstation.workflows.project.channels import optical_dates
from workstation.workflows.project.segment import Segment

BlockRunner = Callable[[Classifier, Sequence[Window], Callable[[Window], Floats]], Iterator[Classified]]
"""Given a classifier, some windows and the way to read one, it yields what each window is classified as, in order."""

_STRIP_VALUES = 20_000_000
_MANY_REJECTED = 0.2
_ROWS_JUDGED = 500
_SHIFT = -min(NO_DATA, REJECTED)
"""Until the map is finished, it holds the classes plus this, so that they fit into bytes."""


def run_locally(
    classifier: Classifier, windows: Sequence[Window], read: Callable[[Window], Floats]
) -> Iterator[Classified]:
    with one_thread_for_algebra():
        yield from in_parallel(lambda window: classifier.classify(read(window)), windows)


_runner: ContextVar[BlockRunner] = ContextVar("block runner", default=run_locally)


@contextmanager
def blocks_run_by(runner: BlockRunner) -> Iterator[None]:
    token = _runner.set(runner)
    try:
        yield
    finally:
        _runner.reset(token)


def make_map(
    segment: Segment, classifier: Classifier, ids: list[int], smoothing: int = 1, *, over_do: bool = False
) -> tuple[Bytes, Bytes]:
    """The codes, as a `ClassMap` has them, and the confidence in percent. `over_do` classifies DO fields too."""
    majority_filter(np.zeros((1, 1), int), smoothing)  # A width that cannot be is refused before the long work.
    codes, percent = np.empty((2, *segment.grid.shape), np.uint8)
    parts = _sweep(segment, classifier) if isinstance(classifier, Sweeper) else _blocks(segment, classifier)
    for block, found in parts:
        codes[block.slices] = found.classes + _SHIFT
        percent[block.slices] = 100 * found.confidence + 0.5
    _report_rejections(codes)
    if classifier.scope == "field":
        _vote(segment, _outlines(segment, classifier), len(ids), codes, percent)
    if smoothing > 1:
        codes = _smoothed(segment.grid.whole, codes, percent, smoothing)
    _finish(segment, ids, codes, percent, segment.seen() if over_do else segment.frame())
    return codes, percent


def _blocks(segment: Segment, classifier: Classifier) -> Iterator[tuple[Window, Classified]]:
    whole = segment.grid.whole
    margin = REACH if classifier.scope == "surroundings" else 0
    if isinstance(classifier, SeasonClassifier):
        reader = CompositeReader(segment, classifier.compositor)
        # Smaller blocks share out better among the cores, but their margins would be read from disk too often.
        blocks = windows = whole.blocks(TILE) if reader.holds_all else whole.blocks()
        results = _runner.get()(classifier.of_composites, blocks, lambda block: reader.within(block, margin))
    else:
        blocks = whole.blocks()
        windows = [block.grown(margin).within(whole) for block in blocks]
        results = _runner.get()(classifier, windows, lambda window: segment.pixels(classifier.channels, window))
    for block, window, found in zip(tracked(blocks, "Classifying"), windows, results, strict=True):
        part = block.relative_to(window).slices
        yield block, Classified(found.classes[part], found.confidence[part])


def _sweep(segment: Segment, classifier: Sweeper) -> Iterator[tuple[Window, Classified]]:
    whole = segment.grid.whole
    height = classifier.row_multiple * max(
        _STRIP_VALUES // (whole.width * len(classifier.channels) * classifier.row_multiple), 1
    )
    strips = [replace(whole, top=top, height=height).within(whole) for top in range(0, whole.height, height)]
    pixels = (segment.pixels(classifier.channels, strip) for strip in tracked(strips, "Classifying"))
    return zip(strips, classifier.sweep(pixels), strict=True)


def _outlines(segment: Segment, classifier: Classifier) -> list[Shape]:
    """The analyst's fields, over outlines that the machine finds wherever those leave much uncovered."""
    own = [field.shape for field in segment.fields]
    if sum(shape.area for shape in own) > 0.5 * segment.grid.height * segment.grid.width:
        return own
    notify("Where no field is drawn, the vote was taken in outlines that the machine found.")
    return [*found_outlines(segment, optical_dates(segment, classifier.channels)), *own]


def _vote(segment: Segment, outlines: list[Shape], count: int, codes: Bytes, percent: Bytes) -> None:
    tree = shapely.STRtree(outlines)
    blocks = segment.grid.whole.blocks(1024)
    votes = np.zeros((len(outlines), count), int)

    def fields_in(block: Window) -> Integers:
        near = np.sort(tree.query(shapely.box(block.left, block.top, block.right, block.bottom)))
        return np.append(near, -1)[burn([outlines[index] for index in near], block)]

    for block in tracked(blocks, "Counting the votes"):
        votes += count_votes(_classes(codes, block), fields_in(block), votes.shape)
    for block in tracked(blocks, "Counting the votes"):
        found = voted(
            Classified(_classes(codes, block), percent[block.slices] / np.float32(100)), fields_in(block), votes
        )
        codes[block.slices] = found.classes + _SHIFT
        percent[block.slices] = 100 * found.confidence + 0.5


def _smoothed(whole: Window, codes: Bytes, percent: Bytes, width: int) -> Bytes:
    smoothed = codes.copy()

    def smooth(block: Window) -> None:
        wide = block.grown(width // 2).within(whole)
        majority = majority_filter(_classes(codes, wide), width)[block.relative_to(wide).slices] + _SHIFT
        # A pixel that is beyond doubt stays, or the corners of fields would be rounded off.
        np.copyto(smoothed[block.slices], majority, "unsafe", where=percent[block.slices] < 100)

    list(tracked_in_parallel(smooth, whole.blocks(), "Smoothing"))
    return smoothed


def _report_rejections(codes: Bytes) -> None:
    """Signatures of field centres, as CLUSTM's are, can be too narrow for much of the ground."""
    sample = codes[:: max(len(codes) // _ROWS_JUDGED, 1)]
    share = np.count_nonzero(sample == REJECTED + _SHIFT) / max(int((sample != NO_DATA + _SHIFT).sum()), 1)
    if share > _MANY_REJECTED:
        notify(f"{share:.0%} of the pixels fit no signature, and get no crop. A threshold of 0 classifies them all.")


def _finish(segment: Segment, ids: list[int], codes: Bytes, percent: Bytes, frame: Booleans) -> None:
    other = segment.project.class_tree.other
    unclassified = len(ids)
    final = np.arange(-_SHIFT, unclassified).clip(0).astype(np.uint8)
    final[NO_DATA + _SHIFT] = unclassified
    final[REJECTED + _SHIFT] = ids.index(other.id) if other else unclassified
    seen = segment.seen()
    for block in segment.grid.whole.blocks(1024):
        part = block.slices
        codes[part] = final.take(codes[part])
        if not frame[part].all():
            codes[part][~frame[part]] = final[REJECTED + _SHIFT]
            percent[part][~frame[part]] = 100
            codes[part][~seen[part]] = unclassified + 1


def _classes(codes: Bytes, window: Window) -> Integers:
    return codes[window.slices].astype(np.int16) - _SHIFT
