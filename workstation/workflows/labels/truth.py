"""Reference data, used only when the user asks."""

from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Integers
from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import Shape, burn
from workstation.core.legend import MOST_CLASSES
from workstation.core.options import Option
from workstation.store.rasters import Points
from workstation.store.records import NO_CLASS, Designation, Truth
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import add_classes, read_code_names
from workstation.workflows.project.segment import Segment

NO_TRUTH = -1
NOTABLE_GAP = 0.01
"""The share of a segment without truth from which its true proportions need a warning."""


def set_truth(
    segment: Segment,
    file: AnyPath,
    *,
    legend: AnyPath | None = None,
    class_field: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
) -> None:
    """Load reference data as a segment's truth, which is used only where you ask for it.

    Args:
        segment: The segment.
        file: A raster of class codes, or a file of polygons.
        legend: A table of code and class. Codes may share a class, and `*` stands for all others. Without it, the
            classes are named by the file or by their codes.
        class_field: The polygons' column of classes or codes.
        crs: The polygons' coordinate system, whatever the file says.
        layer: The layer of polygons to read, where the file has several.
    """
    # Most commands only look truth up, and need not wait for the readers of files.
    from workstation.formats.rasters.aligned import check_alignable
    from workstation.formats.rasters.class_maps import class_names_in
    from workstation.formats.rasters.files import open_rasters
    from workstation.formats.vectors import VECTOR_SUFFIXES
    from workstation.workflows.labels.class_rasters import check_class_count, codes_in, index_raster, names_by_legend
    from workstation.workflows.labels.parcels import read_parcels

    if Path(file).suffix.lower() in VECTOR_SUFFIXES:
        parcels = read_parcels(segment, file, class_field=class_field, legend=legend, crs=crs, layer=layer)
        codes = {parcel.name: parcel.code for parcel in parcels if parcel.name and parcel.code is not None}
        _burn(segment, [(parcel.shape, parcel.name) for parcel in parcels if parcel.name], codes, Path(file).name)
        return
    raster = open_rasters(Path(file))[0]
    if len(raster.layers) > 1:
        raise InputError(f"{raster.path.name} has {len(raster.layers)} layers.", "Give a raster of class codes.")
    check_alignable(raster, segment.grid)
    names, rest = read_code_names(Path(legend)) if legend else (class_names_in(raster), None)
    # A code that the legend lists is a class, even where the file calls it no data.
    raster = raster.with_valid(names)
    present = codes_in(raster, segment.grid)
    unlisted = [code for code in present if code not in names]
    own_codes = {name: code for code, name in reversed(names.items())}
    if legend is None:
        known = {crop.code: crop.name for crop in segment.project.legend}
        names |= {code: known.get(code, str(code)) for code in unlisted}
        own_codes |= {names[code]: code for code in unlisted}
    else:
        names = names_by_legend(raster, present, Path(legend), names, rest, "they have no truth")
    # A catalogue of a hundred crops would bury the few that grow here.
    used = [name for code, name in names.items() if code in present or len(own_codes) <= 20]
    classes = list(dict.fromkeys(used))
    check_class_count(raster, len(classes))
    indexes = {code: classes.index(names[code]) for code in present if code in names}
    _store(segment, index_raster(raster, segment.grid, indexes), classes, own_codes, raster.path.name)


def truth_from_fields(segment: Segment) -> None:
    """Take a segment's fields, as they are now, as its truth. DO fields count as other.

    Args:
        segment: A segment whose fields have classes.
    """
    legend = segment.project.legend
    classes = [
        (field, legend.other if field.designation is Designation.DO else legend.get(field.class_id))
        for field in segment.fields
    ]
    named = [(field.shape, crop.name) for field, crop in classes if crop]
    if not named:
        raise NotReadyError(f"No field of {segment.name} has a class.", "Give the fields their classes first.")
    _burn(segment, named, {}, "the segment's fields")


def require_truth(segment: Segment) -> Truth:
    truth = next(iter(segment.rows(Truth)), None)
    if truth is None:
        raise NotReadyError(f"The segment {segment.name} has no truth.", "Load a truth raster first.")
    return truth


def truth_at(segment: Segment, where: Window | Points) -> Integers:
    """The true class id (...) of each pixel, or `NO_TRUTH`."""
    truth = require_truth(segment)
    ids = np.array([*truth.classes, NO_TRUTH], np.int16)
    return ids.take(segment.project.rasters.read_codes(truth.file, where), mode="clip")


def share_without_truth(segment: Segment) -> float:
    """The share that has no truth, of the pixels that are clear on some date."""
    return float(np.mean(truth_at(segment, segment.sample)[segment.seen()[segment.sample.slices]] == NO_TRUTH))


def true_proportions(segment: Segment) -> dict[str, float]:
    """Measure the true shares of the pixels that have truth and are clear on some date.

    Args:
        segment: A segment with truth.

    Returns:
        Each class's share, from 0 to 1, by name.
    """
    legend = segment.project.legend
    ids = np.where(segment.seen(), truth_at(segment, segment.grid.whole), NO_TRUTH)
    areas = segment.areas(ids + 1, max(crop.id for crop in legend) + 2)[1:]
    return {crop.name: float(areas[crop.id] / max(areas.sum(), 1e-12)) for crop in legend}


def _burn(segment: Segment, named: list[tuple[Shape, str]], codes: dict[str, int], source: str) -> None:
    classes = list(dict.fromkeys(name for _, name in named))
    if not 0 < len(classes) <= MOST_CLASSES:
        raise InputError(
            f"There are {len(classes)} classes in {source}.", "Name the column that holds them.", [Option.CLASS_FIELD]
        )
    indexes = np.array([*(classes.index(name) for _, name in named), NO_CLASS], np.uint8)
    _store(segment, indexes[burn([shape for shape, _ in named], segment.grid.whole)], classes, codes, source)


def _store(segment: Segment, indexes: Bytes, classes: list[str], codes: dict[str, int], source: str) -> None:
    project = segment.project
    file = project.rasters.write_codes("truth", segment.grid, indexes)
    with project.edit(f"Load the truth of {segment.name}"):
        legend = add_classes(project, classes, codes=codes)
        project.store.put(Truth(segment.id, file, tuple(legend.named(name).id for name in classes), source))
