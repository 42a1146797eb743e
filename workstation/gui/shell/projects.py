"""Opening, starting and closing projects. The dialogs load on first use, so that the start page shows sooner."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QSettings
from PyQt6.QtWidgets import QWidget

from workstation.core.errors import WorkstationError
from workstation.formats.vectors import VECTOR_SUFFIXES
from workstation.gui.commands import Command, needs_nothing, needs_project
from workstation.gui.session import Session
from workstation.gui.shell.restore_dialog import RestoreDialog
from workstation.gui.widgets import files
from workstation.workflows.project.keeping import is_project, project_folder, shared_place_notice
from workstation.workflows.project.project import Project
from workstation.workflows.project.restoring import DamagedProjectError, Restoration, restore_project

if TYPE_CHECKING:
    from workstation.workflows.imagery.import_request import ImportRequest

_MOST_RECENT = 8


def recent_projects() -> list[Path]:
    return [folder for folder in map(Path, QSettings().value("recent projects", [], list)) if is_project(folder)]


class Projects:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window = window
        self._session = session
        session.failed.connect(self._offer_restore)

    def commands(self) -> list[Command]:
        always = partial(Command, menu="File", section="open", obstacle=needs_nothing)
        return [
            always(
                "new project", "New project…", lambda: self.ask_imagery(new_project=True), keys=("Ctrl+N",), icon="new"
            ),
            always(
                "new from catalogue",
                "New project from a place…",
                partial(self._ask_place, new_project=True),
                icon="fetch",
            ),
            always("new from map", "New project from a map…", self._ask_map, icon="legend"),
            always("new survey", "New survey…", self._ask_survey, icon="survey"),
            always("open project", "Open a project…", self._ask_project, keys=("Ctrl+O",), icon="open"),
            always("open demo", "Open the demo", self._open_demo, icon="demo"),
            Command(
                "fetch",
                "Get imagery…",
                partial(self._ask_place, new_project=False),
                "File",
                "data",
                ("Ctrl+Shift+I",),
                "fetch",
                tip="From an open catalogue, for a place and a season.",
                obstacle=needs_project,
            ),
            Command(
                "import",
                "Import imagery…",
                lambda: self.ask_imagery(new_project=False),
                "File",
                "data",
                ("Ctrl+I",),
                "import",
                obstacle=needs_project,
            ),
            always(
                "close project",
                "Close the project",
                lambda: self._session.open_project(None),
                section="close",
                keys=("Ctrl+W",),
                obstacle=needs_project,
            ),
            always("quit", "Quit", self._window.close, section="close", keys=("Ctrl+Q",)),
        ]

    def open(self, folder: Path) -> None:
        try:
            project = Project(folder, analyst=QSettings().value("analyst", "", str))
        except WorkstationError as error:
            self._session.failed.emit(error)
            return
        recent = dict.fromkeys([project.folder, *recent_projects()])
        QSettings().setValue("recent projects", list(map(str, recent))[:_MOST_RECENT])
        try:
            self._session.open_project(project)
        except DamagedProjectError as error:
            self._session.open_project(None)
            self._session.failed.emit(error)
            return
        if project.is_read_only:
            self._session.noticed.emit(["This project is read-only. To edit it, copy its folder to another place."])
            return
        notice = shared_place_notice(project.folder)
        if notice:
            self._session.noticed.emit([notice])

    def take_dropped(self, paths: Sequence[Path]) -> None:
        from workstation.formats.points import seems_points
        from workstation.formats.rasters.recognising import is_imagery_file
        from workstation.gui.steps.fields.dialogs import ImportFieldsDialog
        from workstation.gui.steps.label.dot_forms import DotTableDialog

        folder = project_folder(paths[0])
        if is_project(folder):
            self.open(folder)
        elif self._session.segment and len(paths) == 1 and seems_points(paths[0]):
            dialog = DotTableDialog(self._window, self._session)
            dialog.table.choose(paths[0])
            dialog.open()
        elif self._session.segment and paths[0].suffix.lower() in VECTOR_SUFFIXES and not is_imagery_file(paths[0]):
            ImportFieldsDialog(self._window, self._session, paths[0]).open()
        else:
            self.ask_imagery(paths, new_project=self._session.project is None)

    def ask_imagery(self, paths: Sequence[Path] = (), *, new_project: bool) -> None:
        from workstation.gui.steps.imagery.import_dialog import ImportDialog

        dialog = ImportDialog(self._window, self._session, new_project=new_project)
        dialog.requested.connect(self._import)
        dialog.open()
        dialog.add(paths)

    def _offer_restore(self, error: WorkstationError) -> None:
        is_offered = any(dialog.isVisible() for dialog in self._window.findChildren(RestoreDialog))
        if isinstance(error, DamagedProjectError) and not is_offered:
            dialog = RestoreDialog(self._window, error)
            dialog.accepted.connect(partial(self._restore, error))
            dialog.open()

    def _restore(self, damage: DamagedProjectError) -> None:
        def reopen(restoration: Restoration) -> None:
            self.open(damage.folder)
            self._session.noticed.emit(restoration.describe())

        self._session.open_project(None)
        work = partial(restore_project, damage.folder, force=damage.in_database)
        self._session.jobs.start("restore", work, reopen, title="Restoring")

    def _ask_place(self, *, new_project: bool) -> None:
        from workstation.formats.catalogues.sources import known_sources
        from workstation.gui.steps.fetching.dialog import FetchDialog

        def ask() -> None:
            dialog = FetchDialog(self._window, self._session, known_sources(), new_project=new_project)
            dialog.started.connect(self.open)
            dialog.open()

        self._session.attempt(ask)

    def _ask_map(self) -> None:
        from workstation.gui.steps.own_map.map_dialog import MapDialog

        dialog = MapDialog(self._window, self._session, new_project=True)
        dialog.started.connect(self.open)
        dialog.open()

    def _ask_survey(self) -> None:
        from workstation.gui.steps.survey.plan_dialog import PlanDialog

        dialog = PlanDialog(self._window, self._session, new_project=True)
        dialog.started.connect(self._open_survey)
        dialog.open()

    def _open_survey(self, folder: Path) -> None:
        self.open(folder)
        self._session.go_to("survey")

    def _ask_project(self) -> None:
        folder = files.ask_folder(self._window, "Open a project")
        if folder:
            self.open(folder)

    def _open_demo(self) -> None:
        from workstation.demo.build import build_demo, default_folder

        folder = default_folder()
        self._session.jobs.start(
            "demo", partial(build_demo, folder), lambda _: self.open(folder), title="Simulating the county"
        )

    def _import(self, request: "ImportRequest") -> None:
        session = self._session
        if request.folder:
            Project(request.folder, create=True).close()
            self.open(request.folder)
        work = partial(request.carry_out, session.require_project())
        session.go_to("imagery")
        session.jobs.start(("import", id(request)), work, session.open_segment, title="Importing")
