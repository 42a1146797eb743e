"""Digitizing fields, and reading, measuring and writing them."""
