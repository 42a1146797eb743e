"""The command that turns a scanned, coloured map into fields."""

from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    declare_segment,
    opened_segment,
    text_table,
    values_of,
)
from workstation.cli.registration import chosen_deletion, declare_deletion
from workstation.workflows.fields import measuring
from workstation.workflows.registration.scanned_maps import NOT_AN_AREA, fields_from_scan


def _declare(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("picture", type=Path, metavar="PICTURE", help="the scan: a PNG, JPEG or TIFF")
    about = f"row,col,class in the picture, for each colour; the class {NOT_AN_AREA!r} marks paper or lettering"
    parser.add_argument("--samples", type=Path, required=True, metavar="TABLE", help=about)
    parser.add_argument("--points", type=Path, metavar="TABLE", help="control points, unless it is georeferenced")
    parser.add_argument("--degree", type=int, default=1, metavar="N", help="of the fit, from 1 (the default) to 5")
    declare_deletion(parser)
    parser.add_argument("--least-area", type=float, metavar="PIXELS", help="of the picture; less is cleaned away")
    parser.add_argument("--accept", action="store_true", help="accept the fields instead of proposing them")


def _scan(arguments: Arguments) -> Output:
    options = values_of(arguments, "points", "degree", "least_area", "accept")
    options["deletion"] = chosen_deletion(arguments, is_fitting=bool(arguments.points))
    with opened_segment(arguments) as segment:
        found = fields_from_scan(segment, arguments.picture, arguments.samples, **options)
        fields = [
            {
                "id": field.id,
                "class": measuring.class_name(segment.project, field),
                "hectares": area,
                "proposed": field.proposed,
            }
            for field, area in zip(found, measuring.field_hectares(segment, found), strict=True)
        ]
    rows = [[record["id"], record["class"], record["hectares"] and f"{record['hectares']:.2f}"] for record in fields]
    ending = "" if arguments.accept else "\nAccept them in the window, or with `workstation fields PROJECT --accept`."
    return Output({"fields": fields}, text_table(["field", "class", "hectares"], rows) + ending)


COMMANDS = (Subcommand("scan", "turn a scanned, coloured map into fields", _declare, _scan),)
