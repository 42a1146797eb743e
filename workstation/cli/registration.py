"""The command that makes layers line up."""

from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from workstation.cli.command import (
    Arguments,
    Output,
    Parser,
    Subcommand,
    declare_segment,
    listings_output,
    opened_segment,
    refuse_idle,
    values_of,
)
from workstation.core.errors import InputError
from workstation.core.registration.bad_points import DEFAULT_RULE, RULES
from workstation.core.registration.polynomial import DEGREES
from workstation.core.registration.resampling import RESAMPLINGS
from workstation.workflows.project.segment import Segment
from workstation.workflows.registration import checking
from workstation.workflows.registration.correcting import register, register_dates, unregister
from workstation.workflows.registration.listings import fit_listings


def declare_deletion(parser: Parser) -> None:
    about = f"the rule by which bad control points are deleted (default: {DEFAULT_RULE})"
    parser.add_argument("--deletion", choices=list(RULES), help=about)


def chosen_deletion(arguments: Arguments, *, is_fitting: bool) -> str:
    """The rule for bad points, which may be given only where control points are fitted."""
    if not is_fitting:
        refuse_idle(arguments, ["deletion"], "It goes with control points, as from --points.")
    return str(arguments.deletion or DEFAULT_RULE)


def _declare(parser: Parser) -> None:
    declare_segment(parser)
    what = parser.add_mutually_exclusive_group()
    what.add_argument("--date", dest="subject", metavar="D", help="the date to correct; with none of these, only check")
    for name in (checking.TRUTH, checking.FIELDS):
        what.add_argument(f"--{name}", dest="subject", action="store_const", const=name, help=f"shift the {name}")
    what.add_argument("--all", action="store_true", help="shift every date that is surely off")
    parser.add_argument("--points", type=Path, metavar="FILE", help="a table of row,col,ref_row,ref_col")
    about_degree = "of the polynomial (default with --points: 1); without --points, the machine finds some"
    parser.add_argument("--degree", type=int, choices=DEGREES, help=about_degree)
    declare_deletion(parser)
    parser.add_argument("--resampling", choices=list(RESAMPLINGS), default="cubic")
    parser.add_argument("--reference", metavar="D", help="the registration date, from now on (default: the clearest)")
    parser.add_argument("--reset", action="store_true", help="go back to the original pixels")


def _register(arguments: Arguments) -> Output:
    if arguments.subject is None and (arguments.points or arguments.degree or arguments.reset):
        raise InputError("Nothing is named to register.", "Name a date (--date).")
    deletion = chosen_deletion(arguments, is_fitting=bool(arguments.points or arguments.degree))
    if arguments.reset:
        refuse_idle(arguments, ("points", "degree"), "Leave out --reset: a correction starts from the original pixels.")
    with opened_segment(arguments) as segment:
        if arguments.reference:
            checking.set_registration_date(segment, arguments.reference)
        if arguments.reset:
            unregister(segment, arguments.subject)
            return Output({"shift": [0, 0], "rms": None}, f"{arguments.subject} is as it was imported.")
        if arguments.subject is None:
            return _check(segment, register_dates(segment, resampling=arguments.resampling) if arguments.all else [])
        options = values_of(arguments, "points", "degree", "resampling")
        done = register(segment, arguments.subject, deletion=deletion, **options)
        data = {"shift": done.shift, "rms": done.rms, "reference": checking.registration_date(segment)}
        text = f"Moved {arguments.subject} by {done.shift[0]:+.2f} rows and {done.shift[1]:+.2f} columns."
        if done.fit is None:
            return Output(data, text)
        tables = listings_output(fit_listings(done.fit, segment.grid.shape))
    return Output(data | tables.data | {"affine": asdict(done.fit.affine)}, f"{tables.text}\n\n{text}")


def _check(segment: Segment, corrected: Sequence[object]) -> Output:
    table = listings_output([checking.shifts_listing(segment, checking.check_registration(segment))])
    data = table.data | {"reference": checking.registration_date(segment), "corrected": corrected}
    ending = f"\nCorrected: {', '.join(map(str, corrected))}." if corrected else ""
    return Output(data, table.text + ending)


COMMANDS = (Subcommand("register", "check that layers line up, and correct them", _declare, _register),)
