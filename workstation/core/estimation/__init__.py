"""Drawing dots, and turning their labels into proportions with honest intervals."""

from workstation.core.estimation.designs import grid_dots, random_dots
from workstation.core.estimation.stratified import Proportions, stratified_estimate

__all__ = ["Proportions", "grid_dots", "random_dots", "stratified_estimate"]
