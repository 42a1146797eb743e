"""The numeric core: arrays and frozen dataclasses in and out, with no Qt and no files."""

# Each package below has its own public names. Gathering them here would load them all before the window shows.
__all__: list[str] = []
