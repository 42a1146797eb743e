"""A regional survey: its counties and strata, its sample of segments, and the regional estimate."""
