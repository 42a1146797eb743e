"""The table of commands, and the parser made from it."""

from contextlib import suppress
from importlib import import_module
from typing import Any, NoReturn

from workstation.cli.command import Arguments, Parser, Subcommand, declare_commands
from workstation.core.errors import InputError

_MODULES = {
    "window": ("demo", "desktop"),
    "imagery": ("import", "layers", "drop", "info", "truth"),
    "fetching": ("fetch", "update"),
    "own_map": ("map", "plan"),
    "registration": ("register",),
    "labeling": ("dots", "label"),
    "questionnaire": ("calendar", "questionnaire", "profile", "analysts", "merge"),
    "fields": ("fields",),
    "scan": ("scan",),
    "classes": ("cluster", "clusters", "classify", "judge"),
    "extension": ("prepare", "partition", "extend", "review"),
    "checks": ("check",),
    "estimates": ("estimate", "evaluate", "compare"),
    "survey": ("survey",),
    "batch": ("batch",),
    "projects": ("restore", "export", "legend", "undo", "redo"),
}
"""The modules of `cli`, and the names in each one's `COMMANDS`. Only the module of the command that runs is loaded."""

COMMAND_NAMES = {name: module for module, names in _MODULES.items() for name in names}


def parse(argv: list[str]) -> Arguments:
    arguments, unknown = build_parser(argv[0] if argv else None).parse_known_args(argv)
    if unknown:
        raise InputError(f"Unrecognized arguments: {' '.join(unknown)}.", f"See {arguments.prog} --help.")
    return arguments


def build_parser(wanted: str | None = None) -> Parser:
    """The parser of every command or, if `wanted` names one, of that alone."""
    parser = _Parser(
        prog="workstation",
        usage="workstation [PROJECT] | workstation COMMAND ...",
        description="The Crop Analyst Workstation. Without a command, it opens the window.",
    )
    parser.set_defaults(json=False, encoding=None)
    if wanted in COMMAND_NAMES:
        offered = [command for command in _commands_of(COMMAND_NAMES[wanted]) if command.name == wanted]
    else:
        from importlib.metadata import version

        parser.add_argument("--version", action="version", version=version("crop-workstation"))
        offered = [command for module in _MODULES for command in _commands_of(module)]
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", prog="workstation", required=True)
    declare_commands(commands, offered, "run")
    return parser


def _commands_of(module: str) -> tuple[Subcommand, ...]:
    commands: tuple[Subcommand, ...] = import_module(f"workstation.cli.{module}").COMMANDS
    return commands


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
