"""What a front needs to keep a project open: to find it, to follow its changes, and to step through its history."""

from pathlib import Path
from typing import Any, TypeVar

from cattrs.errors import BaseValidationError

from workstation.core.errors import ProjectError
from workstation.store.database import DATABASE_NAME, is_project
from workstation.store.history import Edit
from workstation.store.tables import converter
from workstation.system.drives import is_on_network, sync_service
from workstation.workflows.project.project import Project

__all__ = [
    "backup_problem",
    "is_busy",
    "is_project",
    "next_step",
    "poll",
    "project_folder",
    "recall",
    "remember",
    "replay",
    "shared_place_notice",
]

Value = TypeVar("Value")


def project_folder(path: Path) -> Path:
    """The project's folder, where the user has picked its database instead."""
    return path.parent if path.name == DATABASE_NAME else path


def shared_place_notice(folder: Path) -> str | None:
    """A warning if the project's `folder` is seen to be on a network drive, or synced by a cloud service."""
    try:
        folder = folder.expanduser().resolve()
    except (OSError, RuntimeError):  # Some virtual drives cannot resolve a path.
        return None
    service = sync_service(folder)
    if not service and not is_on_network(folder):
        return None
    place = f"in a folder that {service} syncs" if service else "on a network drive"
    return (
        f"This project is {place}, where working on it from two computers at once can damage it. "
        "In a team, give each analyst a copy, and merge their labels."
    )


def poll(project: Project) -> None:
    """Promise to ask for the project's `revision` often. Reads then stop asking whether another program has written."""
    project.store.polling = True


def is_busy(project: Project) -> bool:
    """Whether asking for the revision would have to wait for another thread to reach the disk."""
    return project.store.is_busy


def backup_problem(project: Project) -> ProjectError | None:
    """Have the latest edits backed up soon. Returns, once, what went wrong with the last backup."""
    return project.store.backups.keep_up()


def next_step(project: Project, *, undoing: bool) -> str | None:
    """The description of the edit that would be undone, or else redone."""
    return project.store.next_step(undoing=undoing)


def replay(project: Project, *, undoing: bool) -> Edit | None:
    """Undo or redo, and return the edit with all that it changed."""
    return project.store.undo() if undoing else project.store.redo()


def remember(project: Project, name: str, value: Any) -> None:
    """Keep a dataclass that is no decision, such as the place, if the project can be written at all."""
    project.remember(name, converter.unstructure(value))


def recall(project: Project, name: str, kind: type[Value]) -> Value:
    """What was remembered, or the dataclass's defaults if there is nothing that fits it."""
    try:
        return converter.structure(project.recall(name), kind)
    except BaseValidationError:
        return kind()
