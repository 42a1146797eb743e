"""How well signatures can be told apart, and where a map's truth is unsafe."""

from collections.abc import Sequence

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.classification.densities import LEAST_VARIANCE, steadied_covariances
from workstation.core.signature import Signature


def separability(signatures: Sequence[Signature]) -> tuple[Floats, Floats]:
    """Measure how well each pair of signatures can be told apart.

    The measures are 2 (1 - exp(-B)) for the Bhattacharyya distance B, and 2 (1 - exp(-D / 8)) for the divergence D.

    Args:
        signatures: Signatures in the same channels.

    Returns:
        The Jeffries-Matusita distances and the transformed divergences, each (signatures, signatures) and from 0 to 2.
    """
    means = np.array([signature.mean for signature in signatures])
    variances, axes = np.linalg.eigh(steadied_covariances(signatures))
    variances = variances.clip(LEAST_VARIANCE)
    covariances = (axes * variances[:, None, :]) @ axes.mT
    inverses = (axes * (1 / variances)[:, None, :]) @ axes.mT
    log_determinants = np.log(variances).sum(axis=1)
    bhattacharyya, divergence = np.zeros((2, len(means), len(means)))
    for one in range(len(means)):
        gaps = means - means[one]
        bhattacharyya[one] = bhattacharyya_distance(
            gaps, (covariances + covariances[one]) / 2, (log_determinants + log_determinants[one]) / 2
        )
        spread = np.einsum("kij,kji->k", covariances - covariances[one], inverses[one] - inverses)
        divergence[one] = (spread + np.einsum("ki,kij,kj->k", gaps, inverses + inverses[one], gaps)) / 2
    return 2 * -np.expm1(-bhattacharyya.clip(0)), 2 * -np.expm1(-divergence.clip(0) / 8)


def bhattacharyya_distance(gaps: Floats, mean_covariances: Floats, mean_log_determinants: Floats) -> Floats:
    """The distance (pairs,) between pairs of Gaussians whose means are `gaps` (pairs, channels) apart.

    The other arguments are the means of each pair's covariances (pairs, channels, channels), and of the logarithms
    (pairs,) of their determinants.
    """
    apart = (gaps * np.linalg.solve(mean_covariances, gaps[..., None])[..., 0]).sum(axis=1)
    shape = np.linalg.slogdet(mean_covariances)[1] - mean_log_determinants
    return np.asarray(apart / 8 + shape / 2)


def correlations(signature: Signature) -> Floats:
    """The correlation (channels, channels); NaN for a channel that does not vary."""
    deviations = np.sqrt(signature.covariance.diagonal())
    deviations = np.where(deviations > 1e-9, deviations, np.nan)
    return np.asarray(signature.covariance / np.outer(deviations, deviations))


def edge_pixels(classes: Integers) -> Booleans:
    """The pixels (rows, cols) with another class among their eight neighbours, which are likely to be mixed."""
    rows, cols = classes.shape
    padded = np.pad(classes, 1, mode="edge")
    on_edge = np.zeros(classes.shape, bool)
    for down, across in np.ndindex(3, 3):
        on_edge |= padded[down : down + rows, across : across + cols] != classes
    return on_edge
