"""Sending checks out without their first labels, and reading the verdicts back."""

from collections.abc import Sequence
from pathlib import Path

import shapely

from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.legend import name_key
from workstation.core.progress import notify
from workstation.core.words import counted, some_of
from workstation.formats.output import replacing
from workstation.formats.points import POINT_SUFFIXES, Waypoint, read_points, write_waypoints
from workstation.formats.tables import Row, read_table, write_table
from workstation.formats.vectors import Value, write_features
from workstation.store.records import Check, Dot
from workstation.workflows.labels.dots import coordinates_of
from workstation.workflows.labels.tables import ID_COLUMN, LABEL_COLUMNS, cannot_tell, class_name_in
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.checks import as_segments, checked_dots, names_of, with_verdict

_HEADER = ("segment", "id", "label", "row", "col", "x", "y", "lon", "lat", "done")
_COLUMNS = {"id": ID_COLUMN, "label": ("verdict", *LABEL_COLUMNS["label"]), "segment": (), "cannot tell": ()}
# A GPS unit or Google Earth keeps a point's name, and lets its description be typed.
_POINT_COLUMNS = _COLUMNS | {"id": (*ID_COLUMN, "name"), "label": (*_COLUMNS["label"], "description", "comment")}


def export_checks(segments: Segment | Sequence[Segment], file: AnyPath) -> None:
    """Write the checks for a visit or a second analyst, in the order in which to do them.

    No label is given away: the column `label` is empty, for the verdict. `done` tells which checks have one already.

    Args:
        segments: One segment, or several.
        file: The .csv, .tsv, .xlsx, .gpx or .kml file to write.
    """
    segments = as_segments(segments)
    path = Path(file)
    _require_checks(segments)
    described = [_described(*entry) for entry in checked_dots(segments)]
    suffix = path.suffix.lower()
    if suffix in (".gpx", ".kml"):
        waypoints = [_waypoint(cells, with_segment=len(segments) > 1) for cells in described]
        if suffix == ".gpx":
            write_waypoints(path, waypoints)
        else:
            features = [
                (shapely.Point(waypoint.longitude, waypoint.latitude), {"name": waypoint.name, **waypoint.attributes})
                for waypoint in waypoints
            ]
            write_features(path, LONGITUDE_LATITUDE, features, "name")
    elif suffix in (".csv", ".tsv", ".xlsx"):
        with replacing(path) as scratch:
            write_table(scratch, _HEADER, [[cells.get(column) for column in _HEADER] for cells in described])
    else:
        raise InputError(
            f"Checks cannot be written as {path.name}.", "End the name in .csv, .tsv, .xlsx, .gpx or .kml."
        )


def read_checks(segments: Segment | Sequence[Segment], file: AnyPath, *, opinion: bool = False) -> int:
    """Take the checks' verdicts from a file. If one row is wrong, none is taken.

    An empty label changes nothing, "cannot tell" marks a dot that could not be told or reached, and new class names
    join the legend.

    Args:
        segments: One segment, or several.
        file: A table or a file of points with `id` and `label` and, for several segments, `segment`.
        opinion: Whether the verdicts are only a second analyst's opinion, and not the ground.

    Returns:
        How many verdicts were taken.
    """
    segments = as_segments(segments)
    project = segments[0].project
    path = Path(file)
    with project.edit("Read the verdicts of checks"):
        _require_checks(segments)
        rows = _rows_by_check(segments, path)
        overruled = [check for check in rows if check.is_ground and (opinion or cannot_tell(rows[check]))]
        if overruled:
            notify(f"{counted(len(overruled), 'check')} had a verdict from the ground, which was kept.")
        rows = {check: row for check, row in rows.items() if check not in overruled}
        names = {check: class_name_in(row) for check, row in rows.items() if not cannot_tell(row)}
        legend = add_classes(project, names.values())
        for check in rows:
            class_id = legend.named(names[check]).id if check in names else None
            project.store.put(with_verdict(check, class_id, project.analyst, opinion=opinion))
    return len(rows)


def _require_checks(segments: Sequence[Segment]) -> None:
    if not checked_dots(segments):
        raise NotReadyError(f"There are no checks in {names_of(segments)}.", "Draw checks first.")


def _described(segment: Segment, dot: Dot, check: Check) -> dict[str, Value]:
    cells: dict[str, Value] = {"segment": segment.name, "id": dot.id, "row": dot.row, "col": dot.col}
    cells |= coordinates_of(segment, [dot])[0]
    if check.class_id:
        cells["done"] = "ground" if check.is_ground else "opinion"
    return cells


def _waypoint(cells: dict[str, Value], *, with_segment: bool) -> Waypoint:
    longitude = cells.get("lon")
    latitude = cells.get("lat")
    if not (isinstance(longitude, float) and isinstance(latitude, float)):
        cause = f"GPX and KML need longitude and latitude, and {cells['segment']} has none."
        raise InputError(cause, "Export a table instead.")
    name = f"{cells['segment']} {cells['id']}" if with_segment else str(cells["id"])
    return Waypoint(longitude, latitude, name, "", {column: cells.get(column) for column in ("segment", "id", "done")})


def _rows_by_check(segments: Sequence[Segment], path: Path) -> dict[Check, Row]:
    """The rows that give a check its verdict."""
    if path.suffix.lower() in POINT_SUFFIXES:
        table = read_points(path, _POINT_COLUMNS).table
    else:
        table = read_table(path, _COLUMNS, [("id", "label")])
    checks = {(segment.id, dot.id): check for segment, dot, check in checked_dots(segments)}
    dots = {(segment.id, dot.id) for segment in segments for dot in segment.dots}
    found: dict[Check, Row] = {}
    strays = []
    for row in table.rows:
        if not (row.text("label") or cannot_tell(row)):
            continue
        segment = _segment_of(row, segments)
        dot = row.integer("id")
        if segment in segments and (segment.id, dot) not in dots:
            raise row.error(f"{segment.name} has no dot {dot}.", "Export the checks to see their ids.")
        if (segment.id, dot) not in checks:
            strays.append(row.line)
            continue
        first = found.setdefault(checks[segment.id, dot], row)
        if name_key(first.text("label")) != name_key(row.text("label")):
            raise row.error(f"Dot {dot} has another label on line {first.line}.", "Keep one of the two.")
    if not found:
        cause = f"{path.name} gives no label to any check of {names_of(segments)}."
        raise InputError(cause, "Export the checks, and fill in the column label.")
    if strays:
        notify(
            f"Left out, since only dots drawn as checks stand for the others: {table.row_word} {some_of(strays, 10)}."
        )
    return found


def _segment_of(row: Row, segments: Sequence[Segment]) -> Segment:
    name = row.text("segment")
    if not name and len(segments) > 1:
        raise row.error("The row names no segment.", "Keep the column segment of the exported checks.")
    segment = segments[0].project.find_segment(name) if name else segments[0]
    if segment is None:
        raise row.error(f"The project has no segment {name}.", f"Write {names_of(segments)}.")
    return segment
