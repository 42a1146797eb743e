"""The table of commands, and the parser made from it."""

from contextlib import suppress
from importlib.metadata import version
from typing import Any, NoReturn

from workstation.cli import (
    batch,
    checks,
    classes,
    estimates,
    extension,
    fetching,
    fields,
    imagery,
    labeling,
    own_map,
    projects,
    questionnaire,
    registration,
    scan,
    survey,
    window,
)
from workstation.cli.command import Arguments, Parser, declare_common
from workstation.core.errors import InputError

COMMANDS = (
    *window.COMMANDS,
    *imagery.COMMANDS,
    *fetching.COMMANDS,
    *own_map.COMMANDS,
    *registration.COMMANDS,
    *labeling.COMMANDS,
    *questionnaire.COMMANDS,
    *fields.COMMANDS,
    *scan.COMMANDS,
    *classes.COMMANDS,
    *extension.COMMANDS,
    *checks.COMMANDS,
    *estimates.COMMANDS,
    *survey.COMMANDS,
    *batch.COMMANDS,
    *projects.COMMANDS,
)


def parse(argv: list[str]) -> Arguments:
    arguments, unknown = build_parser().parse_known_args(argv)
    if unknown:
        raise InputError(f"Unrecognized arguments: {' '.join(unknown)}.", f"See {arguments.prog} --help.")
    return arguments


def build_parser() -> Parser:
    parser = _Parser(
        prog="workstation",
        usage="workstation [PROJECT] | workstation COMMAND ...",
        description="The Crop Analyst Workstation. Without a command, it opens the window.",
    )
    parser.set_defaults(json=False, encoding=None)
    parser.add_argument("--version", action="version", version=version("crop-workstation"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="workstation", required=True)
    for command in COMMANDS:
        subparser = commands.add_parser(command.name, help=command.summary, description=command.summary)
        command.declare(subparser)
        declare_common(subparser)
        subparser.set_defaults(run=command.run)
    return parser


class _Parser(Parser):
    def __init__(self, **options: Any) -> None:
        # A script that shortened an option would break when a later release added a similar one.
        super().__init__(allow_abbrev=False, **options)
        # The view of the flags grows as they are declared.
        self.set_defaults(prog=self.prog, flags=self._option_string_actions.keys())
        self._is_retrying = False

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        """argparse gives up on an optional positional, such as a batch's procedure, at the first option before it."""
        parsed, left_over = super().parse_known_args(args, namespace)
        if left_over and not self._is_retrying:
            self._is_retrying = True
            try:
                with suppress(TypeError):  # Raised by a parser that has commands of its own.
                    return self.parse_known_intermixed_args(args)
            finally:
                self._is_retrying = False
        return parsed, left_over

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message[0].upper()}{message[1:]}.", f"See {self.prog} --help.")
