"""What the command line calls the options that errors and notices point to."""

from workstation.cli.command import Arguments
from workstation.core.errors import WorkstationError
from workstation.core.options import Option, spelled_out

# Restoring is a command of its own.
FLAGS = {option: f"--{option.replace('_', '-')}" for option in Option if option is not Option.RESTORE} | {
    Option.PAIRS: "--pair",
    Option.SOURCES: "--from",
}


def with_flags(message: str, arguments: Arguments) -> str:
    """The message with the flags for its options, as far as the command that ran has them."""

    def name_of(option: Option) -> str | None:
        if option is Option.RESTORE:
            return f'workstation restore "{arguments.project}"'
        return FLAGS[option] if FLAGS[option] in arguments.flags else None

    return spelled_out(message, name_of)


def reworded(error: WorkstationError, arguments: Arguments) -> WorkstationError:
    """The error as the command line says it."""
    return WorkstationError(error.cause, with_flags(error.remedy, arguments))
