"""The commands for dots and their labels."""

from collections import Counter
from contextlib import nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import Any

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_segment,
    id_in,
    opened_segment,
    refuse_idle,
    text_table,
    values_of,
)
from workstation.core.errors import InputError
from workstation.core.estimation.designs import TYPE_1_SHARE
from workstation.core.labeling import RedRegion
from workstation.core.words import counted
from workstation.workflows.labels.dots import remove_dots
from workstation.workflows.labels.editing import TRUTH_ANALYST, label_from_truth, settle_dot
from workstation.workflows.labels.standing import verdicts
from workstation.workflows.labels.tables import label_from_table
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire import colour_trend
from workstation.workflows.questionnaire.suggestions import SUGGESTERS, suggest_labels
from workstation.workflows.sampling.designs import DESIGNS
from workstation.workflows.sampling.drawing import DEFAULT_DESIGN, draw_dots

_READING_OPTIONS = ("class_field", "crs", "layer", "strata")


def _declare_dots(parser: Parser) -> None:
    declare_segment(parser)
    parser.add_argument("--count", type=int, metavar="N", help="how many to add (default 100; on the grid, 209)")
    about_design = f"default: {DEFAULT_DESIGN}; with --from, how the table's dots were drawn"
    parser.add_argument("--design", choices=[design.name for design in DESIGNS], help=about_design)
    parser.add_argument("--seed", type=int, metavar="N", help="default: a new one, which is recorded")
    about_share = f"the share of the dots that train (default {TYPE_1_SHARE})"
    parser.add_argument("--type-1-share", type=float, default=TYPE_1_SHARE, metavar="X", help=about_share)
    about_file = "a table of row,col or of coordinates, GPX waypoints, or a layer of points"
    parser.add_argument("--from", dest="table", type=Path, metavar="FILE", help=about_file)
    parser.add_argument("--replace", action="store_true", help="first remove the segment's dots and their labels")
    reading = parser.add_argument_group("with --from")
    reading.add_argument("--class-field", metavar="NAME", help="the column of labels (default: told by its name)")
    reading.add_argument("--crs", help="the points' coordinate system, such as EPSG:32614, whatever the file says")
    about_strata = "a raster of the sample's strata, or a table of stratum,size (default: the classes of your map)"
    reading.add_argument("--strata", type=Path, metavar="FILE", help=about_strata)
    reading.add_argument("--layer", metavar="NAME", help="the layer, in a file with several layers of points")


def _dots(arguments: Arguments) -> Output:
    if arguments.table and arguments.count is not None:
        raise InputError("--count draws dots, while --from reads them.", "Give one of the two.")
    if arguments.table:
        refuse_idle(arguments, ["seed"], "It goes with drawing dots, and --from reads them.")
    else:
        refuse_idle(arguments, _READING_OPTIONS, "It goes with --from.")
    with opened_segment(arguments) as segment:
        with segment.project.edit("Replace the dots") if arguments.replace else nullcontext():
            if arguments.replace:
                remove_dots(segment, [dot.id for dot in segment.dots])
            if arguments.table:
                from workstation.workflows.sampling.importing import import_dots  # It loads GDAL.

                options = values_of(arguments, *_READING_OPTIONS)
                added = import_dots(segment, arguments.table, design=arguments.design, **options)
            else:
                added = draw_dots(
                    segment,
                    arguments.count,
                    design=arguments.design,
                    seed=arguments.seed,
                    type_1_share=arguments.type_1_share,
                )
        dots = [
            {"id": dot.id, "row": dot.row, "col": dot.col, "type": dot.type, "design": dot.design}
            for dot in segment.dots
        ]
    seeded = "" if added[0].seed is None else f" with seed {added[0].seed}"
    text = f"Added {counted(len(added), 'dot')}{seeded}; {segment.name} has {len(dots)}."
    return Output({"dots": dots, "added": len(added), "seed": added[0].seed}, text)


def _declare_label(parser: Parser) -> None:
    declare_segment(parser)
    source = parser.add_mutually_exclusive_group(required=True)
    source.add_argument("--from", dest="table", type=Path, metavar="FILE", help="a table of id,label")
    source.add_argument("--from-truth", action="store_true", help="give each dot its true class")
    source.add_argument("--machine", choices=list(SUGGESTERS), help="suggest labels, which export dots then lists")
    source.add_argument("--settle", nargs=2, metavar=("DOT", "CLASS"), help="rule on a dot that analysts dispute")
    trend = parser.add_argument_group("with --machine color-trend, kept for next time")
    trend.add_argument("--dates", type=comma_list, help="default: the best of four growth stages")
    trend.add_argument(
        "--red-region", type=float, nargs=2, metavar=("LEAST_RED", "MOST_GREEN"), help="default: 0.35 0.33"
    )
    trend.add_argument("--weights", type=_weights, metavar="CODE:WEIGHT,...", help="the paper's: 6:1,2:0.5,4:0.5,7:0.5")


def _weights(text: str) -> dict[int, float]:
    parts = [item.partition(":") for item in comma_list(text)]
    return {int(code): float(weight or 1) for code, _, weight in parts}


def _suggest(segment: Segment, arguments: Arguments) -> Output:
    data: dict[str, Any] = {}
    if arguments.machine == "color-trend":
        region = RedRegion(*arguments.red_region) if arguments.red_region else None
        colour_trend.set_colour_trend(
            segment, dates=arguments.dates or (), red_region=region, weights=arguments.weights
        )
        rule = colour_trend.trend_rule(segment)
        shares = colour_trend.code_shares(segment, rule)
        data = asdict(rule) | {"proportion": colour_trend.wheat_proportion(rule, shares)}
    found = suggest_labels(segment, arguments.machine)
    suggestions = [
        {"id": entry.dot, "label": entry.name, "probability": entry.probability, "reason": entry.reason}
        for entry in found
    ]
    counts = Counter(entry.name for entry in found)
    lines = [text_table(["suggested", "dots"], [[name, count] for name, count in counts.most_common()])]
    if data:
        lines.append(f"Wheat by colour trend, uncorrected: {data['proportion']:.1%} of the pixels.")
    lines.append("Suggestions label nothing until they are accepted in the window.")
    return Output(data | {"suggested": len(found), "suggestions": suggestions}, "\n".join(lines))


def _label(arguments: Arguments) -> Output:
    if arguments.machine != "color-trend":
        refuse_idle(arguments, ("dates", "red_region", "weights"), "It goes with --machine color-trend.")
    with opened_segment(arguments) as segment:
        if arguments.machine:
            return _suggest(segment, arguments)
        if arguments.settle:
            number, name = arguments.settle
            dot = id_in(number, "dot")
            settle_dot(segment, dot, name)
            return Output({"settled": dot}, f"Dot {dot} is settled as {name}.")
        if arguments.table:
            count = label_from_table(segment, arguments.table)
        else:
            count = label_from_truth(segment, analyst=arguments.analyst or TRUTH_ANALYST)
        left = len(segment.dots) - len(verdicts(segment))
    return Output({"labelled": count, "unlabelled": left}, f"Labelled {counted(count, 'dot')}; {left} have no label.")


COMMANDS = (
    Subcommand("dots", "add dots, drawn by a design or read from a file of points", _declare_dots, _dots),
    Subcommand("label", "label dots from a table or from truth, or have the machine suggest", _declare_label, _label),
)
