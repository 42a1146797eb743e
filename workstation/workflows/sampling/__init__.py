"""Designs, drawing dots by them, and the sample that their labels make."""
