"""A segment's estimate: its estimators, and how far to trust it."""
