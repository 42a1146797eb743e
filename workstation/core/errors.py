"""The errors that a user can put right."""


class WorkstationError(Exception):
    """A problem stated as its cause and its remedy, each a whole sentence."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause = cause
        self.remedy = remedy

    def __str__(self) -> str:
        return f"{self.cause} {self.remedy}"


class InputError(WorkstationError):
    """A file or an argument cannot be used as it is."""


class NotReadyError(WorkstationError):
    """A step needs work that has not been done yet, such as labelled dots."""


class ProjectError(WorkstationError):
    """A project cannot be opened or written."""
