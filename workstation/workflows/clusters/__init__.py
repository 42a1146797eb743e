"""Finding a segment's clusters, working on them, and labeling them."""
