"""The command for radar, elevation and other layers."""

from pathlib import Path
from typing import Any

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_segment,
    opened_segment,
    rounded,
    text_table,
    values_of,
)
from workstation.core.errors import InputError
from workstation.core.signature import UNDATED
from workstation.workflows.imagery.evidence import Pixel
from workstation.workflows.imagery.layers.adding import RADAR, add_layer
from workstation.workflows.imagery.layers.editing import remove_layer, set_layer, use_text
from workstation.workflows.imagery.layers.evidence import LayerReading, layer_readings
from workstation.workflows.imagery.layers.writing import SPECKLE_WIDTHS
from workstation.workflows.project.records import LayerUse
from workstation.workflows.project.segment import Segment


def declare_network(parser: Parser) -> None:
    about = "let files such as virtual rasters fetch their pixels from a server"
    parser.add_argument("--allow-network", action="store_true", help=about)


def _declare(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--name", help="radar (the default), elevation, or any other name")
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--add", type=Path, nargs="+", metavar="SOURCE", help="rasters, or folders of them")
    action.add_argument("--remove", action="store_true", help="the whole layer, or its --dates")
    parser.add_argument("--bands", type=comma_list, default=[], help="one radar date's polarisations, as VV,VH")
    parser.add_argument("--dates", type=comma_list, default=[], help="of radar, in the order of the files")
    parser.add_argument("--units", help="db, power or amplitude for radar; any text for another layer")
    parser.add_argument("--scale", type=float, metavar="X", help="multiplies the stored values")
    declare_network(parser)
    about_speckle = "the width of a Lee filter in radar pixels, or 0 for none"
    parser.add_argument("--speckle", type=int, choices=SPECKLE_WIDTHS, help=about_speckle)
    about_use = "in clusters, maps, dots and estimates: radar's means through the season, all its dates, or none"
    parser.add_argument("--use", choices=[use.value for use in LayerUse], help=about_use)


def _run(arguments: Arguments) -> Output:
    name = arguments.name or RADAR
    given = values_of(arguments, "bands", "dates", "units", "scale", "allow_network")
    unused = [key for key, value in given.items() if value and not (arguments.remove and key == "dates")]
    if unused and not arguments.add:
        raise InputError(
            f"--{unused[0].replace('_', '-')} describes files, and none is given.", "Give them with --add."
        )
    with opened_segment(arguments) as segment:
        if arguments.add:
            add_layer(segment, arguments.add, arguments.name, speckle=arguments.speckle, **given)
        if arguments.remove:
            remove_layer(segment, name, arguments.dates)
        elif arguments.use or arguments.speckle is not None:
            set_layer(segment, name, use=arguments.use, speckle=arguments.speckle)
        described = describe_layers(segment)
        return Output(described.data, described.text or f"{segment.name} has no layers.")


def describe_layers(segment: Segment, pixel: Pixel | None = None) -> Output:
    found = layer_readings(segment, pixel)
    rows = [
        [
            reading.layer.name,
            None if reading.layer.date == UNDATED else reading.layer.date,
            f"{reading.layer.usable:.0%}",
            use_text(reading.layer),
            f"Lee {reading.layer.speckle}" if reading.layer.speckle else None,
            "  ".join(f"{band} {value:.4g} {reading.layer.unit}" for band, value in reading.values.items()),
        ]
        for reading in found
    ]
    table = text_table(["layer", "date", "covers", "analysed", "filter", "value" if pixel else "mean"], rows)
    return Output({"layers": list(map(_record, found))}, table if found else "")


def _record(reading: LayerReading) -> dict[str, Any]:
    layer = reading.layer
    return {
        "name": layer.name,
        "date": None if layer.date == UNDATED else layer.date,
        "unit": layer.unit,
        "usable": layer.usable,
        "use": layer.use.value,
        "speckle": layer.speckle,
        "counts": {"zero": layer.zero, "step": layer.step},
        "values": {band: rounded(value, 5) for band, value in reading.values.items()},
    }


LAYERS = Subcommand("layers", "list, add, filter or remove radar, elevation and other layers", _declare, _run)
