"""Estimators that take a model's mean over the whole area, and correct it by the model's misses at the dots."""

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.estimation.proportions import Proportions
from workstation.core.estimation.sample import Sample


def assisted_estimate(
    sample: Sample,
    classes: Floats,
    left_out: Floats,
    overall: Floats,
    *,
    sums: Floats | None = None,
    balanced: Floats | float = 0.0,
    overall_variance: Floats | float = 0.0,
) -> Proportions:
    """The difference estimator, which is unbiased however poor the model.

    `classes` (dots, classes) are the labels as indicators, and `left_out` the model's chances for each dot when it
    has not seen that dot. `overall` (classes,) is its mean over the area. `sums` (classes, columns) says which sums
    of classes to report. `balanced` (dots,) is the part of each squared miss that a balanced design keeps out.
    """
    sums = np.eye(len(overall)) if sums is None else sums
    misses = classes - left_out
    shares = (overall + sample.mean(misses)).clip(0)
    variance = sample.variance(misses @ sums * np.sqrt(1 - np.reshape(balanced, (-1, 1)))) + overall_variance
    return Proportions.scored((shares / shares.sum() @ sums).clip(max=1), variance, sample.effective_size)


def regression_estimate(
    sample: Sample, classes: Floats, mapped: Floats, overall: Floats, *, sums: Floats | None = None
) -> Proportions:
    """Regress the dots' `classes` (dots, classes) on what a map says there, `mapped` (dots, terms).

    `overall` (terms,) is the map's mean over the area. The misses are those of leaving each dot out, since the fit's
    own residuals would make the interval too narrow. A slight ridge steadies a term that few dots show.
    """
    terms, weights = np.column_stack([np.ones(len(mapped)), mapped - overall]), sample.weights[:, None]
    ridge = np.diag([0, *[0.25 / len(mapped)] * mapped.shape[1]])
    fitting = np.linalg.solve(terms.T @ (weights * terms) + ridge, (weights * terms).T)
    slopes, leverage = fitting @ classes, np.einsum("dt,td->d", terms, fitting)[:, None]
    misses = (classes - terms @ slopes) / (1 - leverage).clip(1e-6)
    return assisted_estimate(sample, classes, classes - misses, slopes[0], sums=sums)


def dots_for_margin(dots: int, margin: float, wanted: float) -> int:
    """About how many more dots would narrow an interval from +/- `margin` to +/- `wanted`."""
    return max(int(np.ceil(dots * (margin / wanted) ** 2 - dots)), 0)
