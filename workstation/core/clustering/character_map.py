"""A clustering as a line printer would show it."""

import string

import numpy as np

from workstation.core.arrays import Integers

_SYMBOLS = string.ascii_uppercase + string.digits + string.ascii_lowercase + "#$%&*+-/:<=>@^~"
_SHARED_SYMBOL = "?"


def symbol(index: int) -> str:
    """The print character of the cluster at `index`, from 0. Clusters past the last character share one."""
    return _SYMBOLS[index] if index < len(_SYMBOLS) else _SHARED_SYMBOL


def character_map(membership: Integers) -> str:
    """One character for each pixel of `membership` (rows, cols), blank where it is -1, and a key.

    Hall, McGuire and Bland 1976, step 7. Rows and columns count from 0, and column numbers read downward.
    The key counts clusters from 1.
    """
    rows, cols = membership.shape
    margin = len(str(rows - 1))
    numbers = [str(col).rjust(len(str(cols - 1))) for col in range(cols)]
    heading = [" " * (margin + 1) + "".join(digits) for digits in zip(*numbers, strict=True)]
    # The blank comes last, where -1 finds it.
    characters = np.array([*map(symbol, range(int(membership.max(initial=-1)) + 1)), " "], "S1")
    body = [f"{row:>{margin}} {line.tobytes().decode()}" for row, line in enumerate(characters[membership])]
    return "\n".join([*heading, *body, "", *_key(membership), ""])


def _key(membership: Integers) -> list[str]:
    lines = ["Symbol  Cluster     Pixels  Percent"]
    blank: list[str] = []
    for index, pixels in zip(*np.unique(membership, return_counts=True), strict=True):
        share = f"{pixels:>9}  {100 * pixels / membership.size:>7.1f}"
        if index < 0:
            blank.append(f"{'blank':<6}  {'none':>7}  {share}")
        else:
            lines.append(f"{symbol(index):<6}  {int(index) + 1:>7}  {share}")
    return lines + blank
