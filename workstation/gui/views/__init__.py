"""The imagery and plots that every step shares."""
