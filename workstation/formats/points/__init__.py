"""Points with attributes, from tables, point layers and GPX, and out to GPX."""

from workstation.formats.points.gpx import Waypoint, write_waypoints
from workstation.formats.points.locating import locate
from workstation.formats.points.reader import POINT_SUFFIXES, PointTable, read_points, seems_points

__all__ = ["POINT_SUFFIXES", "PointTable", "Waypoint", "locate", "read_points", "seems_points", "write_waypoints"]
