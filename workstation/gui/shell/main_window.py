"""The window."""

from functools import cached_property, partial
from typing import TYPE_CHECKING

from PyQt6.QtCore import QByteArray, QEvent, QSettings, QSize, Qt
from PyQt6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QGuiApplication, QKeyEvent
from PyQt6.QtWidgets import QAbstractSpinBox, QLineEdit, QMainWindow, QStackedWidget

from workstation.gui.commands import Command, CommandTable, needs_nothing
from workstation.gui.session import Session
from workstation.gui.shell.key_sheet import KeySheet
from workstation.gui.shell.manual import Manual
from workstation.gui.shell.menus import menu_bar
from workstation.gui.shell.palette import Palette
from workstation.gui.shell.projects import Projects
from workstation.gui.shell.start_page import TITLE, StartPage
from workstation.gui.shell.status_bar import StatusBar
from workstation.gui.theme import DARK, LIGHT, apply_theme, theme
from workstation.gui.widgets.files import dropped_paths

if TYPE_CHECKING:
    from workstation.gui.shell.workspace import Workspace


class MainWindow(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        hints = QGuiApplication.styleHints()
        system_is_dark = hints is not None and hints.colorScheme() == Qt.ColorScheme.Dark
        apply_theme(DARK if QSettings().value("dark", system_is_dark, bool) else LIGHT, self)
        self.session = session = Session(self)
        self.commands = commands = CommandTable(self, session)
        self.projects = Projects(self, session)
        commands.add(*self.projects.commands(), *self._own_commands())
        self.start_page = StartPage(session, commands, self.projects)
        self.status_bar = StatusBar(session)
        self._pages = QStackedWidget()
        self._pages.addWidget(self.start_page)
        self.setCentralWidget(self._pages)
        self.setMenuBar(menu_bar(commands))
        self.setStatusBar(self.status_bar)
        self.setAcceptDrops(True)
        is_restored = self.restoreGeometry(QSettings().value("geometry", QByteArray(), QByteArray))
        screen = self.screen()
        if screen and not is_restored:
            self.resize(screen.availableSize().boundedTo(QSize(1920, 1080)))
        session.opening.connect(lambda: self.workspace)
        session.project_changed.connect(self._show_page)
        self._show_page()

    @cached_property
    def workspace(self) -> "Workspace":
        """Built for the first project, so that the start page need not wait for it."""
        from workstation.gui.shell.workspace import Workspace

        with self.commands.one_refresh():
            workspace = Workspace(self.session, self.commands, self._pages)
        self._pages.addWidget(workspace)
        self.addToolBar(workspace.tool_bar)
        workspace.tool_bar.hide()
        workspace.readout.changed.connect(self.status_bar.readout.setText)
        self.setMenuBar(menu_bar(self.commands))
        return workspace

    def event(self, event: QEvent | None) -> bool:
        # In a text field, Enter finishes the text; Qt would hand it to the command that has that key.
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.ShortcutOverride:
            is_enter = event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter)
            if is_enter and isinstance(self.focusWidget(), QLineEdit | QAbstractSpinBox):
                event.accept()
                return True
        return super().event(event)

    def closeEvent(self, event: QCloseEvent | None) -> None:
        QSettings().setValue("geometry", self.saveGeometry())
        self.session.open_project(None)
        super().closeEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent | None) -> None:
        if event and dropped_paths(event.mimeData()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent | None) -> None:
        paths = dropped_paths(event.mimeData()) if event else []
        if event and paths:
            event.acceptProposedAction()
            self.projects.take_dropped(paths)

    def _own_commands(self) -> list[Command]:
        always = partial(Command, obstacle=needs_nothing)
        return [
            always("dark", "Dark look", self._swap_theme, "View", "look", checked=lambda: theme() is DARK),
            always("help", "Help on this step", self._help_on_step, "Help", "manual", ("F1",)),
            always("tutorial", "Tutorial", lambda: self._help("tutorial"), "Help", "manual"),
            always("palette", "Find a command…", self._show_palette, "Help", "commands", ("Ctrl+K", "Ctrl+Shift+P")),
            always("keys", "Keys", self._show_keys, "Help", "commands", ("?",)),
        ]

    @cached_property
    def manual(self) -> Manual:
        return Manual(self)

    def _help_on_step(self) -> None:
        self._help(self.session.step if self.session.project else "tutorial")

    def _help(self, page: str) -> None:
        self.manual.search.clear()
        self.manual.turn_to(page)
        self.manual.show()
        self.manual.activateWindow()

    def _show_palette(self) -> None:
        Palette(self, self.session, self.commands).open()

    def _show_keys(self) -> None:
        # Most keys come with the workspace.
        KeySheet(self.workspace.window() or self, self.commands, self.session.step).open()

    def _swap_theme(self) -> None:
        apply_theme(LIGHT if theme() is DARK else DARK, self)
        QSettings().setValue("dark", theme() is DARK)
        self.commands.retint()

    def _show_page(self) -> None:
        project = self.session.project
        if project or self._pages.count() > 1:
            self._pages.setCurrentWidget(self.workspace if project else self.start_page)
            self.workspace.tool_bar.setVisible(project is not None)
        simulated = " (simulated data)" if project and project.recall("demo") else ""
        self.setWindowTitle(f"{project.folder.name}{simulated} – {TITLE}" if project else TITLE)
