"""Coarse outlines of the world, for a map that needs no network. They are Natural Earth's, in the public domain."""

from pathlib import Path
from typing import Literal

import numpy as np

from workstation.core.arrays import Floats
from workstation.formats.assets import asset_folder

CREDIT = "Made with Natural Earth"
STEPS_IN_A_DEGREE = 100


def world_file() -> Path:
    """It holds each point as its step from the one before. `tests/make_world.py` makes it."""
    return asset_folder("resources") / "world.npz"


def outlines(name: Literal["countries", "states"]) -> list[Floats]:
    """Closed rings (points, 2) of longitude and latitude. There are states for four large countries only."""
    with np.load(world_file()) as arrays:
        points = arrays[f"{name}_steps"].cumsum(axis=1).T / STEPS_IN_A_DEGREE
        return np.split(points, arrays[f"{name}_counts"].cumsum()[:-1])
