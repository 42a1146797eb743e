"""The commands for dots and their labels."""

from contextlib import nullcontext
from pathlib import Path

from workstation.cli.command import Arguments, Command, Output, Parser, declare_segment, opened_segment
from workstation.core.errors import InputError
from workstation.core.estimation.designs import DESIGNS, TYPE_1_SHARE
from workstation.workflows.dots import DEFAULT_DESIGN, draw_dots, import_dots, remove_dots
from workstation.workflows.labels import TRUTH_ANALYST, label_from_table, label_from_truth, verdicts


def _declare_dots(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--count", type=int, metavar="N", help="how many to add (default 100; on the grid, 209)")
    about_design = f"default: {DEFAULT_DESIGN}; with --from, how the table's dots were drawn"
    parser.add_argument("--design", choices=list(DESIGNS), help=about_design)
    parser.add_argument("--seed", type=int, metavar="N", help="default: a new one, which is recorded")
    about_share = f"the share of the dots that train (default {TYPE_1_SHARE})"
    parser.add_argument("--type-1-share", type=float, default=TYPE_1_SHARE, metavar="X", help=about_share)
    parser.add_argument("--from", dest="table", type=Path, metavar="FILE", help="a table of row,col or lon,lat or x,y")
    parser.add_argument("--replace", action="store_true", help="first remove the segment's dots and their labels")


def _dots(arguments: Arguments) -> Output:
    if arguments.table and arguments.count is not None:
        raise InputError("--count draws dots, while --from reads them.", "Give one of the two.")
    with opened_segment(arguments) as segment:
        with segment.project.edit("Replace the dots") if arguments.replace else nullcontext():
            if arguments.replace:
                remove_dots(segment, segment.dots)
            if arguments.table:
                added = import_dots(segment, arguments.table, design=arguments.design)
            else:
                design, seed, share = arguments.design, arguments.seed, arguments.type_1_share
                added = draw_dots(segment, arguments.count, design=design, seed=seed, type_1_share=share)
        dots = [
            {"id": it.id, "row": it.row, "col": it.col, "type": it.type, "design": it.design} for it in segment.dots
        ]
    seeded = "" if added[0].seed is None else f" with seed {added[0].seed}"
    text = f"Added {len(added)} dots{seeded}; {segment.name} has {len(dots)}."
    return Output({"dots": dots, "added": len(added), "seed": added[0].seed}, text)


def _declare_label(parser: Parser) -> None:
    declare_segment(parser)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--from", dest="table", type=Path, metavar="FILE", help="a table of id,label")
    source.add_argument("--from-truth", action="store_true", help="give each dot its true class")


def _label(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        if arguments.table:
            count = label_from_table(segment, arguments.table)
        else:
            count = label_from_truth(segment, analyst=arguments.analyst or TRUTH_ANALYST)
        left = len(segment.dots) - len(verdicts(segment))
    return Output({"labelled": count, "unlabelled": left}, f"Labelled {count} dots; {left} have no label.")


COMMANDS = (
    Command("dots", "add dots, drawn by a design or read from a table", _declare_dots, _dots),
    Command("label", "label dots from a table or from truth", _declare_label, _label),
)
