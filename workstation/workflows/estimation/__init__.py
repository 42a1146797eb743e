"""The parts of an estimate: its sample, its estimators, and how far to trust it."""
