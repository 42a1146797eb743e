"""Reference data, used only when the user asks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats, Integers
from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry import Window
from workstation.core.geometry.shapes import Shape, burn
from workstation.core.legend import MOST_CLASSES
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.formats.rasters.aligned import check_alignable, read_aligned
from workstation.formats.rasters.class_maps import class_names_in
from workstation.formats.rasters.files import RasterFile, open_rasters
from workstation.formats.vectors import VECTOR_SUFFIXES
from workstation.store.rasters import Points
from workstation.store.records import Designation, Truth
from workstation.workflows.labels.parcels import read_parcels
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.legend import add_classes, read_code_names
from workstation.workflows.project.segment import Segment

NO_TRUTH = -1
UNKNOWN_INDEX = 255
_MOST_CODES = 10_000


def set_truth(
    segment: Segment,
    file: AnyPath,
    *,
    legend: AnyPath | None = None,
    class_field: str | None = None,
    crs: str | None = None,
    layer: str | None = None,
) -> None:
    """Take a raster of class codes, or a file of polygons with their classes in `class_field`, as the segment's truth.

    `legend` is a table of code and class, in which several codes may share a class and `*` stands for all other
    codes. Without it, each code is a class of its own.
    """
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
    present = _codes_in(segment, raster)
    unlisted = [code for code in present if code not in names]
    own_codes = {name: code for code, name in reversed(names.items())}
    if legend is None:
        known = {crop.code: crop.name for crop in segment.project.legend}
        names |= {code: known.get(code, str(code)) for code in unlisted}
        own_codes |= {names[code]: code for code in unlisted}
    elif rest:
        names |= dict.fromkeys(unlisted, rest)
    elif len(unlisted) == len(present):
        raise InputError(f"{Path(legend).name} lists no code of {raster.path.name}.", "Check that they go together.")
    elif unlisted:
        notify(f"The legend leaves out the codes {', '.join(map(str, unlisted[:12]))}; they have no truth.")
    # A catalogue of a hundred crops would bury the few that grow here.
    used = [name for code, name in names.items() if code in present or len(own_codes) <= 20]
    classes = list(dict.fromkeys(used))
    if len(classes) > MOST_CLASSES:
        remedy = "Give a raster of class codes, with a legend that groups them."
        raise InputError(f"{raster.path.name} has more than {MOST_CLASSES} classes.", remedy)
    indexes = {code: classes.index(names[code]) for code in present if code in names}
    _store(segment, _index_raster(segment, raster, indexes), classes, own_codes, raster.path.name)


def truth_from_fields(segment: Segment) -> None:
    """Take the segment's fields, as they are now, as its truth. DO fields are other."""
    legend = segment.project.legend
    classes = [
        (field, legend.other if field.designation is Designation.DO else legend.get(field.class_id))
        for field in segment.fields
    ]
    named = [(field.shape, crop.name) for field, crop in classes if crop]
    if not named:
        raise NotReadyError(f"No field of {segment.name} has a class.", "Give the fields their classes first.")
    _burn(segment, named, {}, "the segment's fields")


def truth_at(segment: Segment, where: Window | Points) -> Integers:
    """The true class id (...) of each pixel, or `NO_TRUTH`."""
    truth = next(iter(segment.rows(Truth)), None)
    if truth is None:
        raise NotReadyError(f"The segment {segment.name} has no truth.", "Load a truth raster first.")
    ids = np.array([*truth.classes, NO_TRUTH], np.int16)
    return ids.take(segment.project.rasters.read_codes(truth.file, where), mode="clip")


def true_proportions(segment: Segment) -> dict[str, float]:
    """Each class's true share of the pixels that have truth and are clear on some date."""
    legend = segment.project.legend
    ids = np.where(segment.seen(), truth_at(segment, segment.grid.whole), NO_TRUTH)
    areas = segment.areas(ids + 1, max(crop.id for crop in legend) + 2)[1:]
    return {crop.name: float(areas[crop.id] / max(areas.sum(), 1e-12)) for crop in legend}


def _blocks(segment: Segment, raster: RasterFile) -> Iterator[tuple[Window, Floats]]:
    for block in tracked(segment.grid.whole.blocks(1024), "Reading the truth"):
        yield block, read_aligned(raster, [0], segment.grid, block, measurements=False)[0]


def _codes_in(segment: Segment, raster: RasterFile) -> list[int]:
    codes = np.empty(0)
    for _, values in _blocks(segment, raster):
        codes = np.union1d(codes, _runs(values))
        if (codes % 1).any() or len(codes) > _MOST_CODES:
            raise InputError(f"{raster.path.name} holds measurements, not class codes.", "Give a class raster.")
    if not len(codes):
        raise InputError(f"{raster.path.name} has no data within the segment.", "Check its coordinate system.")
    return [int(code) for code in codes]


def _runs(values: Floats) -> Floats:
    """One value from each run of equal ones, which are far fewer to sort."""
    flat = values.ravel()
    return np.asarray(flat[(np.diff(flat, prepend=np.nan) != 0) & np.isfinite(flat)])


def _index_raster(segment: Segment, raster: RasterFile, indexes: dict[int, int]) -> Bytes:
    stored = np.empty(segment.grid.shape, np.uint8)
    for block, values in _blocks(segment, raster):
        found = np.unique(_runs(values))
        table = np.array([*(indexes.get(code, UNKNOWN_INDEX) for code in found.tolist()), UNKNOWN_INDEX], np.uint8)
        stored[block.slices] = table[np.searchsorted(found, values)]
    return stored


def _burn(segment: Segment, named: list[tuple[Shape, str]], codes: dict[str, int], source: str) -> None:
    classes = list(dict.fromkeys(name for _, name in named))
    if not 0 < len(classes) <= MOST_CLASSES:
        raise InputError(
            f"There are {len(classes)} classes in {source}.", "Name the column that holds them.", [Option.CLASS_FIELD]
        )
    indexes = np.array([*(classes.index(name) for _, name in named), UNKNOWN_INDEX], np.uint8)
    _store(segment, indexes[burn([shape for shape, _ in named], segment.grid.whole)], classes, codes, source)


def _store(segment: Segment, indexes: Bytes, classes: list[str], codes: dict[str, int], source: str) -> None:
    project = segment.project
    file = project.rasters.write_codes("truth", segment.grid, indexes)
    with project.edit(f"Load the truth of {segment.name}"):
        legend = add_classes(project, classes, codes=codes)
        project.store.put(Truth(segment.id, file, tuple(legend.named(name).id for name in classes), source))
