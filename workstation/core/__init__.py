"""The numeric core: arrays and frozen dataclasses in and out, with no Qt and no files."""
