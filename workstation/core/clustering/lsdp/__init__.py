"""The Landsat Signature Development Program of Hall, McGuire and Bland, 1976."""

# Offered by `workstation.core.clustering`.
__all__: list[str] = []
