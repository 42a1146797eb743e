"""Sharp pictures to look at beside the imagery: air photos, and the tiles of XYZ and WMTS services."""
