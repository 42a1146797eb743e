"""Bringing imagery into a segment, preparing it, and reading its pixels."""
