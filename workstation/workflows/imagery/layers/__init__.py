"""Radar, elevation and other layers that join a segment's imagery."""
