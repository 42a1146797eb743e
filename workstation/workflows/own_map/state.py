"""A segment's own map in the project: storing it, and reading it back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.errors import InputError, NotReadyError, ProjectError
from workstation.core.geometry import Grid, Window
from workstation.core.legend import MOST_CLASSES, Legend, name_key, tidy_name
from workstation.core.listing import Cell, Listing
from workstation.store.rasters import OWN_MAPS, Points
from workstation.store.records import NO_CLASS, OwnClass, OwnMap
from workstation.workflows.project.derived import derived
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.outside import OFF_THE_MAP
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment


def own_map_of(segment: Segment) -> OwnMap | None:
    return next(iter(segment.rows(OwnMap)), None)


def require_own_map(segment: Segment) -> OwnMap:
    own_map = own_map_of(segment)
    if own_map is None:
        raise NotReadyError(f"The segment {segment.name} has no map of your own.", "Load one first.")
    return own_map


def store_own_map(
    segment: Segment, indexes: Integers, classes: Sequence[OwnClass], source: str, confidence: Bytes | None = None
) -> None:
    """Make an array on the segment's grid its own map, in place of any other, as one step to undo.

    Args:
        segment: The segment that gets the map.
        indexes: Each pixel's index (rows, cols) into `classes`. Any other value means that the map says nothing there.
        classes: The map's classes. One without a colour is given one.
        source: Where the map came from, for the window and the report.
        confidence: For a probability map, the chance (rows, cols) of each pixel's class, in percent.
    """
    written = write_own_map(segment.project, segment.grid, indexes, classes, source, confidence)
    with segment.project.edit(f"Load a map into {segment.name}"):
        segment.project.store.put(replace(written, segment=segment.id))


def write_own_map(
    project: Project, grid: Grid, indexes: Integers, classes: Sequence[OwnClass], source: str, confidence: Bytes | None
) -> OwnMap:
    """Write the raster of `store_own_map`, and return its record, which has no segment yet."""
    if indexes.shape != grid.shape or not 0 < len(classes) <= MOST_CLASSES:
        remedy = f"Give a map on the segment's grid, with 1 to {MOST_CLASSES} classes."
        raise InputError(f"{source} does not fit the segment.", remedy)
    stored = np.empty(grid.shape, np.uint8)
    for block in grid.whole.blocks():
        part = indexes[block.slices]
        stored[block.slices] = np.where((part >= 0) & (part < len(classes)), part, np.uint8(NO_CLASS))
    if stored.min() == NO_CLASS:
        raise InputError(f"{source} has no data within the segment.", "Check its coordinate system.")
    layers = [stored] if confidence is None else [confidence.astype(np.uint8, copy=False), stored]
    file = project.rasters.write_codes(OWN_MAPS, grid, *layers)
    return OwnMap(0, file, _coloured(project.legend, classes), source, confidence is not None)


def remove_map(segment: Segment) -> None:
    """Remove a segment's own map. Dots that were drawn by it stay, with their strata.

    Args:
        segment: A segment that also has imagery.
    """
    with segment.project.edit(f"Remove the map of {segment.name}"):
        own_map = require_own_map(segment)
        if not segment.acquisitions:
            raise InputError(f"The map is all that {segment.name} has.", "Load another in its place.")
        segment.project.store.delete(own_map)


def rename_map_classes(segment: Segment, names: Mapping[str, str]) -> None:
    """Give the map's classes new `names`, by their present ones. Those that get one name become one class.

    A class whose new name is empty is left off the map.
    """
    own_map = require_own_map(segment)
    merged: dict[str, OwnClass] = {}
    table = np.full(NO_CLASS + 1, NO_CLASS, np.uint8)
    for index, entry in enumerate(own_map.classes):
        name = tidy_name(names.get(entry.name, entry.name))
        if name:
            first = merged.get(name_key(name), OwnClass(name, entry.colour))
            merged[name_key(name)] = replace(first, codes=first.codes + entry.codes)
            table[index] = list(merged).index(name_key(name))
    if not merged:
        raise InputError("No class of the map has a name.", "Name at least one.")
    whole = segment.grid.whole
    indexes = table[segment.project.rasters.read_codes(own_map.file, whole)]
    store_own_map(segment, indexes, list(merged.values()), own_map.source, confidence_at(segment, whole))


def adopt_map_classes(segment: Segment) -> None:
    """Add the map's classes to the legend, in the map's colours."""
    project = segment.project
    new = [entry for entry in require_own_map(segment).classes if not project.legend.find(entry.name)]
    with project.edit("Take the map's classes"):
        codes = {entry.name: entry.codes[0] for entry in new if entry.codes}
        legend = add_classes(project, [entry.name for entry in new], codes=codes)
        project.store.put(*(replace(legend.named(entry.name), colour=entry.colour) for entry in new))


def copy_own_map(source: Segment, target: Segment) -> None:
    """Give the same segment in another project this map, unless it has one."""
    own_map = own_map_of(source)
    if own_map is None or own_map_of(target):
        return
    try:
        indexes = mapped_at(source, source.grid.whole)
        confidence = confidence_at(source, source.grid.whole)
    except ProjectError:  # A copy that was sent without its rasters still has labels worth merging.
        return
    store_own_map(target, indexes, own_map.classes, own_map.source, confidence)


def mapped_at(segment: Segment, where: Window | Points) -> Integers:
    """Each pixel's index (...) into the map's classes. Off the map it is their number."""
    own_map = require_own_map(segment)
    return segment.project.rasters.read_codes(own_map.file, where).clip(max=len(own_map.classes))


def confidence_at(segment: Segment, where: Window | Points) -> Bytes | None:
    """The chance (...) in percent that a probability map gives each pixel's class; None for a class map."""
    own_map = require_own_map(segment)
    if not own_map.has_confidence:
        return None
    return segment.project.rasters.read_layer(own_map.file, 0, where).astype(np.uint8, copy=False)


def stratum_names(segment: Segment) -> list[str]:
    """The map's classes, and last the ground that it leaves out."""
    return [*(entry.name for entry in require_own_map(segment).classes), OFF_THE_MAP]


@derived()
def mapped_areas(segment: Segment) -> Floats:
    """The counted ground (classes + 1,) in each class and off the map: hectares or, where those are unknown, pixels."""
    count = len(stratum_names(segment))
    return segment.areas(np.where(segment.seen(), mapped_at(segment, segment.grid.whole), count), count + 1)[:-1]


def map_listing(segment: Segment) -> Listing:
    """What the map shows, by its pixels alone."""
    areas = mapped_areas(segment)
    has_hectares = segment.grid.metres_per_pixel is not None
    rows: list[list[Cell]] = [
        [name, 100 * area / max(float(areas.sum()), 1e-12), area if has_hectares else None]
        for name, area in zip(stratum_names(segment), areas.tolist(), strict=True)
        if area
    ]
    remark = "These are counts of the map's pixels, which its errors bias."
    return Listing(f"The map {require_own_map(segment).source}", ["class", "share, %", "hectares"], rows, remark)


def _coloured(legend: Legend, classes: Sequence[OwnClass]) -> tuple[OwnClass, ...]:
    """Without a colour of its own, a class takes its namesake's, or else one that is free."""
    coloured = []
    for entry in classes:
        crop = legend.find(entry.name) or legend.new_class(entry.name)
        legend = Legend([*legend, crop])
        coloured.append(replace(entry, colour=entry.colour or crop.colour))
    return tuple(coloured)
