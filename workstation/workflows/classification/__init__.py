"""Training a classifier, making the class map, and judging it."""
