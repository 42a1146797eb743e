"""A sharp picture of the ground beside the imagery, and the dot in other programs."""
