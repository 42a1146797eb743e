"""ECHO, the extraction and classification of homogeneous objects, as Purdue's MultiSpec runs it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats
from workstation.core.classification.base import Classified, Classifier, Training
from workstation.core.classification.gaussian import Gaussian, LikelihoodParameters
from workstation.core.methods import parameter
from workstation.core.progress import tracked

_STRIP_PIXELS = 65_536


@dataclass(frozen=True)
class EchoParameters(LikelihoodParameters):
    cell_width: int = parameter(2, "The side of a cell, in pixels", low=2, high=8)
    homogeneity: float = parameter(0.02, "The chi-squared level past which a cell is not homogeneous", high=0.5)
    annexation: float = parameter(
        2.0, "A cell joins a field if the likelihood ratio exceeds 10 to minus this, a pixel", high=50
    )


def echo(training: Training, parameters: EchoParameters | None = None) -> Classifier:
    """Join homogeneous cells into fields and classify each field as one sample; other pixels go one by one.

    Its classifier takes a whole image, (rows, cols, channels).
    """
    return _Echo(training, parameters or EchoParameters())


class _Echo:
    scope: Literal["image"] = "image"

    def __init__(self, training: Training, parameters: EchoParameters) -> None:
        self.channels, self._parameters = training.channels, parameters
        self._gaussian, self._count = Gaussian(training, parameters), len(training.signatures)

    def classify(self, pixels: Floats) -> Classified:
        from workstation.core.classification import kernels

        width, (rows, cols, _) = self._parameters.cell_width, pixels.shape
        found = Classified.blank(rows * cols).reshaped((rows, cols))
        height = width * max(_STRIP_PIXELS // (cols * width), 1)
        strips = [
            self._measure(
                pixels[top : top + height],
                Classified(found.classes[top : top + height], found.confidence[top : top + height]),
            )
            for top in tracked(range(0, rows, height), "Testing the cells")
        ]
        likelihoods, homogeneous = (np.concatenate(parts) for parts in zip(*strips, strict=True))
        limit = -self._parameters.annexation * math.log(10) * width**2
        fields, totals = kernels.annex(likelihoods, homogeneous, limit)
        if len(totals):
            classes, confidence = self._gaussian.choose(totals)
            of_pixel = fields.repeat(width, axis=0).repeat(width, axis=1)
            inside = np.nonzero(of_pixel >= 0)
            found.classes[inside], found.confidence[inside] = classes[of_pixel[inside]], confidence[of_pixel[inside]]
        return found

    def _measure(self, strip: Floats, found: Classified) -> tuple[Floats, Booleans]:
        """Classify a strip into `found` pixel by pixel. Gives its cells' log likelihoods, and which are homogeneous."""
        flat, width = strip.reshape(-1, strip.shape[-1]), self._parameters.cell_width
        distances, likelihoods = np.zeros((2, len(flat), self._count), np.float32)
        freedom = np.zeros((len(flat), 1), np.float32)
        for fit in self._gaussian.fits(flat):
            found.classes.flat[fit.pixels], found.confidence.flat[fit.pixels] = self._gaussian.judge(fit)
            distances[fit.pixels], likelihoods[fit.pixels], freedom[fit.pixels] = (
                fit.squared_distances,
                fit.log_densities,
                fit.channels,
            )

        def by_cell(values: Floats) -> Floats:
            down, across = strip.shape[0] // width, strip.shape[1] // width
            whole_cells = values.reshape(*strip.shape[:2], -1)[: down * width, : across * width]
            return np.asarray(whole_cells.reshape(down, width, across, width, values.shape[-1]).sum(axis=(1, 3)))

        cells = by_cell(likelihoods)
        spread = np.take_along_axis(by_cell(distances), cells.argmax(axis=-1)[..., None], axis=-1)
        degrees, which = np.unique(by_cell(freedom).clip(1), return_inverse=True)
        limits = scipy.special.chdtri(degrees, self._parameters.homogeneity)[which]
        return cells, np.asarray((spread <= limits) & (by_cell((freedom == 0).astype(np.float32)) == 0))[..., 0]
