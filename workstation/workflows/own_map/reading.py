"""Reading a class map or a probability map onto a grid."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.legend import OTHER, name_key, tidy_name
from workstation.core.options import Option
from workstation.core.progress import notify, tracked
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.class_styles import styled_colours, styled_names
from workstation.formats.rasters.files import RasterFile, files_held_open
from workstation.store.records import NO_CLASS, OwnClass
from workstation.workflows.labels.class_rasters import check_class_count, codes_in, index_raster, names_by_legend
from workstation.workflows.project.legend import read_code_names

_CERTAINTIES = (1, 100, 255, 1000, 10_000)
"""The values by which probability maps say that a class is certain."""
_ROUNDING = 1.03
_LOOKED_AT_PIXELS = 250_000
_MANY_PERCENTAGES = 70
_NO_DATA_NAMES = ("no data", "nodata", "background")


@dataclass(frozen=True, eq=False)
class ReadMap:
    """`indexes` (rows, cols) are into `classes`. A probability map also gives their `confidence`, in percent."""

    indexes: Bytes
    classes: list[OwnClass]
    confidence: Bytes | None = None


def read_map(
    raster: RasterFile, grid: Grid, legend: Path | None = None, band: int | None = None, probability: str | None = None
) -> ReadMap:
    """The raster's classes on the grid. The other arguments are those of `import_map`."""
    count = len(raster.layers)
    if band is not None and not 1 <= band <= count:
        raise InputError(f"{raster.path.name} has no band {band}.", f"Choose from 1 to {count}.", [Option.BAND])
    layers = list(range(count)) if band is None else [band - 1]
    if len(layers) > 1 and probability:
        raise InputError(f"{raster.path.name} has {count} bands.", f"Say which is {probability}.", [Option.BAND])
    check_class_count(raster, len(layers))
    with files_held_open():
        glimpse = read_aligned(raster, layers, grid, grid.whole.thinned(_LOOKED_AT_PIXELS), measurements=False)
        has_fractions = bool((np.nan_to_num(glimpse) % 1).any())
        if len(layers) > 1 or probability or has_fractions:
            names = _names_of_layers(raster, layers, legend, probability)
            return _read_probabilities(raster, grid, layers, names, _certainty(raster, glimpse))
        return _read_classes(raster, grid, layers[0], legend)


def _read_classes(raster: RasterFile, grid: Grid, layer: int, legend: Path | None) -> ReadMap:
    colours = styled_colours(raster, layer)
    if legend:
        listed, rest = read_code_names(legend)
        # A code that the legend lists is a class, even where the file calls it no data.
        raster = raster.with_valid(listed)
        present = codes_in(raster, grid, layer)
        names = names_by_legend(raster, present, legend, listed, rest, "they are off the map")
    else:
        present = codes_in(raster, grid, layer)
        styled = styled_names(raster, layer)
        names = {code: styled.get(code, str(code)) for code in present}
        names = {code: name for code, name in names.items() if name_key(name) not in _NO_DATA_NAMES}
        if not (styled or colours) and len(present) > _MANY_PERCENTAGES and 0 <= present[0] <= present[-1] <= 100:
            cause = f"{raster.path.name} has {len(present)} values from 0 to 100, which look like percentages."
            raise InputError(cause, "Name the class that they are of, or give a legend.", [Option.PROBABILITY])
    shown = set(present)
    codes_by_name: dict[str, list[int]] = {}
    for code, name in names.items():
        if code in shown:
            codes_by_name.setdefault(name_key(name), []).append(code)
    if not codes_by_name:
        raise InputError(f"{raster.path.name} has no data within the segment.", "Check its coordinate system.")
    check_class_count(raster, len(codes_by_name))
    classes = [
        OwnClass(tidy_name(names[codes[0]]), colours.get(codes[0], "") if len(codes) == 1 else "", tuple(codes))
        for codes in codes_by_name.values()
    ]
    indexes = {code: index for index, entry in enumerate(classes) for code in entry.codes}
    return ReadMap(index_raster(raster, grid, indexes, layer), classes)


def _names_of_layers(raster: RasterFile, layers: list[int], legend: Path | None, stated: str | None) -> list[str]:
    """A legend's codes are the bands' numbers. That of a lone band may instead name its class with the code 1."""
    listed, rest = read_code_names(legend) if legend else ({}, None)
    names = [
        tidy_name(stated or listed.get(layer + 1) or rest or raster.layers[layer].description or f"band {layer + 1}")
        for layer in layers
    ]
    if len(layers) == 1 and not (stated or listed or rest):
        notify(f"{raster.path.name} is read as the probability of {names[0]}.", [Option.PROBABILITY])
    return names


def _certainty(raster: RasterFile, glimpse: Floats) -> int:
    """The value that stands for a probability of 1, by a `glimpse` (layers, rows, cols)."""
    totals = np.nansum(glimpse, axis=0)
    totals = totals[totals > 0]
    if len(glimpse) == 1 or totals.max(initial=0) <= _ROUNDING:
        fitting = [value for value in _CERTAINTIES if totals.max(initial=0) <= _ROUNDING * value]
    else:
        fitting = [value for value in _CERTAINTIES if np.mean(np.abs(totals / value - 1) < _ROUNDING - 1) > 0.9]
    if fitting and not (glimpse < 0).any():
        return fitting[0]
    if len(glimpse) == 1:
        cause = f"{raster.path.name} holds measurements, not class codes or probabilities."
        raise InputError(cause, "Give a class map, or check its value for no data.")
    cause = f"The {len(glimpse)} bands of {raster.path.name} are not probabilities that add up to one."
    raise InputError(cause, "Say which band holds the classes.", [Option.BAND])


def _read_probabilities(raster: RasterFile, grid: Grid, layers: list[int], names: list[str], certain: int) -> ReadMap:
    """Each pixel takes its likeliest class. What the bands leave of a whole is other."""
    rest = f"not {names[0]}" if [name_key(name) for name in names] == [OTHER] else OTHER
    classes = {name_key(name): name for name in [*names, rest]}
    members = np.equal.outer(list(classes), [name_key(name) for name in [*names, rest]]).astype(np.float32)
    indexes = np.empty(grid.shape, np.uint8)
    confidence = np.empty(grid.shape, np.uint8)
    for block in tracked(grid.whole.blocks(512), f"Reading {raster.path.name}"):
        values = read_aligned(raster, layers, grid, block) / certain
        given = np.nan_to_num(values).clip(0, 1)
        total = given.sum(axis=0, keepdims=True)
        chances = np.tensordot(members, np.vstack([given, (1 - total).clip(0)]), axes=1)
        is_missing = np.isnan(values).all(axis=0) if len(layers) == 1 else total[0] == 0
        indexes[block.slices] = np.where(is_missing, NO_CLASS, chances.argmax(axis=0))
        confidence[block.slices] = (100 * chances.max(axis=0)).round().clip(0, 100)
    shown = list(classes.values())
    if name_key(rest) not in map(name_key, names) and not (indexes == len(shown) - 1).any():
        shown.pop()
    return ReadMap(indexes, [OwnClass(name) for name in shown], confidence)
