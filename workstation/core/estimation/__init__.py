"""Drawing dots, and turning their labels into proportions with honest intervals."""

from workstation.core.estimation.accuracy import Accuracy, map_accuracy
from workstation.core.estimation.assisted import assisted_estimate, regression_estimate
from workstation.core.estimation.balance import balanced_groups
from workstation.core.estimation.designs import grid_dots, random_dots
from workstation.core.estimation.proportions import Proportions
from workstation.core.estimation.sample import Sample
from workstation.core.estimation.stratified import stratified_estimate

__all__ = [
    "Accuracy",
    "Proportions",
    "Sample",
    "assisted_estimate",
    "balanced_groups",
    "grid_dots",
    "map_accuracy",
    "random_dots",
    "regression_estimate",
    "stratified_estimate",
]
