"""Checks of the labels, which the Estimate and Survey steps share."""
