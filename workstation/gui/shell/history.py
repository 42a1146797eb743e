"""Undo and redo, which take the analyst to what they change."""

from functools import partial

from workstation.gui.commands import Command
from workstation.gui.session import Session
from workstation.store.records import Label


def history_commands(session: Session) -> list[Command]:
    def command(verb: str, *keys: str) -> Command:
        def obstacle(_: Session) -> str | None:
            waiting = session.project and session.project.store.next_step(undoing=verb == "undo")
            return None if waiting else f"There is nothing to {verb}."

        return Command(
            verb, verb.capitalize(), partial(_replay, session, verb), "Edit", keys=keys, icon=verb, obstacle=obstacle
        )

    return [command("undo", "Ctrl+Z"), command("redo", "Ctrl+Shift+Z", "Ctrl+Y")]


def _replay(session: Session, verb: str) -> None:
    store = session.require_project().store
    edit = store.undo() if verb == "undo" else store.redo()
    session.sync()
    if edit is None:
        return
    dots = {(label.segment, label.dot) for label in edit.records(Label)}
    if len(dots) == 1 and session.segment and (place := dots.pop())[0] == session.segment.id:
        session.select(dot=place[1])
    session.noticed.emit([f"{'Undone' if verb == 'undo' else 'Redone'}: {edit.description}."])
