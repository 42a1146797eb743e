"""Undo and redo, which take the analyst to what they change."""

from functools import partial

from workstation.gui.commands import Command
from workstation.gui.session import Session
from workstation.workflows.project import keeping
from workstation.workflows.project.records import WHOLE_SEGMENT, Label, Sheet


def history_commands(session: Session) -> list[Command]:
    def command(verb: str, *keys: str) -> Command:
        def obstacle(_: Session) -> str | None:
            waiting = session.project and keeping.next_step(session.project, undoing=verb == "undo")
            return None if waiting else f"There is nothing to {verb}."

        return Command(
            verb, verb.capitalize(), partial(_replay, session, verb), "Edit", keys=keys, icon=verb, obstacle=obstacle
        )

    return [command("undo", "Ctrl+Z"), command("redo", "Ctrl+Shift+Z", "Ctrl+Y")]


def _replay(session: Session, verb: str) -> None:
    edit = keeping.replay(session.require_project(), undoing=verb == "undo")
    session.sync()
    if edit is None:
        return
    said: list[Label | Sheet] = [*edit.records(Label), *edit.records(Sheet)]
    dots = {(record.segment, record.dot) for record in said if record.dot != WHOLE_SEGMENT}
    if len(dots) == 1:
        segment_id, dot = dots.pop()
        segment = session.require_project().segment_with_id(segment_id)
        if segment:
            session.visit(segment, dot)
    session.noticed.emit([f"{'Undone' if verb == 'undo' else 'Redone'}: {edit.description}."])
