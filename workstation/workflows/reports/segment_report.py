"""A segment's report: its estimate, and all that it rests on."""

from dataclasses import asdict
from pathlib import Path

import numpy as np

from workstation.core.errors import NotReadyError
from workstation.core.geometry import Window
from workstation.core.imagery.composites import Colouring
from workstation.core.listing import Cell, Listing
from workstation.core.words import counted
from workstation.formats.reports import check_report_name, write_report
from workstation.formats.reports.blocks import Bar, Block, Caution, Chart, Pictures, Report
from workstation.workflows.classification.classifying import current_class_map
from workstation.workflows.classification.state import UNCLASSIFIED
from workstation.workflows.estimation.accuracy import accuracy
from workstation.workflows.estimation.estimating import ClassEstimate, Estimate, current_estimate
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.imagery.colouring import colour_pixels
from workstation.workflows.imagery.fetching.records import fetched_items
from workstation.workflows.imagery.first_look import dates_to_show
from workstation.workflows.imagery.preparation import preparation_of
from workstation.workflows.own_map.state import own_map_of
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.segment import Segment
from workstation.workflows.reports.own_map import own_map_sections
from workstation.workflows.reports.sections import (
    GREY,
    credit_sections,
    design_blocks,
    label_blocks,
    made_line,
    settings_text,
    step_rows,
)
from workstation.workflows.results import is_extended

_PICTURE_PIXELS = 250_000
_DATES_SHOWN = 6
_WHOLE_HECTARES_FROM = 1000  # In a smaller segment, a hectare is more than the tenth of a point that shares show.


def export_report(segment: Segment, file: AnyPath) -> None:
    """Write the segment's report as one .html file, or as .pdf, computing the estimate first if need be."""
    check_report_name(Path(file))
    found = current_estimate(segment)
    sections = {"Estimate": _estimate(segment, found)}
    if found.checks:
        sections["Checks of the labels"] = [*found.checks.listings, found.checks.advice]
    if own_map_of(segment):
        sections |= own_map_sections(segment, found, _window(segment), _aspect(segment))
    if segment.acquisitions:
        which = "map made from the imagery" if own_map_of(segment) else "map"
        sections |= {"Map": _map(segment), f"Accuracy of the {which}": _accuracy(segment), "Imagery": _imagery(segment)}
    sections |= {
        "Sample design": design_blocks([segment]),
        "Who labelled what": label_blocks([segment]),
        "To repeat it": _recipe(segment),
        **credit_sections([segment]),
    }
    write_report(
        Path(file), Report(f"Crop area estimate: {segment.name}", made_line(segment.project.analyst), sections)
    )


def _estimate(segment: Segment, found: Estimate) -> list[Block]:
    colours = {crop.name: crop.colour for crop in segment.project.legend}
    bars = [Bar(name, colours.get(name, GREY), row.proportion, row.low, row.high) for name, row in found.rows.items()]
    header = ["class", "share", "standard error", "95 % interval"]
    if found.hectares:
        header += ["hectares", "95 % interval, ha"]
    rows = [[name, *_figures(row, found.hectares or 0)][: len(header)] for name, row in found.rows.items()]
    return [found.basis, *map(Caution, found.cautions), Chart(bars), Listing("Estimate", header, rows)]


def _figures(row: ClassEstimate, hectares: float) -> list[Cell]:
    share = f"{row.proportion:.1%}"
    form = ",.0f" if hectares >= _WHOLE_HECTARES_FROM else ",.1f"
    area = f"{row.proportion * hectares:{form}}"
    if row.low is None or row.high is None:
        return [share, None, None, area, None]
    return [
        share,
        f"{row.standard_error:.1%}",
        f"{row.low:.1%} to {row.high:.1%}",
        area,
        f"{row.low * hectares:{form}} to {row.high * hectares:{form}}",
    ]


def _accuracy(segment: Segment) -> list[Block]:
    try:
        return list(accuracy(segment).listings)
    except NotReadyError as refusal:
        return [f"It cannot be told. {refusal.cause}"]


def _map(segment: Segment) -> list[Block]:
    legend = segment.project.legend
    ids = current_class_map(segment).ids_at(segment, _window(segment))
    colours = np.zeros((*ids.shape, 4), np.uint8)
    key = {}
    for class_id in np.unique(ids[ids >= 0]).tolist():
        crop = legend.get(class_id)
        name, colour = (crop.name, crop.colour) if crop else (UNCLASSIFIED, "#000000")
        colours[ids == class_id] = [*bytes.fromhex(colour[1:]), 255]
        key[name] = colour
    blocks: list[Block] = [Pictures({"The class map": colours}, key, _aspect(segment))]
    extension = latest_extension(segment) if is_extended(segment) else None
    if extension:
        sources = ", ".join(transfer.source.name for transfer in extension.transfers)
        blocks += [f"It is extended from {sources}.", *map(Caution, extension.warnings)]
    return blocks


def _imagery(segment: Segment) -> list[Block]:
    grid = segment.grid
    pictures = {
        f"{date}, {segment.acquisition(date).usable:.0%} clear": colour_pixels(
            segment, date, segment.image(date, _window(segment)), Colouring()
        )
        for date in sorted(dates_to_show(segment, _DATES_SHOWN))
    }
    about = (
        f"{grid.width} × {grid.height} pixels on {counted(len(segment.dates), 'date')}, in "
        f"{', '.join(segment.bands)}. In this false colour, growing crops are red."
    )
    return [about, Pictures(pictures, aspect=_aspect(segment))]


def _recipe(segment: Segment) -> list[Block]:
    # The credit for the data already lists what was fetched.
    credited = {item.id for item in fetched_items(segment)}
    sources = []
    for acquisition in segment.acquisitions:
        corrections = settings_text(asdict(preparation_of(segment, acquisition.date)))
        if corrections or not credited.issuperset(acquisition.sources):
            sources.append((str(acquisition.date), ", ".join(acquisition.sources), corrections or "none"))
    listings = [
        Listing("Steps", ["step", "method", "parameters"], step_rows(segment)),
        Listing("Sources", ["date", "from", "corrections"], sources),
    ]
    return [listing for listing in listings if listing.rows]


def _window(segment: Segment) -> Window:
    return segment.grid.whole.thinned(_PICTURE_PIXELS)


def _aspect(segment: Segment) -> float:
    height, width = segment.grid.metres_per_pixel or (1, 1)
    return height / width
