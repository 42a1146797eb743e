"""The part of a segment's report that is about the user's own map."""

from collections import Counter

import numpy as np

from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.core.listing import Cell, Listing
from workstation.formats.reports.blocks import Block, Pictures
from workstation.workflows.estimation.estimating import Estimate
from workstation.workflows.estimation.own_map_accuracy import own_map_accuracy
from workstation.workflows.own_map.state import map_listing, mapped_at, require_own_map, stratum_names
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.sampling.labelled_sample import Labelled

_TITLE = "Your own map"


def own_map_sections(segment: Segment, estimate: Estimate, window: Window, aspect: float) -> dict[str, list[Block]]:
    """The map as it looks in a thinned `window`, its areas, and what the dots say of it."""
    own_map = require_own_map(segment)
    palette = np.array([*([*bytes.fromhex(entry.colour[1:]), 255] for entry in own_map.classes), [0] * 4], np.uint8)
    key = {entry.name: entry.colour for entry in own_map.classes}
    blocks: list[Block] = [
        Pictures({own_map.source: palette[mapped_at(segment, window)]}, key, aspect),
        map_listing(segment),
    ]
    try:
        listings = [*own_map_accuracy(segment, estimate).listings, _dot_counts(segment)]
    except NotReadyError as refusal:
        return {_TITLE: [*blocks, f"Its accuracy cannot be told. {refusal.cause}"]}
    return {_TITLE: blocks} | {listing.title: [listing] for listing in listings}


def _dot_counts(segment: Segment) -> Listing:
    labelled = Labelled.of(segment)
    legend = segment.project.legend
    mapped = mapped_at(segment, positions(labelled.dots)).tolist()
    counts = Counter(zip(mapped, (labelled.classes[dot.id] for dot in labelled.dots), strict=True))
    rows: list[list[Cell]] = [
        [name, *(counts[index, crop.id] for crop in legend)]
        for index, name in enumerate(stratum_names(segment))
        if index in mapped
    ]
    header = ["mapped as", *(f"labelled {crop.name}" for crop in legend)]
    return Listing(
        "Dots by class of your map", header, rows, "These are numbers of dots, which may stand for unequal areas."
    )
