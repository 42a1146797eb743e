"""Giving every pixel a class."""

from workstation.core.classification.base import NO_DATA, REJECTED, Classifier, Training
from workstation.core.classification.gaussian import GaussianParameters, sum_of_densities
from workstation.core.methods import Method, MethodTable

__all__ = ["NO_DATA", "REJECTED", "Classifier", "GaussianParameters", "Training", "sum_of_densities"]

CLASSIFIERS = MethodTable(
    Method(
        "sum-of-densities",
        "Sum of densities",
        "Adds up the Gaussian densities of each class's clusters; the largest sum wins.",
        sum_of_densities,
        GaussianParameters,
    ),
)
