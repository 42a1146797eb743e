"""Handing results to other programs."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from workstation.core.geometry.grid import LONGITUDE_LATITUDE
from workstation.formats.output import replacing
from workstation.formats.rasters.class_maps import MapClass, write_class_map
from workstation.formats.tables import write_table
from workstation.workflows import results
from workstation.workflows.classes import UNCLASSIFIED, current_class_map
from workstation.workflows.clusters import cluster_colour, clusters_of, current_clustering
from workstation.workflows.estimates import current_estimate
from workstation.workflows.labels import standing_labels
from workstation.workflows.project import AnyPath
from workstation.workflows.segment import Segment, positions

_DOT_COLUMNS = (
    *("id", "row", "col", "label", "type", "design", "x", "y", "lon", "lat"),
    *("cannot_tell", "confidence", "comment", "analyst", "source", "time"),
)


def export_dots(segment: Segment, file: AnyPath) -> None:
    """Write the dots and their labels as .csv, .tsv or .xlsx. Coordinates are those of the pixels' centres."""
    grid, legend, labels = segment.grid, segment.project.legend, standing_labels(segment)
    rows, cols = positions(segment.dots)
    places = np.full((len(rows), 4), np.nan)
    if grid.has_coordinates:
        places[:, :2] = np.column_stack(grid.to_map(rows + 0.5, cols + 0.5))
    if grid.crs:
        places[:, 2:] = np.column_stack(grid.to_map(rows + 0.5, cols + 0.5, LONGITUDE_LATITUDE))
    table = []
    for dot, place in zip(segment.dots, places.round(8).tolist(), strict=True):
        label = labels.get(dot.id)
        crop = legend.get(label.verdict if label else None)
        said: list[str | None] = [None] * 6
        if label:
            flag = "yes" if label.cannot_tell else None
            said = [flag, label.confidence.value, label.comment, label.analyst, label.source.value, label.time]
        table.append([dot.id, dot.row, dot.col, crop and crop.name, dot.type, dot.design, *place, *said])
    export_table(file, _DOT_COLUMNS, table)


def export_map(segment: Segment, file: AnyPath) -> dict[int, str]:
    """Write the class map as a GeoTIFF, classifying first if need be. Returns the name of each code."""
    class_map, legend = current_class_map(segment), segment.project.legend
    classes = [legend[class_id] for class_id in class_map.classes]
    if class_map.areas[class_map.unclassified]:
        classes.append(replace(legend.new_class(UNCLASSIFIED), colour="#000000"))
    entries = [MapClass(crop.code, crop.name, crop.colour) for crop in classes]
    write_class_map(Path(file), segment.grid, results.map_of(segment, class_map.result), entries)
    return {entry.code: entry.name for entry in entries}


def export_clusters(segment: Segment, file: AnyPath) -> None:
    """Write the cluster map as a GeoTIFF or, to any other suffix, a table of the clusters' mean reflectance."""
    result = current_clustering(segment)
    clusters = clusters_of(segment, result)
    if Path(file).suffix.lower() in (".tif", ".tiff"):
        entries = [MapClass(it.id, f"{it.id} {it.label or ''}".strip(), cluster_colour(it.id)) for it in clusters]
        indexes = results.map_of(segment, result)
        write_class_map(Path(file), segment.grid, np.where(indexes < 0, len(clusters), indexes), entries)
    else:
        header = ["id", "pixels", "label", *map(str, clusters[0].channels)]
        export_table(file, header, [[it.id, it.pixels, it.label, *np.round(it.mean, 5).tolist()] for it in clusters])


def export_estimate(segment: Segment, file: AnyPath) -> None:
    """Write the estimate as a table, computing it first if need be."""
    found = current_estimate(segment)
    columns = ("proportion", "standard_error", "low", "high", "hectares")
    table = [
        [name, *(getattr(row, it) for it in columns), found.method, found.dots] for name, row in found.rows.items()
    ]
    export_table(file, ["class", *columns, "method", "dots"], table)


def export_table(file: AnyPath, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with replacing(Path(file)) as scratch:
        write_table(scratch, header, rows)


EXPORTS: dict[str, Callable[[Segment, AnyPath], dict[int, str] | None]] = {
    "dots": export_dots,
    "clusters": export_clusters,
    "map": export_map,
    "estimate": export_estimate,
}
