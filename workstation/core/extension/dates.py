"""Pairing two segments' dates (Lambeck and Rice 1976, section 7.5)."""

import numpy as np
import scipy

from workstation.core.arrays import Floats


def pair_off(gaps: Floats, tolerance: float) -> list[tuple[int, int]]:
    """As many one-to-one pairs of a row and a column of `gaps` as lie within `tolerance`, and of those the closest."""
    costs = np.where(gaps <= tolerance, (gaps / tolerance) ** 2, gaps.size + 1)
    rows, columns = scipy.optimize.linear_sum_assignment(costs)
    return [
        (row, column)
        for row, column in zip(rows.tolist(), columns.tolist(), strict=True)
        if gaps[row, column] <= tolerance
    ]
