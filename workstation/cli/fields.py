"""The command for fields."""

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
    id_in,
    opened_segment,
    polygon_options,
    refuse_idle,
    text_table,
    values_of,
)
from workstation.cli.registration import chosen_deletion, declare_deletion
from workstation.core.registration.polynomial import DEGREES
from workstation.workflows.fields import editing, growing, measuring
from workstation.workflows.fields.files import import_fields
from workstation.workflows.project.legend import add_classes
from workstation.workflows.project.records import Designation
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.field_proposals import accept_field_classes, suggest_field_classes
from workstation.workflows.registration.photos import fields_from_photo


def _declare_fields(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument(
        "file", type=Path, nargs="?", metavar="FILE", help="a GeoPackage, GeoParquet, GeoJSON, shapefile or KML to add"
    )
    declare_polygon_options(parser)
    about_points = "FILE was drawn on a photo, in its pixels: a table of row,col,ref_row,ref_col"
    parser.add_argument("--points", type=Path, metavar="TABLE", help=about_points)
    parser.add_argument("--degree", type=int, choices=DEGREES, default=1, help="of the fit to --points (default 1)")
    declare_deletion(parser)
    parser.add_argument("--grow", type=int, nargs=2, metavar=("ROW", "COL"), help="add the field around this pixel")
    parser.add_argument("--propose", action="store_true", help="propose fields for all that none covers")
    parser.add_argument("--dates", type=comma_list, default=[], help="to grow or propose on (default: the clear ones)")
    parser.add_argument("--tolerance", type=float, default=1.0, metavar="X", help="more takes in more (default 1)")
    parser.add_argument("--accept", action="store_true", help="accept every proposed field")
    parser.add_argument("--suggest", action="store_true", help="propose a class for each accepted field without one")
    about_classes = "give these fields, or all, their proposed classes, which then teach nothing"
    parser.add_argument("--accept-classes", type=int, nargs="*", metavar="ID", help=about_classes)
    parser.add_argument("--set", nargs=2, metavar=("ID", "CLASS"), help="give a field a class, or DO or DU")
    parser.add_argument("--du-dates", type=comma_list, default=[], help="with --set ID DU: only on these dates")
    parser.add_argument("--delete", type=int, nargs="+", metavar="ID")
    parser.add_argument("--inset", type=float, metavar="PIXELS", help="how far inside centre pixels lie (default 1.5)")


def _refuse_idle_options(arguments: Arguments) -> None:
    if not arguments.file:
        refuse_idle(arguments, [*polygon_options(arguments), "points"], "Give the FILE of polygons too.")
    if arguments.points:
        refuse_idle(arguments, ["crs"], "With --points, the polygons are in a photo's pixels.")
    if not (arguments.grow or arguments.propose):
        refuse_idle(arguments, ["dates"], "It goes with --grow or --propose. For DU, there is --du-dates.")
    if not (arguments.set and arguments.set[1].upper() == Designation.DU):
        refuse_idle(arguments, ["du_dates"], "It goes with --set ID DU.")


def _fields(arguments: Arguments) -> Output:
    _refuse_idle_options(arguments)
    with opened_segment(arguments) as segment:
        with segment.project.edit("Change the fields"):
            _change(segment, arguments)
        areas = measuring.field_hectares(segment, segment.fields)
        reports = measuring.reports_on(segment, segment.fields)
        fields = [
            {"id": field.id, "class": measuring.class_name(segment.project, field), "hectares": hectares}
            | vars(report)
            | {"proposed": field.proposed, "class_accepted": field.class_accepted, "attributes": field.attributes}
            for field, hectares, report in zip(segment.fields, areas, reports, strict=True)
        ]
        if arguments.suggest:
            return _with_suggestions(segment, fields)
    rows = [
        [
            record["id"],
            "proposed" if record["proposed"] else record["class"],
            record["hectares"] and f"{record['hectares']:.2f}",
            record["pixels"],
            record["centre_pixels"],
            record["warning"],
        ]
        for record in fields
    ]
    return Output({"fields": fields}, text_table(["field", "class", "hectares", "pixels", "centre pixels", ""], rows))


def _with_suggestions(segment: Segment, fields: list[dict[str, Any]]) -> Output:
    suggestions = [
        {"id": found.field, "label": found.name, "probability": found.probability, "reason": found.reason}
        for found in suggest_field_classes(segment)
    ]
    table = text_table(["field", "class", "probability", "reason"], [list(found.values()) for found in suggestions])
    return Output({"fields": fields, "suggestions": suggestions}, table)


def _change(segment: Segment, arguments: Arguments) -> None:
    growth = values_of(arguments, "dates", "tolerance")
    deletion = chosen_deletion(arguments, is_fitting=bool(arguments.points))
    if arguments.inset is not None:
        measuring.set_inset(segment.project, arguments.inset)
    if arguments.delete:
        editing.remove_fields(segment, arguments.delete)
    if arguments.file and arguments.points:
        options = values_of(arguments, "degree", "class_field", "legend", "layer")
        fields_from_photo(segment, arguments.file, arguments.points, deletion=deletion, **options)
    elif arguments.file:
        import_fields(segment, arguments.file, **polygon_options(arguments))
    if arguments.grow:
        growing.grow_field(segment, *arguments.grow, **growth)
    if arguments.propose:
        growing.propose_fields(segment, **growth)
    if arguments.accept:
        editing.accept_fields(segment, [field.id for field in segment.fields if field.proposed])
    if arguments.set:
        number, name = arguments.set
        ids = [id_in(number, "field")]
        if name.upper() in (Designation.DO, Designation.DU):
            editing.designate_fields(segment, ids, name.upper(), dates=arguments.du_dates)
        else:
            add_classes(segment.project, [name])
            editing.label_fields(segment, ids, name)
    if arguments.accept_classes is not None:
        accept_field_classes(segment, arguments.accept_classes or None)


COMMANDS = (Subcommand("fields", "list the fields, or import, grow, propose or change them", _declare_fields, _fields),)
