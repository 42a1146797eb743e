"""The one table of commands, which feeds the menus, the toolbar, the keys, the panels' buttons and the key sheet."""

import html
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

from PyQt6.QtGui import QAction, QKeySequence
from PyQt6.QtWidgets import QPushButton, QToolButton, QWidget

from workstation.core.errors import WorkstationError
from workstation.gui.session import Session
from workstation.gui.theme import icon
from workstation.workflows.project.records import Truth

Obstacle = Callable[[Session], str | None]
"""Says why a command cannot run now, or gives None if it can."""


def needs_nothing(_: Session) -> None:
    return None


def needs_project(session: Session) -> str | None:
    return None if session.project else "Open a project first."


def needs_segment(session: Session) -> str | None:
    return None if session.segment else "Import imagery first."


def needs_imagery(session: Session) -> str | None:
    return None if session.segment and session.segment.acquisitions else "Import imagery first."


def needs_dots(session: Session) -> str | None:
    return None if session.segment and session.segment.dots else "Draw dots first, in the Label step."


def needs_fields(session: Session) -> str | None:
    return needs_segment(session) or (None if session.require_segment().fields else "Draw or import fields first.")


def needs_truth(session: Session) -> str | None:
    return needs_segment(session) or (None if session.require_segment().rows(Truth) else "Load truth first.")


def needs_evidence(session: Session) -> str | None:
    from workstation.workflows.estimation.estimating import has_map_to_count  # The start page does without.

    return None if session.segment and has_map_to_count(session.segment) else needs_dots(session)


@dataclass(frozen=True)
class Command:
    """`menu` is a path such as "File/Export"; commands of one `section` stand together. A `step` has its own keys.

    While a command that `overrides` can run, it takes its keys from all others.
    """

    name: str
    title: str
    run: Callable[[], object]
    menu: str = ""
    section: str = ""
    keys: tuple[str, ...] = ()
    icon: str = ""
    tip: str = ""
    step: str = ""
    obstacle: Obstacle = needs_segment
    checked: Callable[[], bool] | None = None
    repeats: bool = False
    overrides: bool = False

    @property
    def key_names(self) -> list[str]:
        """Its keys, as they are called on this keyboard."""
        return [QKeySequence(key).toString(QKeySequence.SequenceFormat.NativeText) for key in self.keys]

    @property
    def key_text(self) -> str:
        return self.key_names[0] if self.keys else ""


def _tooltip(command: Command, obstacle: str | None) -> str:
    heading = f"<b>{html.escape(command.title.rstrip('…'))}</b> &nbsp;{html.escape(command.key_text)}"
    return "<br>".join([heading, *(html.escape(line) for line in (command.tip, obstacle) if line)])


class CommandTable:
    def __init__(self, window: QWidget, session: Session) -> None:
        self._window = window
        self._session = session
        self._entries: dict[str, tuple[Command, QAction]] = {}
        self._states: dict[QAction, object] = {}
        self._is_refresh_put_off = False
        for signal in (session.data_changed, session.step_changed, session.display_changed, session.selection_changed):
            signal.connect(self.refresh)
        session.project_changed.connect(self.refresh)

    def __iter__(self) -> Iterator[Command]:
        return (command for command, _ in self._entries.values())

    def action(self, name: str) -> QAction:
        return self._entries[name][1]

    def add(self, *commands: Command) -> None:
        for command in commands:
            action = QAction(command.title.replace("&", "&&"), self._window)
            # macOS would take a title that starts with "Setup" or "Options" for the application's preferences.
            action.setMenuRole(QAction.MenuRole.QuitRole if command.name == "quit" else QAction.MenuRole.NoRole)
            action.setAutoRepeat(command.repeats)
            action.setCheckable(command.checked is not None)
            action.triggered.connect(lambda _, name=command.name: self.run(name))
            self._window.addAction(action)
            self._entries[command.name] = command, action
            if command.icon:
                action.setIcon(icon(command.icon))
        self.refresh()

    def remove(self, prefix: str) -> None:
        for name in [name for name in self._entries if name.startswith(prefix)]:
            _, action = self._entries.pop(name)
            del self._states[action]
            self._window.removeAction(action)
            action.deleteLater()

    def run(self, name: str) -> None:
        command, _ = self._entries[name]
        with self.one_refresh():
            try:
                command.run()
            except WorkstationError as error:
                self._session.failed.emit(error)

    @contextmanager
    def one_refresh(self) -> Iterator[None]:
        """Work that changes several things is worth one refresh, at its end."""
        was_put_off = self._is_refresh_put_off
        self._is_refresh_put_off = True
        try:
            yield
        finally:
            self._is_refresh_put_off = was_put_off
        self.refresh()

    def obstacle(self, command: Command) -> str | None:
        elsewhere = command.step and command.step != self._session.step
        return f"Go to the {command.step.capitalize()} step first." if elsewhere else command.obstacle(self._session)

    def refresh(self) -> None:
        """Bring every action up to date: whether it can run, its tick, its keys and its tooltip."""
        if self._is_refresh_put_off:
            return
        commands = list(self)
        # Most commands share one of a few obstacles.
        alike = {(command.step, command.obstacle): command for command in commands}
        obstacles = {kind: self.obstacle(command) for kind, command in alike.items()}
        overriding = [
            command for command in commands if command.overrides and not obstacles[command.step, command.obstacle]
        ]
        taken = {key for command in overriding for key in command.keys}
        for command, action in self._entries.values():
            if command.checked:
                action.setChecked(bool(command.checked()))
            obstacle = obstacles[command.step, command.obstacle]
            lost_keys = set() if command.overrides else taken.intersection(command.keys)
            if self._states.get(action) != (obstacle, lost_keys):
                self._states[action] = obstacle, lost_keys
                action.setEnabled(obstacle is None)
                action.setShortcuts([QKeySequence(key) for key in command.keys if key not in lost_keys])
                action.setToolTip(_tooltip(command, obstacle))

    def retint(self) -> None:
        for command, action in self._entries.values():
            if command.icon:
                action.setIcon(icon(command.icon))

    def button(self, name: str, text: str | None = None, *, primary: bool = False) -> QPushButton:
        """A push button that follows a command."""
        command, action = self._entries[name]
        button = QPushButton(text or command.title)
        button.setObjectName(name)
        button.setProperty("role", "primary" if primary else "")
        button.setCheckable(action.isCheckable())

        def follow() -> None:
            button.setEnabled(action.isEnabled())
            button.setChecked(action.isChecked())
            button.setToolTip(action.toolTip())

        action.changed.connect(follow)
        button.clicked.connect(action.trigger)
        button.clicked.connect(follow)
        follow()
        return button

    def tool_button(self, name: str) -> QToolButton:
        button = QToolButton()
        button.setDefaultAction(self.action(name))
        return button
