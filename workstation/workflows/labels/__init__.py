"""Dots, what analysts say of them, and truth."""
