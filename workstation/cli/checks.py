"""The command that draws checks and reads their verdicts, for one segment or for a survey."""

from collections.abc import Sequence
from pathlib import Path

from workstation.cli.command import Arguments, Output, Parser, Subcommand, declare_segment, opened_segment, refuse_idle
from workstation.core.errors import InputError
from workstation.core.words import counted
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.check_files import export_checks, read_checks
from workstation.workflows.sampling.checks import checked_dots, draw_checks, remove_checks


def declare_check_options(parser: Parser) -> None:
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--count", type=int, metavar="N", help="draw so many more checks from the labelled dots")
    about = "read the verdicts, from a table of id,label or from the exported points"
    action.add_argument("--from", dest="table", type=Path, metavar="FILE", help=about)
    about = "write the checks without their labels, as .csv, .xlsx, .gpx or .kml"
    action.add_argument("--export", type=Path, metavar="OUT", help=about)
    action.add_argument("--remove", action="store_true", help="remove all the checks with their verdicts")
    parser.add_argument("--seed", type=int, metavar="N", help="default: a new one, which is recorded")
    about = "with --from: the verdicts are a second analyst's opinion, and not the ground"
    parser.add_argument("--opinion", action="store_true", help=about)


def run_checks(segments: Sequence[Segment], arguments: Arguments) -> Output:
    """Do what the options ask, and list the checks. No label is printed."""
    if arguments.count is None:
        refuse_idle(arguments, ["seed"], "It goes with --count.")
    if arguments.opinion and not arguments.table:
        raise InputError("--opinion would do nothing here.", "It goes with --from.")
    data: dict[str, object] = {}
    lines = []
    if arguments.count is not None:
        added = len(draw_checks(segments, arguments.count, seed=arguments.seed))
        seed = checked_dots(segments)[-1][2].seed
        data = {"added": added, "seed": seed}
        lines.append(f"Drew {counted(added, 'check')} with seed {seed}. Write them to a file with --export.")
    elif arguments.table:
        read = read_checks(segments, arguments.table, opinion=arguments.opinion)
        data = {"read": read}
        lines.append(f"Read {counted(read, 'verdict')}, as {'opinions' if arguments.opinion else 'the ground'}.")
    elif arguments.export:
        export_checks(segments, arguments.export)
        data = {"file": arguments.export}
        lines.append(f"Wrote {arguments.export}.")
    elif arguments.remove:
        remove_checks(segments)
    dots = [
        {"id": dot.id, "row": dot.row, "col": dot.col, "segment": segment.name, "answered": check.class_id is not None}
        for segment, dot, check in checked_dots(segments)
    ]
    answered = sum(bool(dot["answered"]) for dot in dots)
    lines.append(f"Checks with a verdict: {answered} of {len(dots)}.")
    return Output({"dots": dots, "answered": answered, **data}, "\n".join(lines))


def _declare_check(parser: Parser) -> None:
    declare_segment(parser)
    declare_check_options(parser)


def _check(arguments: Arguments) -> Output:
    with opened_segment(arguments) as segment:
        return run_checks([segment], arguments)


COMMANDS = (
    Subcommand(
        "check", "have some dots labelled again, so that the interval includes wrong labels", _declare_check, _check
    ),
)
