"""Fields in and out of GIS files."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.core.geometry.coverage import Coverage, without_slivers
from workstation.core.geometry.editing import LEAST_AREA
from workstation.core.geometry.shapes import Shape, common, minus, united
from workstation.core.legend import name_key
from workstation.core.progress import tracked
from workstation.formats.vectors import NEEDS_DEGREES, Feature, Value, fiboa, write_features
from workstation.store.records import Designation, Field
from workstation.workflows.fields.editing import clear_proposals_from, coverage_of, encoded, ensure_other, new_ids
from workstation.workflows.fields.measuring import class_name, field_hectares
from workstation.workflows.labels.parcels import Parcel, read_parcels, report
from workstation.workflows.project.arguments import AnyPath, as_dates
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.map_shapes import moved
from workstation.workflows.project.segment import Segment

MOST_FIELDS = 100_000
_OWN_COLUMNS = {"field_no": "field_no_2", "class": "class_name", "hectares": "hectares_2", "du_dates": "du_dates_2"}
"""The columns that an export adds, each with its name for when an attribute has taken the first."""
_GREYS = {Designation.DO: "#8c8c8c", Designation.DU: "#e0e0e0"}
_CLASS_SOURCE = "class_from"
_ACCEPTED = "accepted proposal"
# Files round their coordinates, so neighbours overlap by a hair, in square pixels. That is left as it is.
_NEGLIGIBLE_OVERLAP = 0.01


def import_fields(
    segment: Segment,
    file: AnyPath,
    *,
    class_field: str | None = None,
    legend: AnyPath | None = None,
    crs: str | None = None,
    layer: str | None = None,
) -> list[Field]:
    """Add the polygons of a file as fields, trimmed where they overlap.

    Args:
        segment: The segment.
        file: A GeoPackage, GeoParquet, GeoJSON, shapefile or KML.
        class_field: The column that holds class names, DO or DU, or codes.
        legend: A table of code and class, which names those codes.
        crs: The file's coordinate system, such as "EPSG:32614", whatever the file says.
        layer: The layer to read, where the file has several.

    Returns:
        The new fields.
    """
    parcels = read_parcels(segment, file, class_field=class_field, legend=legend, crs=crs, layer=layer)
    return add_parcels(segment, parcels, file)


def add_parcels(segment: Segment, parcels: list[Parcel], file: AnyPath) -> list[Field]:
    """Make fields, in one edit, of the parcels that were read from `file`."""
    if len(parcels) + len(segment.fields) > MOST_FIELDS:
        raise InputError(f"{Path(file).name} has too many fields here.", f"A segment takes up to {MOST_FIELDS:,}.")
    project = segment.project
    with project.edit(f"Import the fields of {Path(file).name}"):
        placed = _trimmed(coverage_of(segment), parcels)
        named = [parcel for parcel, _ in placed if parcel.name and not _designation(parcel)]
        codes = {parcel.name: parcel.code for parcel in reversed(named) if parcel.code is not None}
        add_classes(project, [parcel.name for parcel in named], codes=codes)
        ids = new_ids(segment)
        fields = [_field(segment, next(ids), parcel, shape) for parcel, shape in placed]
        ensure_other(segment, [field.designation for field in fields])
        clear_proposals_from(segment, [shape for _, shape in placed])
        project.store.put(*fields)
    return fields


def export_fields(segment: Segment, file: AnyPath) -> None:
    """Write the accepted fields, with their classes, areas and attributes.

    The file ends in .gpkg, .geojson, .shp, .zip or .kml, or else in .parquet or .fiboa.geojson, which follow fiboa.
    """
    grid = segment.grid
    fields = [field for field in segment.fields if not field.proposed]
    crs = LONGITUDE_LATITUDE if grid.crs and Path(file).suffix.lower() in NEEDS_DEGREES else grid.crs
    on_map = shapely.transform(
        [field.shape for field in fields], lambda xy: np.column_stack(grid.to_map(xy[:, 1], xy[:, 0]))
    )
    shapes = moved(on_map, grid.crs, crs)
    # An attribute keeps its name, even one that we would have used.
    theirs = {name for field in fields for name in field.attributes}
    header = [spare if name in theirs else name for name, spare in _OWN_COLUMNS.items()]
    records: list[dict[str, Value]] = []
    areas = field_hectares(segment, fields)
    for field, hectares in zip(fields, areas, strict=True):
        own = (
            field.id,
            class_name(segment.project, field),
            hectares and round(hectares, 4),
            " ".join(map(str, field.dates)) or None,
        )
        source = {_CLASS_SOURCE: _ACCEPTED} if field.class_id and field.class_accepted else {}
        records.append(dict(zip(header, own, strict=True)) | field.attributes | source)
    collection = fiboa.Collection(segment.name, [field.id for field in fields], areas)
    used = {field.class_id for field in fields}
    colours = {crop.name: crop.colour for crop in segment.project.legend if crop.id in used}
    colours |= {mark.value: grey for mark, grey in _GREYS.items() if segment.designated(mark)}
    write_features(Path(file), crs, list(zip(shapes, records, strict=True)), header[1], collection, colours)


def _designation(parcel: Parcel) -> Designation:
    return next((mark for mark in Designation if mark.value == parcel.name.upper()), Designation.NONE)


def _field(segment: Segment, number: int, parcel: Parcel, shape: Shape) -> Field:
    attributes = {name: value for name, value in parcel.feature.attributes.items() if value is not None}
    columns = parcel.feature.attributes
    dates = ""
    if "du_dates" in columns:  # The file is an export of ours, whose own columns are no attributes.
        own = [spare if spare in columns else name for name, spare in _OWN_COLUMNS.items()]
        dates = str(attributes.get(own[-1], ""))
        if attributes.get(fiboa.ID) == str(attributes.get(own[0])) and fiboa.AREA in columns:
            own.append(fiboa.ID)
        attributes = {name: value for name, value in attributes.items() if name not in (*own, fiboa.AREA)}
    elif name_key(str(attributes.get("class", ""))) == name_key(parcel.name):
        attributes.pop("class", None)
    crop = None if _designation(parcel) else segment.project.legend.find(parcel.name)
    designation = Designation.DU if dates else _designation(parcel)
    field = Field(segment.id, number, encoded(shape), crop.id if crop else None, designation, as_dates(dates.split()))
    is_accepted = attributes.get(_CLASS_SOURCE) == _ACCEPTED
    if is_accepted:
        del attributes[_CLASS_SOURCE]
    return replace(field, attributes=attributes, class_accepted=is_accepted)


def _trimmed(existing: Coverage, parcels: list[Parcel]) -> list[tuple[Parcel, Shape]]:
    """Each parcel clear of the segment's fields and of the smaller parcels, so that one inside another survives."""
    incoming = Coverage(dict(enumerate(parcel.shape for parcel in parcels)))
    placed = []
    trimmed: list[Feature] = []
    covered: list[Feature] = []
    for index, parcel in tracked(list(enumerate(parcels)), "Placing the fields"):
        shape = parcel.shape
        rank = round(shape.area, 6), index
        smaller = [other for number, other in incoming.near(shape).items() if (round(other.area, 6), number) < rank]
        rivals = [*existing.near(shape).values(), *smaller]
        in_the_way = [rival for rival in rivals if common(rival, shape).area > _NEGLIGIBLE_OVERLAP]
        if in_the_way:
            shape = without_slivers(minus(shape, united(in_the_way)))
            (trimmed if shape.area >= LEAST_AREA else covered).append(parcel.feature)
        if not in_the_way or shape.area >= LEAST_AREA:
            placed.append((parcel, shape))
    report(trimmed, "Trimmed against other fields")
    report(covered, "Left out, lying wholly under other fields")
    return placed
