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
    """Correct a model's shares by its misses at the dots.

    This is the difference estimator, which is unbiased however poor the model.

    Args:
        sample: The dots' design.
        classes: The labels (dots, classes), with 1 for a dot's class and 0 for the others.
        left_out: The model's chances (dots, classes) for each dot when it has not seen that dot.
        overall: The mean (classes,) of the model's chances over the area.
        sums: The sums of classes to report (classes, columns). By default, each class alone.
        balanced: The part (dots,) of each squared miss that a balanced design keeps out, from 0 to 1.
        overall_variance: The variance (columns,) that `overall` adds, if it comes from a sample of the pixels.

    Returns:
        The share of each column, with its interval.
    """
    sums = np.eye(len(overall)) if sums is None else sums
    misses = classes - left_out
    shares = (overall + sample.mean(misses)).clip(0)
    variance = sample.variance(misses @ sums * np.sqrt(1 - np.reshape(balanced, (-1, 1)))) + overall_variance
    return Proportions.scored((shares / shares.sum() @ sums).clip(max=1), variance, sample.effective_size)


def regression_estimate(
    sample: Sample, classes: Floats, mapped: Floats, overall: Floats, *, sums: Floats | None = None
) -> Proportions:
    """Estimate shares by regressing the dots' labels on what a map says there.

    The misses are those of leaving each dot out, since the fit's own residuals would make the interval too narrow. A
    slight ridge steadies a term that few dots show.

    Args:
        sample, classes, sums: As for `assisted_estimate`.
        mapped: What the map says (dots, terms) at each dot.
        overall: The mean (terms,) of that over the area.

    Returns:
        The share of each column, with its interval.
    """
    terms = np.column_stack([np.ones(len(mapped)), mapped - overall])
    weights = sample.weights[:, None]
    ridge = np.diag([0, *[0.25 / len(mapped)] * mapped.shape[1]])
    fitting = np.linalg.solve(terms.T @ (weights * terms) + ridge, (weights * terms).T)
    slopes = fitting @ classes
    leverage = np.einsum("dt,td->d", terms, fitting)[:, None]
    misses = (classes - terms @ slopes) / (1 - leverage).clip(1e-6)
    return assisted_estimate(sample, classes, classes - misses, slopes[0], sums=sums)


def dots_for_margin(dots: int, margin: float, wanted: float) -> int:
    """About how many more dots would narrow an interval from +/- `margin` to +/- `wanted`."""
    return max(int(np.ceil(dots * (margin / wanted) ** 2 - dots)), 0)
