"""Segments too large to send: the coordinator runs them itself, and keeps each block of a map as it is finished."""

import hashlib
import io
import pickle
from collections import deque
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import Future
from functools import partial
from importlib.metadata import version

from workstation.core.arrays import Floats
from workstation.core.classification import Classified, Classifier
from workstation.core.geometry import Window
from workstation.store.batch_files import KeptBlocks
from workstation.store.inputs import digest
from workstation.workflows.batch.dask_workers import DaskWorkers
from workstation.workflows.batch.payloads import involved, raster_bytes
from workstation.workflows.batch.procedures import Request
from workstation.workflows.batch.workers import first_finished
from workstation.workflows.classification.mapping import BlockRunner, blocks_run_by, run_locally
from workstation.workflows.project.derived import Recorded
from workstation.workflows.project.segment import Segment

Reader = Callable[[Window], Floats]
_MOST_SENT_PIXELS = 2048 * 2048
_MOST_SENT_BYTES = 128 << 20


def is_large(segment: Segment, request: Request) -> bool:
    pixels = segment.grid.height * segment.grid.width
    return pixels > _MOST_SENT_PIXELS or raster_bytes(involved(segment, request)) > _MOST_SENT_BYTES


def run_by_blocks(segment: Segment, request: Request, cluster: DaskWorkers | None) -> None:
    kept = KeptBlocks(segment.project.folder, segment.id)
    runner: BlockRunner = partial(_run_on, cluster) if cluster else run_locally
    try:
        with blocks_run_by(partial(_resumed, kept, runner)):
            request.run(segment)
    finally:
        segment.release()
    kept.clear()


def _resumed(
    kept: KeptBlocks,
    runner: BlockRunner,
    classifier: Classifier,
    windows: Sequence[Window],
    read: Reader,
) -> Iterator[Classified]:
    # Reading one pixel tells, and records for the map, all that its blocks rest on, even if every block is kept.
    sample = Recorded.of(lambda: read(Window(0, 0, 1, 1)))
    imagery = sorted(digest(value) for value in sample.inputs.values())
    basis = version("crop-workstation"), imagery, _digest_of(classifier)
    names = [digest((basis, window)) for window in windows]
    are_kept = [kept.has(name) for name in names]
    missing = [window for window, is_kept in zip(windows, are_kept, strict=True) if not is_kept]
    computed = runner(classifier, missing, read) if missing else iter(())
    try:
        for window, name, is_kept in zip(windows, names, are_kept, strict=True):
            block = kept.load(name) if is_kept else None
            if block is None:
                block = classifier.classify(read(window)) if is_kept else next(computed)
                kept.keep(name, block)
            yield block
    finally:
        if isinstance(computed, Generator):
            computed.close()


def _digest_of(classifier: Classifier) -> str:
    """Equal for classifiers that were trained alike, in whichever process."""
    pickled = io.BytesIO()
    pickler = pickle.Pickler(pickled)
    pickler.fast = True  # No memo, which would tell equal objects from identical ones.
    pickler.dump(classifier)
    return hashlib.sha256(pickled.getbuffer()).hexdigest()


def _run_on(
    cluster: DaskWorkers, classifier: Classifier, windows: Sequence[Window], read: Reader
) -> Iterator[Classified]:
    shared = cluster.share(classifier)
    waiting = deque(windows)
    in_flight: deque[Future[Classified]] = deque()
    while waiting or in_flight:
        while waiting and len(in_flight) < cluster.capacity:
            in_flight.append(cluster.submit(_classified, shared, read(waiting.popleft())))
        yield cluster.result(first_finished(cluster, [in_flight.popleft()], "Classifying"))


def _classified(classifier: Classifier, pixels: Floats) -> Classified:
    return classifier.classify(pixels)
