"""A regional survey: strata of counties, a random sample of grid cells, and totals that count both stages."""

# Offered through `workstation.plan_survey` and `workstation.estimate_region`.
__all__: list[str] = []
