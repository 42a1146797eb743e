"""A segment's estimate: its sample, its estimators, and how far to trust it."""
