"""Making images line up. Positions are (..., 2) rows and columns, with a pixel's corners at whole numbers."""

from workstation.core.registration.control_points import PointFit, fit_control_points
from workstation.core.registration.correlation import block_correlations
from workstation.core.registration.polynomial import AffineParts, Polynomial, Warp, decompose
from workstation.core.registration.resampling import resample
from workstation.core.registration.shift import Shift, measure_shift

__all__ = [
    "AffineParts",
    "PointFit",
    "Polynomial",
    "Shift",
    "Warp",
    "block_correlations",
    "decompose",
    "fit_control_points",
    "measure_shift",
    "resample",
]
