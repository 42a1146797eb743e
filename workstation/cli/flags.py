"""What the command line calls the options that errors and notices point to."""

from functools import partial

from workstation.cli.command import Arguments
from workstation.core.errors import WorkstationError
from workstation.core.options import Option, spelled_out

# Restoring is a command of its own.
FLAGS = {option: f"--{option.replace('_', '-')}" for option in Option if option is not Option.RESTORE} | {
    Option.LAYER_SCALE: "--scale",
    Option.PAIRS: "--pair",
    Option.POLARISATIONS: "--bands",
    Option.RADAR_DATES: "--dates",
    Option.SOURCES: "--from",
}


def flag_for(arguments: Arguments, option: Option) -> str | None:
    """How to give an option to the command that ran; None if it has no flag for it."""
    if option is Option.RESTORE:
        return f'workstation restore "{arguments.project}"'
    if option is Option.ENCODING:
        return f"or name its code page, as in {FLAGS[option]} cp1250"
    return FLAGS[option] if FLAGS[option] in arguments.flags else None


def with_flags(message: str, arguments: Arguments) -> str:
    return spelled_out(message, partial(flag_for, arguments))


def reworded(error: WorkstationError, arguments: Arguments) -> WorkstationError:
    """The error as the command line says it."""
    return WorkstationError(error.cause, with_flags(error.remedy, arguments))
