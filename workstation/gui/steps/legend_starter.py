"""What stands in for the class buttons while the legend is empty."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QWidget

from workstation.core.legend import Legend
from workstation.gui.commands import CommandTable
from workstation.gui.session import Session
from workstation.gui.widgets.basics import column, note, push_button
from workstation.workflows.own_map.state import adopt_map_classes, own_map_of
from workstation.workflows.project.legend import extended_legend, legend_presets, load_legend


class LegendStarter(QWidget):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        buttons = []
        for preset in legend_presets():
            names = ", ".join(crop.name for crop in extended_legend(Legend(), preset))
            button = push_button(preset.replace("-", " ").capitalize(), partial(self._load, preset), names)
            button.setObjectName(f"legend {preset}")
            buttons.append(button)
        self._from_map = push_button("The classes of your map", self._adopt_map_classes)
        own = commands.button("edit legend", "My own classes…")
        for button in (self._from_map, *buttons, own):
            # They vanish once used, and the focus would fall on "Cannot tell", where the space bar presses it.
            button.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        session.data_changed.connect(self._follow)
        about = note("Which classes will you tell apart? Start from one of these; you can change them at any time.")
        self.setLayout(column(about, self._from_map, *buttons, own, spacing=4))

    def _load(self, preset: str) -> None:
        self._session.attempt(lambda: load_legend(self._session.require_project(), preset))

    def _adopt_map_classes(self) -> None:
        self._session.attempt(lambda: adopt_map_classes(self._session.require_segment()))

    def _follow(self) -> None:
        self._from_map.setVisible(bool(self._session.segment and own_map_of(self._session.segment)))
