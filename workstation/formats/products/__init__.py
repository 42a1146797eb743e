"""Satellite products as their providers ship them."""
