"""What the Class map tab offers once the cascade or the layered classifier is chosen."""

from PyQt6.QtWidgets import QWidget

from workstation.core.progress import notify
from workstation.gui.commands import Command, CommandTable, needs_imagery
from workstation.gui.session import Session
from workstation.gui.steps.clusters.season_dialog import SeasonDialog
from workstation.gui.steps.clusters.tree_dialog import TreeDialog
from workstation.gui.widgets import files
from workstation.gui.widgets.basics import column, disable_for, note, push_button, row
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.forms import MethodChooser
from workstation.gui.widgets.listing_view import Listings
from workstation.workflows import results
from workstation.workflows.classification.multistage import CASCADE, LAYERED, MULTISTAGE
from workstation.workflows.classification.rotations import load_rotations, rotations_listing, rotations_of
from workstation.workflows.project.segment import Segment
from workstation.workflows.results import Kind

_ABOUT_ROTATIONS = (
    "The cascade can start from an earlier season's map, which you load as your own map. A table says how often each "
    "crop follows each class of that map. Give it the columns from, to and share, or a row for each earlier crop and a "
    "column for each that follows. “Earlier map” in the cascade's settings turns this on and off."
)


class RotationsDialog(Companion):
    def __init__(self, parent: QWidget, session: Session, chooser: MethodChooser) -> None:
        super().__init__(parent, "Crop rotations", session, session.segment_changed)
        self._chooser = chooser
        self.listing = Listings()
        load = push_button("Load a table…", lambda: self.attempt(self._load))
        body = column(note(_ABOUT_ROTATIONS), self.listing)
        body.setStretch(1, 1)
        self.set_body(body, load)
        self.resize(680, 400)
        self.refresh()

    def refresh(self) -> None:
        rotations = rotations_of(self.session.require_segment())
        self.listing.set_listings([rotations_listing(rotations)] if rotations else [], "No table is loaded yet.")

    def _load(self) -> None:
        path = files.ask_file(self, "Load crop rotations", files.TABLES)
        if path:
            load_rotations(self.session.require_segment(), path)
            self._chooser.restore(CASCADE, {"earlier_map": True})
            notify(f"Loaded {path.name}. Classify to start from the earlier map.")


class MultistageButtons(QWidget):
    """Hidden unless the `chooser` is on one of those methods."""

    def __init__(self, session: Session, commands: CommandTable, chooser: MethodChooser) -> None:
        super().__init__()
        self._chooser = chooser
        commands.add(
            Command(
                "rotations",
                "Crop rotations…",
                lambda: RotationsDialog(self, session, chooser).show(),
                "Analyse",
                section="clusters",
                tip="Start the cascade from an earlier season's map.",
                obstacle=needs_imagery,
            )
        )
        self._rotations = commands.button("rotations")
        self._openers = {
            CASCADE: push_button("Date by date…", lambda: SeasonDialog(self, session).show()),
            LAYERED: push_button("Show the tree…", lambda: TreeDialog(self, session).show()),
        }
        self.setLayout(row(*self._openers.values(), self._rotations))
        chooser.box.currentIndexChanged.connect(self._follow)
        self._follow()

    def refresh(self, segment: Segment) -> None:
        latest = results.latest(segment, Kind.CLASSES)
        for method, button in self._openers.items():
            disable_for(button, "" if latest and latest.method == method else "Classify by this method first.")

    def _follow(self) -> None:
        self.setHidden(self._chooser.method not in MULTISTAGE)
        self._rotations.setHidden(self._chooser.method != CASCADE)
        for method, button in self._openers.items():
            button.setHidden(self._chooser.method != method)
