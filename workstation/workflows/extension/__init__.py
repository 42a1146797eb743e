"""Carrying the labels of some segments to another, and reviewing how."""
