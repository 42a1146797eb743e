"""The project on disk: its records, their history, and its rasters."""
