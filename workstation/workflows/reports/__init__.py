"""The report to sign, for a segment or a survey."""
