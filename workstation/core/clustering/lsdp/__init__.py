"""The Landsat Signature Development Program of Hall, McGuire and Bland, 1976."""

from workstation.core.clustering.lsdp.method import LsdpParameters, lsdp

__all__ = ["LsdpParameters", "lsdp"]
