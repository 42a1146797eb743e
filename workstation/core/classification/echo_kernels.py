"""ECHO's compiled loop. Importing this module loads numba, so its users import it on first use."""

import numpy as np

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.compiling import loop


@loop
def annex(
    likelihoods: Floats,
    homogeneous: Booleans,
    limit: float,
    above: Integers,
    started: int,
    totals: Floats,
    fields: Integers,
) -> int:
    """Let each homogeneous cell join the field above it or to its left, whichever fits better, or start its own.

    `likelihoods` is (rows, cols, signatures), and `above` (cols,) are the fields of the row before the first. `totals`
    (fields, signatures) has the summed log likelihoods of the `started` fields, and then zeros for any new ones.
    `fields` (rows, cols) starts as -1, and gets each cell's field. Gives the number of fields.
    """
    rows, cols, count = likelihoods.shape
    for row in range(rows):
        for col in range(cols):
            if not homogeneous[row, col]:
                continue
            cell = likelihoods[row, col]
            chosen = started
            best_ratio = limit
            for field in (fields[row - 1, col] if row else above[col], fields[row, col - 1] if col else np.int32(-1)):
                if field >= 0:
                    together = field_alone = cell_alone = -np.inf
                    for index in range(count):
                        together = max(together, totals[field, index] + cell[index])
                        field_alone = max(field_alone, totals[field, index])
                        cell_alone = max(cell_alone, cell[index])
                    ratio = together - field_alone - cell_alone
                    if ratio > best_ratio:
                        chosen = int(field)
                        best_ratio = ratio
            started += chosen == started
            fields[row, col] = chosen
            for index in range(count):
                totals[chosen, index] += cell[index]
    return started
