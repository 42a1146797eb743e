"""The commands that bring data in, and describe it."""

import datetime
import math
from pathlib import Path
from typing import Any

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_polygon_options,
    declare_segment,
    opened_segment,
    polygon_options,
    rounded,
    shares_output,
    text_table,
)
from workstation.cli.layers import LAYERS, declare_network, describe_layers
from workstation.core.errors import InputError
from workstation.core.words import some_of
from workstation.formats.rasters.network import network_allowed
from workstation.formats.scenes.bundles import Bundle
from workstation.formats.scenes.decisions import Decision, Hints, scenes_of
from workstation.formats.sensors import sensors, tasselled_caps
from workstation.workflows.imagery.editing import remove_date, set_tasselled_cap
from workstation.workflows.imagery.evidence import Reading, readings
from workstation.workflows.imagery.first_look import doubtful_shares, keep_first_look
from workstation.workflows.imagery.importing import Cut, find_imagery, import_found
from workstation.workflows.imagery.layers.adding import no_segment_for
from workstation.workflows.labels.truth import set_truth, true_proportions, truth_from_fields
from workstation.workflows.project.arguments import as_dates
from workstation.workflows.project.keeping import is_project
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment

_DECIMALS = 7


def _declare_import(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument(
        "sources", type=Path, nargs="+", metavar="SOURCE", help="products, images, radar, archives or folders"
    )
    declare_hints(parser)
    parser.add_argument("--pixel-size", type=float, metavar="METRES", help="for imagery without a coordinate system")
    parser.add_argument("--cap", choices=list(tasselled_caps()), help="another tasselled cap than the default")
    about_bounds = "cut a new segment, in the imagery's coordinates or in degrees"
    parser.add_argument("--bounds", type=float, nargs=4, metavar=("W", "S", "E", "N"), help=about_bounds)
    parser.add_argument("--polygon", type=Path, metavar="FILE", help="cut a new segment to these polygons")
    parser.add_argument("--season", nargs=2, metavar=("FIRST", "LAST"), help="take only the dates between these")
    declare_network(parser)


def declare_hints(parser: Parser) -> None:
    """The options that say how files of imagery are to be read."""
    parser.add_argument("--sensor", choices=list(sensors()), type=str.lower)
    parser.add_argument("--bands", type=comma_list, default=[], help="one date's bands in order; skip leaves one out")
    parser.add_argument("--dates", type=comma_list, default=[], help="in the order of the files or of the stack")
    parser.add_argument("--scale", type=float, metavar="X", help="reflectance = scale * value + offset")
    parser.add_argument("--offset", type=float, metavar="X")
    about = "where the import asks between readings, the name of the right one"
    parser.add_argument("--reading", type=comma_list, default=[], metavar="NAME[,NAME...]", help=about)


def _import(arguments: Arguments) -> Output:
    dates = as_dates(arguments.dates)
    hints = Hints(
        arguments.sensor, tuple(arguments.bands), dates, arguments.scale, arguments.offset, tuple(arguments.reading)
    )
    cut = Cut.of(arguments.bounds, arguments.polygon, arguments.season, arguments.pixel_size)
    with network_allowed(arguments.allow_network):
        decisions, radar = find_imagery(arguments.sources, hints)
    # A mistake should not leave an empty project behind.
    if not is_project(arguments.project.expanduser()):
        if radar and not decisions:
            raise no_segment_for(radar[0].raster)
        cut.grid_for(cut.sources_of(scenes_of(decisions)))
    with Project(arguments.project, analyst=arguments.analyst, create=True) as project:
        segment = import_found(project, decisions, radar, arguments.segment, cut)
        if arguments.cap:
            set_tasselled_cap(segment, arguments.cap)
        described = describe_segment(segment, None)
        keep_first_look(segment)
    files = [file for decision in decisions for file in _files(decision)]
    scenes = [scene for decision in decisions for scene in _scenes(decision)]
    scales = list(dict.fromkeys(f"{scene['scale']:g} * value {scene['offset']:+g}" for scene in scenes))
    text = f"{described.text}\nReflectance = {some_of(scales, 3)}" if scenes else described.text
    return Output({**described.data, "files": files, "scenes": scenes}, text)


def _files(decision: Decision) -> list[dict[str, Any]]:
    """Each file's roles on one date, with its first scale and offset."""
    used = {band.raster.location: band for scene in reversed(decision.scenes) for band in reversed(scene.bands)}
    subject = decision.subject
    rasters = [layer.raster for layer in subject.rows[0]] if isinstance(subject, Bundle) else decision.rasters
    files = []
    for raster in decision.rasters if used else []:
        roles = [role for role, own in zip(decision.bands, rasters, strict=False) if own.location == raster.location]
        band = used.get(raster.location, decision.scenes[0].bands[0])
        files.append(
            {"file": raster.location, "bands": roles or [band.name], "scale": band.scale, "offset": band.offset}
        )
    return files


def _scenes(decision: Decision) -> list[dict[str, Any]]:
    return [
        {
            "name": decision.title,
            "date": scene.date,
            "sensor": scene.sensor,
            "bands": [band.name for band in scene.bands],
            "scale": scene.bands[0].scale,
            "offset": scene.bands[0].offset,
            "mask": scene.mask.kind if scene.mask else None,
            "at_surface": scene.at_surface,
            "rests_on": decision.reasons,
        }
        for scene in decision.scenes
    ]


def _declare_drop(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--dates", type=comma_list, required=True, metavar="D[,D...]")


def _drop(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        with segment.project.edit(f"Remove dates from {segment.name}"):
            for date in dict.fromkeys(as_dates(arguments.dates)):
                remove_date(segment, date)
        return describe_segment(segment, None)


def _declare_info(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--pixel", type=int, nargs=2, metavar=("ROW", "COL"), help="one pixel instead of the means")


def _info(arguments: Arguments) -> Output:
    with Project(arguments.project) as project:
        segments = project.segments
        overview = {
            "segments": [segment.name for segment in segments],
            "legend": [crop.name for crop in project.legend],
        }
        if len(segments) != 1 and not (arguments.segment or arguments.pixel):
            rows = [
                [segment.name, f"{segment.grid.height} x {segment.grid.width}", len(segment.dates), len(segment.dots)]
                for segment in segments
            ]
            return Output(overview, text_table(["segment", "rows x columns", "dates", "dots"], rows))
        described = describe_segment(project.segment(arguments.segment), arguments.pixel)
    return Output(overview | described.data, described.text)


def describe_segment(segment: Segment, pixel: tuple[int, int] | None) -> Output:
    grid = segment.grid
    found = readings(segment, pixel) if segment.acquisitions else []
    shares = {} if pixel else doubtful_shares(segment)
    data = {
        "segment": segment.name,
        "rows": grid.height,
        "cols": grid.width,
        "crs": grid.crs,
        "hectares": grid.hectares,
        "tasselled_cap": segment.cap.title if segment.acquisitions else None,
        "dots": len(segment.dots),
        "acquisitions": [_acquisition(reading, shares) for reading in found],
    }
    area = "" if grid.hectares is None else f", {grid.hectares:,.1f} ha"
    rows = [
        [
            reading.date,
            reading.sensor,
            f"{reading.usable:.0%}",
            *(_decimals(reading.reflectance[band], 4) for band in segment.bands),
            _decimals(reading.green_number, 1),
            *([_decimals(reading.weight, 2), reading.doubt] if pixel else [f"{shares[reading.date]:.0%}"]),
        ]
        for reading in found
    ]
    of_doubt = ["weight", "looks like"] if pixel else ["doubtful"]
    table = text_table(["date", "sensor", "usable", *segment.bands, "green number", *of_doubt], rows)
    layers = describe_layers(segment, pixel)
    text = f"{segment.name}: {grid.height} rows x {grid.width} columns{area}\n{table}\n\n{layers.text}"
    return Output(data | layers.data, text.rstrip())


def _decimals(value: float, places: int) -> str | None:
    return None if math.isnan(value) else f"{value:.{places}f}"


def _acquisition(reading: Reading, doubtful: dict[datetime.date, float]) -> dict[str, Any]:
    """Of one pixel, if there are no `doubtful` shares."""

    if doubtful:
        trust: dict[str, Any] = {"usable": reading.usable, "doubtful": round(doubtful[reading.date], 4)}
    else:
        trust = {"usable": bool(reading.usable), "weight": round(reading.weight, 3), "doubt": reading.doubt or None}
    return {
        "date": reading.date,
        "sensor": reading.sensor,
        "sun_elevation": reading.sun_elevation,
        **trust,
        "reflectance": {band: rounded(value, _DECIMALS) for band, value in reading.reflectance.items()},
        "brightness": rounded(reading.cap["brightness"], _DECIMALS),
        "greenness": rounded(reading.cap["greenness"], _DECIMALS),
        "green_number": rounded(reading.green_number, _DECIMALS),
    }


def _declare_truth(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("file", type=Path, metavar="FILE", nargs="?", help="a raster of class codes, or polygons")
    parser.add_argument("--from-fields", action="store_true", help="take the segment's own fields instead of a file")
    declare_polygon_options(parser)


def _truth(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        if bool(arguments.file) == arguments.from_fields:
            raise InputError("Truth comes from a FILE or --from-fields.", "Give one of the two.")
        if arguments.from_fields:
            truth_from_fields(segment)
        else:
            set_truth(segment, arguments.file, **polygon_options(arguments))
        return shares_output(true_proportions(segment), "true share")


COMMANDS = (
    Subcommand("import", "bring imagery into a segment, creating the project if need be", _declare_import, _import),
    LAYERS,
    Subcommand("drop", "remove dates from a segment; its dots and labels stay", _declare_drop, _drop),
    Subcommand("info", "describe a segment's acquisitions, or one pixel", _declare_info, _info),
    Subcommand("truth", "load reference data for a segment", _declare_truth, _truth),
)
