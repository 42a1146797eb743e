"""The error for a project that has to be restored."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from cattrs.errors import BaseValidationError

from workstation.core.errors import ProjectError
from workstation.core.options import Option


class DamagedProjectError(ProjectError):
    """`restore_project` can put this right. Unless it is `in_database`, the damage is to a raster."""

    def __init__(self, folder: Path, finding: str, *, in_database: bool = True) -> None:
        aim = "go back to its latest automatic backup" if in_database else "mend it"
        super().__init__(f"The project {folder} is damaged: {finding}.", f"Restore it to {aim}.", [Option.RESTORE])
        self.folder = folder
        self.finding = finding
        self.in_database = in_database

    def __reduce__(self) -> tuple[type[ProjectError], tuple[str, str]]:
        return ProjectError, (self.cause, self.remedy)


class MalformedError(Exception):
    """Stored data is not as this program writes it. The text completes "The project is damaged:"."""


@contextmanager
def parsing(what: str) -> Iterator[None]:
    """Take any failure to make sense of stored values for damage to `what`."""
    try:
        yield
    except (
        ArithmeticError,
        AttributeError,
        BaseValidationError,
        LookupError,
        RecursionError,
        TypeError,
        ValueError,
    ) as error:
        raise MalformedError(f"{what} cannot be read") from error
