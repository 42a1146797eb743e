"""One package for each step of the analyst's work."""
