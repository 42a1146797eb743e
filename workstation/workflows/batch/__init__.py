"""Running one procedure over many segments, on local cores or on a Dask cluster."""
