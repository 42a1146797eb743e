"""What can be shown in an image view: a film product, and a map laid over it."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Booleans, Bytes, Integers
from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.core.imagery import Quality
from workstation.core.imagery.composites import PRODUCTS
from workstation.core.labeling.published import PCG_THRESHOLD
from workstation.gui.session import Selection
from workstation.gui.views.pictures import Source
from workstation.store.records import Truth
from workstation.workflows import results
from workstation.workflows.classes import UNCLASSIFIED, ClassMap
from workstation.workflows.clusters import cluster_colour
from workstation.workflows.fields.growing import Dates, grad_layer
from workstation.workflows.fields.measuring import centre_mask, inset_of
from workstation.workflows.labeling import colour_trend
from workstation.workflows.labeling.facts import main_crop, pcg_layer
from workstation.workflows.results import Kind
from workstation.workflows.segment import Segment

Key = dict[str, str]
"""The colour that stands for each name."""

_MASK_COLOURS = {Quality.CLOUD: "#f0e442", Quality.SHADOW: "#56b4e9", Quality.SNOW: "#cc79a7"}
_CENTRE_COLOUR = "#ffffff"
_UNKNOWN = "#000000"
_PCG_BREAKS = (10, 20, PCG_THRESHOLD, 30, 35)
_PCG_COLOURS = {
    "under 10": "#2d3b5e",
    "10 to 20": "#5577aa",
    "20 to 25": "#a9c4df",
    "25 to 30": "#fbe0a8",
    "30 to 35": "#f0a63c",
    "35 to 40": "#c25a00",
}


@dataclass(frozen=True)
class Layer:
    source: Source
    key: Key


@dataclass(frozen=True)
class Overlay:
    """`layer` takes the view's date and all those on show. Until the map exists it gives None, and `missing` says why.

    A map covers the active view only, beside the bare imagery of the others, unless it differs `by_date`.
    """

    title: str
    layer: Callable[[Segment, datetime.date, Dates], Layer | None]
    missing: str = ""
    by_date: bool = False


def film(segment: Segment, date: datetime.date, product: str) -> Source:
    return Source(
        (segment.acquisition(date).file, product, segment.cap.title),
        lambda window: PRODUCTS[product].render(segment.image(date, window), segment.calibration(date)),
    )


def coloured(codes: Integers | Booleans, colours: Mapping[int, str]) -> Bytes:
    """The picture (rows, cols, 4) of `codes`, clear where they have no colour."""
    palette = np.zeros((max(colours, default=0) + 3, 4), np.uint8)
    for code, colour in colours.items():
        palette[code + 1] = [*bytes.fromhex(colour[1:]), 255]
    return palette.take(codes.astype(np.int32) + 1, axis=0, mode="clip")


def _coded(segment: Segment, file: str | None, entries: Mapping[int, tuple[str, str]]) -> Layer | None:
    """A layer from a raster of the project, and the name and colour of its codes."""
    if file is None:
        return None
    colours = {code: colour for code, (_, colour) in entries.items()}
    source = Source(
        (file, tuple(colours.items())), lambda it: coloured(segment.project.rasters.read_codes(file, it), colours)
    )
    return Layer(source, {name: colour for name, colour in entries.values() if name})


def _legend_entries(segment: Segment, class_ids: list[int]) -> dict[int, tuple[str, str]]:
    crops = map(segment.project.legend.get, class_ids)
    return {index: (crop.name, crop.colour) if crop else ("", _UNKNOWN) for index, crop in enumerate(crops)}


def _masks(segment: Segment, date: datetime.date, __: Dates) -> Layer | None:
    entries = {int(fault): (fault.name.lower(), colour) for fault, colour in _MASK_COLOURS.items()}
    return _coded(segment, segment.acquisition(date).file, entries)


def _clusters(segment: Segment, _: datetime.date, __: Dates) -> Layer | None:
    if result := results.latest(segment, Kind.CLUSTERS):
        count = len(result.summary["pixels"])
        return _coded(segment, result.file, {index: ("", cluster_colour(index + 1)) for index in range(count)})
    return None


def _classes(segment: Segment, _: datetime.date, __: Dates) -> Layer | None:
    if result := results.latest(segment, Kind.CLASSES):
        class_map = ClassMap(result)
        entries = _legend_entries(segment, class_map.classes)
        if class_map.areas[class_map.unclassified]:
            entries[class_map.unclassified] = UNCLASSIFIED, _UNKNOWN
        return _coded(segment, result.file, entries)
    return None


def _truth(segment: Segment, _: datetime.date, __: Dates) -> Layer | None:
    truth = next(iter(segment.rows(Truth)), None)
    return _coded(segment, truth.file, _legend_entries(segment, list(truth.classes))) if truth else None


def _pcg(segment: Segment, _: datetime.date, __: Dates) -> Layer | None:
    if main_crop(segment) is None:
        return None
    colours = dict(enumerate(_PCG_COLOURS.values()))

    def render(window: Window) -> Bytes:
        statistic = pcg_layer(segment, window)
        return coloured(np.where(np.isnan(statistic), -1, np.digitize(statistic, _PCG_BREAKS)), colours)

    inputs = results.fingerprint(segment, "imagery", "crop calendar", "labeling methods")
    return Layer(Source(("pcg", *inputs.values()), render), _PCG_COLOURS)


def _colour_trend(segment: Segment, _: datetime.date, __: Dates) -> Layer | None:
    try:
        rule = colour_trend.trend_rule(segment)
    except NotReadyError:
        return None
    key = (repr(rule), *(segment.acquisition(date).file for date in rule.dates))
    colours = dict(enumerate(colour_trend.TREND_CLASSES.values()))
    return Layer(
        Source(key, lambda it: coloured(colour_trend.trend_map(segment, rule, it), colours)), colour_trend.TREND_CLASSES
    )


def _grad(segment: Segment, _: datetime.date, shown: Dates) -> Layer | None:
    """Steep edges are bright. One scale serves every window."""

    def render(window: Window) -> Bytes:
        steepest = segment.derived("steep GRAD", lambda: _steepest(segment, shown), shown)
        levels = np.nan_to_num(grad_layer(segment, shown, window) / steepest, nan=-1).clip(-1, 1)
        return coloured(np.floor(levels * 255).clip(-1), {level: f"#{f'{level:02x}' * 3}" for level in range(256)})

    return Layer(Source(("grad", *(segment.acquisition(date).file for date in shown)), render), {})


def _steepest(segment: Segment, dates: Dates) -> float:
    middle = Window(segment.grid.height // 2, segment.grid.width // 2, 1, 1).grown(200).within(segment.grid.whole)
    gradient = grad_layer(segment, dates, middle)
    return max(float(np.percentile(np.nan_to_num(gradient), 97)), 1e-6)


def _centres(segment: Segment, _: datetime.date, __: Dates) -> Layer | None:
    def render(window: Window) -> Bytes:
        return coloured(centre_mask(segment, window), {1: _CENTRE_COLOUR}) & np.array([255, 255, 255, 127], np.uint8)

    key = segment.derived("centres key", object, (segment.fields, inset_of(segment.project)))
    return Layer(Source(key, render), {"centre pixels": _CENTRE_COLOUR})


def spotlight(segment: Segment, selection: Selection) -> Source | None:
    """Dims all but the pixels of the selected cluster."""
    result, cluster = results.latest(segment, Kind.CLUSTERS), selection.cluster
    if result is None or cluster is None:
        return None

    def render(window: Window) -> Bytes:
        shade = np.zeros((*window.shape, 4), np.uint8)
        shade[results.map_of(segment, result, window) != cluster - 1] = (24, 24, 24, 205)
        return shade

    return Source((result.file, "spotlight", cluster), render)


OVERLAYS = {
    "masks": Overlay("Cloud masks", _masks, by_date=True),
    "clusters": Overlay("Clusters", _clusters, "Find the clusters first, in the Clusters step."),
    "classes": Overlay("Classes", _classes, "Classify first, in the Clusters step."),
    "grad": Overlay("GRAD edges", _grad),
    "centres": Overlay("Field centres", _centres, by_date=True),
    "pcg": Overlay("PCG statistic", _pcg, "Set the crop calendar first."),
    "colour trend": Overlay("Colour trend", _colour_trend, "It needs two or more clear dates."),
    "truth": Overlay("Truth", _truth, "Load truth first, in the Imagery step."),
}
