"""Finding a segment's spectral classes."""

from workstation.core.clustering.base import Clustering, ClusterInput
from workstation.core.clustering.isocls import IsoclsParameters, isocls
from workstation.core.methods import Method, MethodTable
from workstation.core.signature import Channel, Signature

__all__ = ["Channel", "ClusterInput", "Clustering", "IsoclsParameters", "Signature", "isocls"]

CLUSTERERS = MethodTable(
    Method("isocls", "ISOCLS", "Splits and merges clusters started from the type 1 dots.", isocls, IsoclsParameters),
)
