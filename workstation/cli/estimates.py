"""The commands that estimate, and that score ways of estimating."""

from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    comma_list,
    declare_methods,
    declare_project,
    declare_segment,
    listed,
    listings_output,
    opened_segment,
    refuse_idle,
    text_table,
    values_of,
)
from workstation.core.classification import CLASSIFIERS
from workstation.core.errors import InputError, NotReadyError
from workstation.workflows.estimation.accuracy import accuracy
from workstation.workflows.estimation.comparing import COMPARED, TUBBS_PROCEDURES, compare_estimates, compare_procedures
from workstation.workflows.estimation.estimating import ESTIMATORS, estimate
from workstation.workflows.estimation.evaluation import DEFAULT_DRAWS, evaluate
from workstation.workflows.estimation.own_map_accuracy import own_map_accuracy
from workstation.workflows.estimation.trials import compare_grids
from workstation.workflows.own_map.state import own_map_of
from workstation.workflows.project.project import Project
from workstation.workflows.project.records import STRATIFIED, Truth
from workstation.workflows.sampling.designs import DESIGNS
from workstation.workflows.sampling.drawing import DEFAULT_COUNT


def _declare_estimate(parser: Parser) -> None:
    declare_segment(parser)
    declare_methods(parser, ESTIMATORS)
    parser.add_argument("--margin", type=float, metavar="POINTS", help="say how many more dots would give +/- this")


def _estimate(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        found = estimate(segment, arguments.method)
        rates = None
        own_rates = None
        with suppress(NotReadyError):
            rates = accuracy(segment)
        with suppress(NotReadyError):
            own_rates = own_map_accuracy(segment, found)
    rows = [
        [
            name,
            f"{row.proportion:.1%}",
            None if row.standard_error is None else f"{row.standard_error:.1%}",
            None if row.low is None else f"{row.low:.1%} to {row.high:.1%}",
            None if row.hectares is None else f"{row.hectares:,.1f}",
        ]
        for name, row in found.rows.items()
    ]
    lines = [text_table(["class", "share", "standard error", "95 % interval", "hectares"], rows), found.basis]
    data = asdict(found) | {"margin": found.margin, "accuracy": rates and asdict(rates)}
    data["own_map"] = own_rates and asdict(own_rates)
    if arguments.margin is not None:
        data["more_dots"] = found.dots_for(arguments.margin / 100)
        lines.append(f"About {data['more_dots']} more dots for +/- {arguments.margin:g} points.")
    lines += found.cautions
    if found.checks and found.checks.advice:
        lines.append(found.checks.advice)
    tables = [
        *(found.checks.listings if found.checks else ()),
        *(rates.listings[:1] if rates else ()),
        *(own_rates.listings[:2] if own_rates else ()),
    ]
    return Output(data, "\n\n".join(["\n".join(lines), *map(listed, tables)]))


def _declare_evaluate(parser: Parser) -> None:
    declare_project(parser)
    parser.add_argument("--segment", type=comma_list, metavar="S[,S...]", help="default: all that have truth")
    for name, table in (("method", ESTIMATORS), ("design", DESIGNS)):
        about = f"of {', '.join(entry.name for entry in table)}; or all (default: {table.default.name})"
        parser.add_argument(f"--{name}", type=comma_list, default=[], metavar="NAME[,NAME...]", help=about)
    parser.add_argument(
        "--classifier", choices=[method.name for method in CLASSIFIERS], help="the map to correct or count"
    )
    parser.add_argument("--count", type=int, default=DEFAULT_COUNT, metavar="N", help="dots a draw (%(default)s)")
    parser.add_argument("--draws", type=int, default=DEFAULT_DRAWS, metavar="N", help="a segment (%(default)s)")
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    about_grids = "instead, cross so many grids of type 1 and of type 2 dots (default method: procedure-1)"
    parser.add_argument("--grids", type=int, nargs=2, metavar="N", help=about_grids)


def _evaluate(arguments: Arguments) -> Output:
    with Project(arguments.project) as project:
        with_truth = [segment for segment in project.segments if segment.rows(Truth)]
        segments = [project.segment(name) for name in arguments.segment or ()] or with_truth
        if not segments:
            raise NotReadyError(f"No segment of {project.folder} has truth.", "Load some with `workstation truth`.")
        left_out = set() if all(map(own_map_of, segments)) else {STRATIFIED}
        left_out |= set() if all(segment.background.shares for segment in segments) else {"historical"}
        every_method = [method.name for method in ESTIMATORS if method.name not in left_out]
        methods = every_method if arguments.method == ["all"] else arguments.method
        if arguments.grids:
            if len(methods) > 1:
                raise InputError("Grids are crossed for one method at a time.", "Name one with --method.")
            refuse_idle(arguments, ("design", "classifier"), "Leave it out, or leave out --grids.")
            method = methods[0] if methods else "procedure-1"
            settings = {"grids": tuple(arguments.grids), "count": arguments.count, "seed": arguments.seed}
            return listings_output([compare_grids(segment, method, **settings) for segment in segments])
        every_design = [design.name for design in DESIGNS if design.name not in left_out]
        designs = every_design if arguments.design == ["all"] else arguments.design
        options = values_of(arguments, "count", "draws", "classifier", "seed")
        found = evaluate(segments, methods, designs=designs, **options)
    procedures, by_class, _, t_tests = found.listings
    return Output(asdict(found), "\n\n".join(map(listed, (procedures, by_class, t_tests))))


def _declare_compare(parser: Parser) -> None:
    about_source = "the project's folder, or a table with a column segment and a column for each procedure"
    parser.add_argument("project", type=Path, metavar="PROJECT|TABLE", help=about_source)
    parser.add_argument("--segment", type=comma_list, metavar="S[,S...]", help="default: all")
    about_methods = f"of {', '.join(COMPARED)} (default: {','.join(TUBBS_PROCEDURES)})"
    parser.add_argument("--method", type=comma_list, metavar="NAME,NAME[,...]", help=about_methods)
    parser.add_argument(
        "--class-name", metavar="NAME", help="the class to estimate (default: the questionnaire's crop)"
    )


def _compare(arguments: Arguments) -> Output:
    if arguments.project.is_file() or (arguments.project.suffix and not arguments.project.exists()):
        refuse_idle(arguments, ("segment", "method", "class_name"), "It goes with a project, and this is a table.")
        return listings_output(compare_estimates(arguments.project))
    with Project(arguments.project) as project:
        segments = [project.segment(name) for name in dict.fromkeys(arguments.segment or ())] or project.segments
        return listings_output(compare_procedures(segments, arguments.method or (), class_name=arguments.class_name))


COMMANDS = (
    Subcommand("estimate", "estimate each class's share and area, with its interval", _declare_estimate, _estimate),
    Subcommand(
        "evaluate", "repeat a procedure with dots labelled from truth, and score it", _declare_evaluate, _evaluate
    ),
    Subcommand("compare", "set several procedures' estimates side by side, and test them", _declare_compare, _compare),
)
