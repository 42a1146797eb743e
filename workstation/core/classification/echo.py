"""ECHO, the extraction and classification of homogeneous objects, as Purdue's MultiSpec runs it."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.base import Classified, Classifier, Training
from workstation.core.classification.gaussian import Gaussian, LikelihoodParameters
from workstation.core.methods import parameter
from workstation.core.parallel import one_thread_for_algebra, tracked_in_parallel

_STRIP_PIXELS = 65_536


@dataclass(frozen=True, kw_only=True)
class EchoParameters(LikelihoodParameters):
    """The settings of `echo`."""

    cell_width: int = parameter(2, "The side of a cell, in pixels", low=2, high=8)
    homogeneity: float = parameter(0.02, "The chi-squared level past which a cell is not homogeneous", high=0.5)
    annexation: float = parameter(
        2.0, "A cell joins a field if the likelihood ratio exceeds 10 to minus this, a pixel", high=50
    )


def echo(training: Training, parameters: EchoParameters | None = None) -> Classifier:
    """Join homogeneous cells into fields and classify each field as one sample; other pixels go one by one.

    Args:
        training: The signatures of the classes.
        parameters: The method's settings, or None for their defaults.

    Returns:
        A classifier that takes a whole image (rows, cols, channels).
    """
    return _Echo(training, parameters or EchoParameters())


@dataclass(frozen=True, eq=False)
class _HeldStrip:
    """The field of each of its `cells`, and the verdicts on the `loose` pixels that lie in none."""

    shape: tuple[int, ...]
    cells: Integers
    loose: Classified


class _Echo:
    scope: Literal["image"] = "image"

    def __init__(self, training: Training, parameters: EchoParameters) -> None:
        self.channels = training.channels
        self._parameters = parameters
        self._gaussian = Gaussian(training, parameters)
        self._count = len(training.signatures)

    @property
    def row_multiple(self) -> int:
        return self._parameters.cell_width

    def classify(self, pixels: Floats) -> Classified:
        (found,) = self.sweep([pixels])
        return found

    def sweep(self, strips: Iterable[Floats]) -> Iterator[Classified]:
        """A field may grow until the last strip, so all of them are held, in few bytes, until then."""
        annexer = _Annexer(self._gaussian, self._parameters)
        held = deque(self._held(strip, annexer) for strip in strips)
        verdicts = annexer.verdicts()
        while held:
            strip = held.popleft()
            fields = self._field_of_pixels(strip.cells, strip.shape)
            found = Classified.blank(fields.size).reshaped(strip.shape)
            inside = fields >= 0
            found.classes[~inside] = strip.loose.classes
            found.confidence[~inside] = strip.loose.confidence
            own = fields[inside]
            found.classes[inside] = verdicts.classes[own]
            found.confidence[inside] = verdicts.confidence[own]
            yield found

    def _held(self, strip: Floats, annexer: "_Annexer") -> _HeldStrip:
        height = self.row_multiple * max(_STRIP_PIXELS // (strip.shape[1] * self.row_multiple), 1)
        parts = [strip[top : top + height] for top in range(0, len(strip), height)]
        with one_thread_for_algebra():
            measured = tracked_in_parallel(self._measure, parts, "Testing the cells")
            cells = np.concatenate([annexer.annex(*measures) for _, measures in measured])
        found = self._gaussian.classify(strip[self._field_of_pixels(cells, strip.shape[:2]) < 0])
        smallest = np.result_type(np.int8, np.min_scalar_type(-1 - int(found.classes.max(initial=0))))
        loose = Classified(found.classes.astype(smallest), found.confidence.astype(np.float16))
        return _HeldStrip(strip.shape[:2], cells, loose)

    def _field_of_pixels(self, cells: Integers, shape: tuple[int, ...]) -> Integers:
        """-1 outside the fields, and past the last whole cell."""
        fields = cells.repeat(self.row_multiple, axis=0).repeat(self.row_multiple, axis=1)
        return np.pad(fields, ((0, shape[0] - fields.shape[0]), (0, shape[1] - fields.shape[1])), constant_values=-1)

    def _measure(self, strip: Floats) -> tuple[Floats, Booleans]:
        """A strip's cells' log likelihoods, and which of them are homogeneous."""
        flat = strip.reshape(-1, strip.shape[-1])
        width = self._parameters.cell_width
        distances, likelihoods = np.zeros((2, len(flat), self._count), np.float32)
        freedom = np.isfinite(flat).sum(axis=1, keepdims=True, dtype=np.float32)
        for fit in self._gaussian.fits(flat):
            distances[fit.pixels] = fit.squared_distances
            likelihoods[fit.pixels] = fit.log_densities

        def by_cell(values: Floats) -> Floats:
            down = strip.shape[0] // width
            across = strip.shape[1] // width
            whole_cells = values.reshape(*strip.shape[:2], -1)[: down * width, : across * width]
            return np.asarray(whole_cells.reshape(down, width, across, width, values.shape[-1]).sum(axis=(1, 3)))

        cells = by_cell(likelihoods)
        spread = np.take_along_axis(by_cell(distances), cells.argmax(axis=-1)[..., None], axis=-1)
        degrees, which = np.unique(by_cell(freedom).clip(1), return_inverse=True)
        limits = scipy.special.chdtri(degrees, self._parameters.homogeneity)[which]
        is_wholly_seen = by_cell((freedom == 0).astype(np.float32)) == 0
        return cells, np.asarray((spread <= limits) & is_wholly_seen)[..., 0]


class _Annexer:
    """Numbers fields from the top down. Only those that touch the last row can still grow, and keep their sums."""

    def __init__(self, gaussian: Gaussian, parameters: EchoParameters) -> None:
        self._gaussian = gaussian
        self._limit = -parameters.annexation * math.log(10) * parameters.cell_width**2
        self._above: Integers | None = None
        self._numbers: Integers = np.empty(0, np.int32)
        self._sums: Floats = np.empty((0, len(gaussian.log_weights)))
        self._decided = deque[tuple[Integers, Integers, Floats]]()
        self._count = 0

    def annex(self, likelihoods: Floats, homogeneous: Booleans) -> Integers:
        """The field (rows, cols) of each of the next cells, or -1."""
        from workstation.core.classification import echo_kernels

        if not homogeneous.size:
            return np.full(homogeneous.shape, -1, np.int32)
        above = np.full(homogeneous.shape[1], -1, np.int32) if self._above is None else self._above
        fields = np.full(homogeneous.shape, -1, np.int32)
        room = np.zeros((len(self._sums) + homogeneous.sum(), self._sums.shape[1]))
        room[: len(self._sums)] = self._sums
        sums = room[: echo_kernels.annex(likelihoods, homogeneous, self._limit, above, len(self._sums), room, fields)]
        new = np.arange(self._count, self._count + len(sums) - len(self._numbers), dtype=np.int32)
        numbers = np.concatenate([self._numbers, new])
        self._count += len(new)
        if len(sums):
            self._decided.append((numbers, *self._gaussian.choose(sums)))
        growing = np.unique(fields[-1][fields[-1] >= 0])
        self._above = np.where(fields[-1] >= 0, np.searchsorted(growing, fields[-1]), -1).astype(np.int32)
        self._numbers = numbers[growing]
        self._sums = sums[growing]
        return np.append(numbers, np.int32(-1))[fields]

    def verdicts(self) -> Classified:
        found = Classified.blank(self._count)
        while self._decided:
            numbers, classes, confidence = self._decided.popleft()
            found.classes[numbers] = classes
            found.confidence[numbers] = confidence
        return found
