"""Giving classes to dots and clusters."""

from workstation.core.labeling.clusters import label_by_nearest_dot

__all__ = ["label_by_nearest_dot"]
