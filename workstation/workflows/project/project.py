"""A project, and the way to its segments."""

import getpass
import os
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from workstation.core.errors import InputError, NotReadyError, ProjectError
from workstation.core.legend import CropClass, Legend, name_key, tidy_name
from workstation.core.words import some_of
from workstation.store.damage import parsing
from workstation.store.database import DATABASE_NAME, create_database, explained, is_project
from workstation.store.rasters import Rasters
from workstation.store.records import Choice, SegmentRecord, Setting
from workstation.store.store import Store
from workstation.store.tables import converter
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.segment import Segment

Value = TypeVar("Value")


def projects_folder() -> Path:
    """Where projects go unless the user says otherwise."""
    return Path.home() / "Crop Workstation"


class Project:
    """An open project folder. Every edit is on disk when its call returns, under the name in `analyst`.

    An analyst who `sees_others` works on the labels that stand, whoever gave them, and overrules them by labeling.
    Otherwise each works alone. `store`, `rasters`, `choose`, `chosen`, `remember` and `recall` serve the workflows, and
    may change between releases.
    """

    def __init__(self, folder: AnyPath, *, analyst: str | None = None, create: bool = False) -> None:
        """Open the project in `folder`. With `create`, start one there if there is none."""
        self.folder = Path(folder).expanduser().absolute()
        if create and not is_project(self.folder):
            create_database(self.folder)
        self.analyst = tidy_name(analyst or "") or _login_name()
        self.sees_others = False
        self.store = Store(self.folder)
        self.rasters = Rasters(self.folder)
        self._legend: tuple[object, Legend] = (), Legend()
        self._segments: dict[int, Segment] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.store.close()

    @property
    def is_read_only(self) -> bool:
        """Such a project can be looked at and exported from, but takes no edit and no new result."""
        return not all(os.access(path, os.W_OK) for path in (self.folder, self.folder / DATABASE_NAME))

    @property
    def legend(self) -> Legend:
        classes = self.store.rows(CropClass)
        if classes is not self._legend[0]:
            self._legend = classes, Legend(classes)
        return self._legend[1]

    @property
    def segments(self) -> list[Segment]:
        records = self.store.rows(SegmentRecord)
        self._segments = {record.id: self._segments.get(record.id) or Segment(self, record) for record in records}
        return list(self._segments.values())

    def find_segment(self, name: str) -> Segment | None:
        return next((segment for segment in self.segments if name_key(segment.name) == name_key(name)), None)

    def segment(self, name: str | None = None) -> Segment:
        """The segment of that name; without a name, the only one."""
        segments = self.segments
        if not segments:
            raise NotReadyError(f"The project {self.folder} has no segment yet.", "Import imagery first.")
        if name is None and len(segments) == 1:
            return segments[0]
        if name is not None and (found := self.find_segment(name)):
            return found
        problem = "has several segments" if name is None else f"has no segment called {name!r}"
        names = some_of([segment.name for segment in segments], 20)
        raise InputError(f"The project {self.folder} {problem}.", f"Name one with --segment: {names}.")

    def edit(self, description: str) -> AbstractContextManager[None]:
        """Gather the changes made inside into one step to undo."""
        return self.store.edit(description, self.analyst)

    def undo(self) -> str | None:
        """Take back the last edit. Returns its description, or None if there was none."""
        edit = self.store.undo()
        return edit.description if edit else None

    def redo(self) -> str | None:
        edit = self.store.redo()
        return edit.description if edit else None

    def chosen(self, name: str, kind: type[Value]) -> Value | None:
        choice = self.store.row(Choice, name=name)
        if choice is None:
            return None
        with explained(self.folder), parsing(f"its choice {name!r}"):
            return converter.structure(choice.value, kind)

    def choose(self, name: str, value: object | None, description: str) -> None:
        """Store a dataclass as a decision, or with None go back to the default."""
        with self.edit(description):
            if value is None:
                self.store.delete(Choice(name, {}))
            else:
                self.store.put(Choice(name, converter.unstructure(value)))

    def recall(self, name: str) -> dict[str, Any]:
        setting = self.store.row(Setting, name=name)
        return dict(setting.value) if setting else {}

    def remember(self, name: str, value: Mapping[str, Any]) -> None:
        """Keep something that is no decision, such as the place, if the project can be written at all."""
        with suppress(ProjectError):
            if value != self.recall(name):
                self.store.put(Setting(name, dict(value)))


def _login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "analyst"
