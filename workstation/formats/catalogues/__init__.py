"""STAC catalogues: searching them, and reading just the needed bytes of their files."""
