"""Reference data, used only when the user asks."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError, NotReadyError
from workstation.core.geometry import Window
from workstation.core.legend import MOST_CLASSES, name_key
from workstation.core.progress import notify, tracked
from workstation.formats.rasters.aligned import check_alignable, read_aligned
from workstation.formats.rasters.class_maps import class_names_in
from workstation.formats.rasters.files import RasterFile, open_rasters
from workstation.formats.tables import read_table
from workstation.store.rasters import Points
from workstation.store.records import Truth
from workstation.workflows.legend import CLASS_COLUMN, CODE_COLUMN, ensure_classes
from workstation.workflows.project import AnyPath
from workstation.workflows.segment import Segment

NO_TRUTH = -1
_UNKNOWN_INDEX = 255
_MOST_CODES = 10_000


def set_truth(segment: Segment, file: AnyPath, legend: AnyPath | None = None) -> None:
    """Take a raster of class codes as the segment's truth.

    `legend` is a table of code and class, in which several codes may share a class and `*` stands for all other
    codes. Without it, each code is a class of its own.
    """
    raster = open_rasters(Path(file))[0]
    if len(raster.layers) > 1:
        raise InputError(f"{raster.path.name} has {len(raster.layers)} layers.", "Give a raster of class codes.")
    check_alignable(raster, segment.grid)
    names, rest = _read_legend(Path(legend)) if legend else (class_names_in(raster), None)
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
    _store(segment, raster, {code: classes.index(names[code]) for code in present if code in names}, classes, own_codes)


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


def _read_legend(path: Path) -> tuple[dict[int, str], str | None]:
    """The class of each listed code, and that of all other codes."""
    names: dict[int | None, str] = {}
    for row in read_table(path, {"code": CODE_COLUMN, "class": CLASS_COLUMN}, [("code", "class")]).rows:
        code, name = None if row.text("code") == "*" else row.integer("code"), row.text("class")
        if name and name_key(earlier := names.setdefault(code, name)) != name_key(name):
            raise row.error(f"The code {row.text('code')} is both {earlier} and {name}.", "Give each code one class.")
    return {code: name for code, name in names.items() if code is not None}, names.get(None)


def _blocks(segment: Segment, raster: RasterFile) -> Iterator[tuple[Window, Floats]]:
    for block in tracked(segment.grid.whole.blocks(1024), "Reading the truth"):
        yield block, read_aligned(raster, [0], segment.grid, block, measurements=False)[0]


def _codes_in(segment: Segment, raster: RasterFile) -> list[int]:
    codes = np.empty(0)
    for _, values in _blocks(segment, raster):
        codes = np.union1d(codes, values[np.isfinite(values)])
        if (codes % 1).any() or len(codes) > _MOST_CODES:
            raise InputError(f"{raster.path.name} holds measurements, not class codes.", "Give a class raster.")
    if not len(codes):
        raise InputError(f"{raster.path.name} has no data within the segment.", "Check its coordinate system.")
    return [int(code) for code in codes]


def _store(
    segment: Segment, raster: RasterFile, indexes: dict[int, int], classes: list[str], codes: dict[str, int]
) -> None:
    project = segment.project
    stored = np.empty(segment.grid.shape, np.uint8)
    for block, values in _blocks(segment, raster):
        found, inverse = np.unique(values, return_inverse=True)
        stored[block.slices] = np.array([indexes.get(code, _UNKNOWN_INDEX) for code in found.tolist()])[inverse]
    file = project.rasters.write_codes("truth", segment.grid, stored)
    with project.edit(f"Load the truth of {segment.name}"):
        legend = ensure_classes(project, classes, codes)
        project.store.put(Truth(segment.id, file, tuple(legend.named(name).id for name in classes), raster.path.name))
