"""A regional survey: strata of counties, a random sample of grid cells, and totals that count both stages."""
