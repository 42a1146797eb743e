"""The own map's commands, and its part of the Imagery step."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from workstation.core.listing import Listing
from workstation.gui.commands import Command, CommandTable, needs_project, needs_segment
from workstation.gui.session import Session
from workstation.gui.steps.own_map.map_dialog import MapDialog
from workstation.gui.steps.own_map.names_dialog import NamesDialog
from workstation.gui.steps.own_map.plan_dialog import SamplePlanDialog
from workstation.gui.widgets.basics import column, label, note, row
from workstation.gui.widgets.listing_view import Listings
from workstation.workflows.own_map.state import map_listing, own_map_of, remove_map
from workstation.workflows.project.segment import Segment


def needs_own_map(session: Session) -> str | None:
    if session.segment and own_map_of(session.segment) is None:
        return "Load your own map first, in the Imagery step."
    return needs_segment(session)


class OwnMapSection(QWidget):
    """In a segment without imagery it also lists the map's areas."""

    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        command = partial(Command, menu="Segment", section="own map", obstacle=needs_own_map)
        commands.add(
            command(
                "load map",
                "Load your own map…",
                lambda: MapDialog(self, session).open(),
                tip="A class or probability map made elsewhere. It narrows the intervals.",
                obstacle=needs_project,
            ),
            command("name map", "Name the map's classes…", lambda: NamesDialog(self, session).open()),
            command(
                "remove map",
                "Remove your own map",
                lambda: session.attempt(lambda: remove_map(session.require_segment())),
            ),
            command(
                "plan sample",
                "Plan the sample…",
                lambda: SamplePlanDialog(self, session).open(),
                menu="Label",
                section="sources",
                tip="The dots that each class of your own map needs for a wanted margin.",
            ),
        )
        self._about = note()
        self.areas = Listings()
        self._naming = commands.button("name map", "Name its classes…")
        buttons = row(commands.button("load map", "Load a map…"), self._naming)
        self.setLayout(column(label("Your own map", "caption"), self._about, buttons, self.areas))

    def refresh(self, segment: Segment) -> None:
        own_map = own_map_of(segment)
        self._about.setText(f"From {own_map.source}. It is never taken for truth." if own_map else "")
        self._about.setVisible(own_map is not None)
        self._naming.setVisible(own_map is not None)
        self.areas.setVisible(not segment.acquisitions)
        if own_map and not segment.acquisitions:
            self._session.jobs.start("map areas", partial(map_listing, segment), self._show_areas)

    def _show_areas(self, listing: Listing) -> None:
        if not self.areas.view or self.areas.view.listing != listing:
            self.areas.set_listings([listing])
