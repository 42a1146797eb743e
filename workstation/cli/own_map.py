"""The commands for the user's own map, and for planning a sample by it."""

from dataclasses import asdict
from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_segment,
    listed,
    opened_segment,
    refuse_idle,
    values_of,
)
from workstation.core.errors import InputError
from workstation.workflows.own_map.importing import MapRequest, import_map
from workstation.workflows.own_map.state import map_listing, own_map_of, remove_map
from workstation.workflows.project.keeping import is_project
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.drawing import draw_dots
from workstation.workflows.sampling.planning import USUAL_ACCURACY, USUAL_LEAST, plan_sample

_MAP_OPTIONS = ("legend", "band", "probability", "pixel_size", "bounds", "polygon")


def _declare_map(parser: Parser) -> None:
    declare_segment(parser)
    about_file = "a raster of class codes or of probabilities; without it, describe the present map"
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help=about_file)
    parser.add_argument("--legend", type=Path, metavar="CSV", help="a table of code,class; * is every other code")
    parser.add_argument("--band", type=int, metavar="N", help="the one band to read, counted from 1")
    parser.add_argument("--probability", metavar="CLASS", help="the class whose probability the band holds")
    parser.add_argument("--remove", action="store_true", help="drop the segment's map")
    new = parser.add_argument_group("for a new segment, which has no imagery")
    new.add_argument("--pixel-size", type=float, metavar="METRES", help="for a map without a coordinate system")
    new.add_argument("--bounds", type=float, nargs=4, metavar=("W", "S", "E", "N"), help="the part to take")
    new.add_argument("--polygon", type=Path, metavar="FILE", help="the region to count")


def _map(arguments: Arguments) -> Output:
    options = values_of(arguments, *_MAP_OPTIONS)
    if arguments.file is None:
        refuse_idle(arguments, _MAP_OPTIONS, "Give the map's FILE too.")
        with opened_segment(arguments) as segment:
            if arguments.remove:
                remove_map(segment)
            return describe_map(segment)
    if arguments.remove:
        raise InputError("--remove drops the map, while a FILE replaces it.", "Give one of the two.")
    # A mistake should not leave an empty project behind.
    is_new = not is_project(arguments.project.expanduser())
    prepared = MapRequest(arguments.file, **options).prepare_segment() if is_new else None
    with Project(arguments.project, analyst=arguments.analyst, create=True) as project:
        if prepared:
            return describe_map(prepared.add_to(project, arguments.segment))
        return describe_map(import_map(project, arguments.file, arguments.segment, **options))


def describe_map(segment: Segment) -> Output:
    own_map = own_map_of(segment)
    if own_map is None:
        return Output({"segment": segment.name, "source": None, "classes": {}}, f"{segment.name} has no own map.")
    listing = map_listing(segment)
    classes = {name: {"proportion": float(share or 0) / 100, "hectares": area} for name, share, area in listing.rows}
    return Output({"segment": segment.name, "source": own_map.source, "classes": classes}, listed(listing))


def _declare_plan(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--margin", type=float, metavar="POINTS", help="the +/- wanted for each class's share")
    about_relative = "the +/- wanted, in percent of each class's own area; it suits rare crops"
    parser.add_argument("--relative-margin", type=float, metavar="PERCENT", help=about_relative)
    parser.add_argument("--classes", type=comma_list, default=[], help="those that must meet it (default: all)")
    about_accuracy = "how often you expect the map to be right where it shows a small class (%(default)g)"
    parser.add_argument("--accuracy", type=float, default=100 * USUAL_ACCURACY, metavar="PERCENT", help=about_accuracy)
    parser.add_argument("--least", type=int, default=USUAL_LEAST, metavar="N", help="dots in any stratum (%(default)s)")
    parser.add_argument("--draw", action="store_true", help="draw the dots too")
    parser.add_argument("--seed", type=int, metavar="N", help="with --draw (default: a new one, which is recorded)")


def _plan(arguments: Arguments) -> Output:
    if not arguments.draw:
        refuse_idle(arguments, ["seed"], "It goes with --draw.")
    with opened_segment(arguments) as segment:
        plan = plan_sample(
            segment,
            arguments.margin and arguments.margin / 100,
            relative_margin=arguments.relative_margin and arguments.relative_margin / 100,
            classes=arguments.classes,
            accuracy=arguments.accuracy / 100,
            least=arguments.least,
        )
        is_drawn = arguments.draw and plan.count
        drawn = draw_dots(segment, allocation=plan.allocation, seed=arguments.seed) if is_drawn else []
    dots = [{"id": dot.id, "row": dot.row, "col": dot.col} for dot in drawn]
    parts = list(map(listed, plan.listings))
    if drawn:
        parts.append(f"Drew {len(drawn)} dots with seed {drawn[0].seed}.")
    return Output(asdict(plan) | {"count": plan.count, "dots": dots}, "\n\n".join(parts))


COMMANDS = (
    Subcommand("map", "load your own class or probability map, creating the project if need be", _declare_map, _map),
    Subcommand("plan", "find the dots that each class of your map needs for a wanted margin", _declare_plan, _plan),
)
