"""Pixel grids and true ground areas."""

from workstation.core.geometry.grid import Grid
from workstation.core.geometry.window import Window

__all__ = ["Grid", "Window"]
