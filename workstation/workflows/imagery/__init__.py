"""Bringing imagery into a segment, preparing it, and looking at it."""
