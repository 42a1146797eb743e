"""A project, and the way to its segments."""

import getpass
from collections.abc import Mapping
from contextlib import AbstractContextManager, suppress
from pathlib import Path
from typing import Any, Self

from workstation.core.errors import InputError, NotReadyError, ProjectError
from workstation.core.legend import CropClass, Legend, name_key, tidy_name
from workstation.core.options import Option
from workstation.core.words import some_of
from workstation.store.database import DATABASE_NAME, create_database, is_project
from workstation.store.kept_arrays import KeptArrays
from workstation.store.rasters import Rasters
from workstation.store.records import SegmentRecord, Setting
from workstation.store.store import Store
from workstation.system.paths import can_write
from workstation.workflows.project.arguments import AnyPath
from workstation.workflows.project.derived import Owner, derived, view
from workstation.workflows.project.segment import Segment


def projects_folder() -> Path:
    """Where projects go unless the user says otherwise."""
    return Path.home() / "Crop Workstation"


class Project(Owner):
    """An open project folder, which a `with` block closes. Every edit is on disk when its call returns.

    Only the members that `tests/public_names.txt` lists are kept between releases. The rest serves the workflows.

    Attributes:
        folder: The project's folder, as an absolute path.
        analyst: The name under which edits are made. It may be set.
        sees_others: Whether the analyst works on the labels that stand, whoever gave them, and overrules them by
            labeling. It is False until it is set, so that each analyst works alone.
    """

    def __init__(self, folder: AnyPath, *, analyst: str | None = None, create: bool = False) -> None:
        """Open the project in `folder` as `analyst`, by default the login name. `create` starts one if need be."""
        super().__init__()
        self.folder = Path(folder).expanduser().absolute()
        if create and not is_project(self.folder):
            create_database(self.folder)
        self._analyst = tidy_name(analyst or "") or _login_name()
        self._sees_others = False
        self.store = Store(self.folder)
        self.rasters = Rasters(self.folder)
        self.cache = KeptArrays(self.folder)
        self._segments: dict[int, Segment] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the project. Nothing needs to be saved first."""
        self.store.close()
        self.cache.finish()

    @property
    def is_read_only(self) -> bool:
        """Whether the folder cannot be written. Such a project can be read, but takes no edit and no new result."""
        return not all(can_write(path) for path in (self.folder, self.folder / DATABASE_NAME))

    @property
    def revision(self) -> int:
        """A number that grows whenever anyone, in any program, changes the project."""
        return self.store.revision

    @property
    @view("analyst", "analyst")
    def analyst(self) -> str:
        return self._analyst

    @analyst.setter
    def analyst(self, name: str) -> None:
        self._analyst = name

    @property
    @view("sees-others", "analyst")
    def sees_others(self) -> bool:
        return self._sees_others

    @sees_others.setter
    def sees_others(self, sees_others: bool) -> None:
        self._sees_others = sees_others

    @property
    @derived()
    def legend(self) -> Legend:
        """The classes, which all the segments share."""
        return Legend(self.store.rows(CropClass))

    @property
    @derived()
    def class_tree(self) -> Legend:
        """The legend without colours, keys and codes. Results read this, so that a new colour leaves them fresh."""
        return Legend(
            CropClass(class_id, name, 0, "", "", parent, crops) for class_id, name, parent, crops in self._classes()
        )

    @view("classes", "legend")
    def _classes(self) -> list[tuple[int, str, int | None, tuple[str, ...]]]:
        return [(crop.id, crop.name, crop.parent, crop.crops) for crop in self.legend]

    @property
    def segments(self) -> list[Segment]:
        """All the project's segments."""
        return [self._segment_for(record) for record in self.store.rows(SegmentRecord)]

    def segment_with_id(self, segment_id: int) -> Segment | None:
        return self._segments[segment_id] if self._has_segment(segment_id) else None

    @view("has-segment", "segments")
    def _has_segment(self, segment_id: int) -> bool:
        return bool([self._segment_for(record) for record in self.store.rows(SegmentRecord, id=segment_id)])

    def _segment_for(self, record: SegmentRecord) -> Segment:
        """Always the same one, on whichever thread."""
        return self._segments.get(record.id) or self._segments.setdefault(record.id, Segment(self, record))

    def find_segment(self, name: str) -> Segment | None:
        """Return the segment called `name`, or None if there is none."""
        key = name_key(name)
        found = (record for record in self.store.rows(SegmentRecord) if name_key(record.name) == key)
        return next(map(self._segment_for, found), None)

    def segment(self, name: str | None = None) -> Segment:
        """Return the segment called `name` or, without a name, the only one. Raise an error if there is none such."""
        segments = self.segments
        if not segments:
            raise NotReadyError(f"The project {self.folder} has no segment yet.", "Import imagery first.")
        if name is None and len(segments) == 1:
            return segments[0]
        found = None if name is None else self.find_segment(name)
        if found:
            return found
        problem = "has several segments" if name is None else f"has no segment called {name!r}"
        names = some_of([segment.name for segment in segments], 20)
        raise InputError(f"The project {self.folder} {problem}.", f"Name one of these: {names}.", [Option.SEGMENT])

    def edit(self, description: str) -> AbstractContextManager[None]:
        """Gather the changes inside a `with` block into one step to undo, which the history calls `description`."""
        return self.store.edit(description, self.analyst)

    def undo(self) -> str | None:
        """Take back the last edit, and return its description, or None if there was none."""
        edit = self.store.undo()
        return edit.description if edit else None

    def redo(self) -> str | None:
        """Make the last undone edit again, and return its description, or None if there was none."""
        edit = self.store.redo()
        return edit.description if edit else None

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
    except (ImportError, KeyError, OSError):  # Windows has no password file to fall back on.
        return "analyst"
