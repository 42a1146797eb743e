"""What the window shows while no project is open."""

from pathlib import Path

from PyQt6.QtCore import QEvent, QModelIndex, Qt
from PyQt6.QtGui import QIcon
from PyQt6.QtWidgets import QGridLayout, QLabel, QPushButton, QWidget

from workstation.formats.assets import asset_folder
from workstation.gui.commands import CommandTable
from workstation.gui.session import Session
from workstation.gui.shell.projects import Projects, recent_projects
from workstation.gui.theme import icon
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import STRETCH, column, holder, label, note, row
from workstation.gui.widgets.table import Column, RecordTable

TITLE = "Crop Analyst Workstation"
_CARDS = (
    ("open demo", "demo", "Try the demo", "A simulated county, with one segment worked through and the rest for you."),
    ("new from catalogue", "fetch", "Get imagery", "Choose a place and a season, and the imagery comes to you."),
    ("new project", "new", "New project", "Start from your own Landsat, Sentinel-2 or HLS images."),
    ("new from map", "legend", "Start from a map", "Estimate areas and accuracy from a class map that you have."),
    ("new survey", "survey", "New survey", "Estimate a whole region from its outline, by a sample of segments."),
    ("open project", "open", "Open a project", "Go on where you or a colleague left off."),
)
_CARDS_IN_A_ROW = 3


class StartPage(QWidget):
    def __init__(self, session: Session, commands: CommandTable, projects: Projects) -> None:
        super().__init__()
        self._projects = projects
        self._icons: dict[str, QLabel] = {}
        self.banner = Banner(closable=True)
        self.recent = RecordTable[Path](
            [Column("Recent projects", lambda folder: folder.name, 28), Column("", lambda folder: str(folder.parent))]
        )
        self.recent.setFixedHeight(170)
        self.recent.clicked.connect(self._open_recent)
        self.recent.activated.connect(self._open_recent)
        emblem = QLabel()
        emblem.setPixmap(QIcon(str(asset_folder("icons") / "app.svg")).pixmap(64, 64))
        slogan = label("From a season of satellite images to a crop area estimate with an honest interval.", "muted")
        heading = row(emblem, column(label(TITLE, "title"), slogan, spacing=0), STRETCH, spacing=16)
        cards = QGridLayout()
        cards.setSpacing(12)
        for place, (name, *rest) in enumerate(_CARDS):
            cards.addWidget(self._card(commands.button(name, " "), *rest), *divmod(place, _CARDS_IN_A_ROW))
        hint = note("You can also drop images, a folder of them, or a project anywhere on this window.")
        content = holder(column(heading, cards, self.banner, hint, self.recent, spacing=20))
        content.setFixedWidth(960)
        self.setLayout(column(STRETCH, row(STRETCH, content, STRETCH), STRETCH))
        session.failed.connect(self.banner.problem)
        session.acting.connect(self.banner.clear)
        session.project_changed.connect(self._refresh)
        self._refresh()

    def changeEvent(self, event: QEvent | None) -> None:
        if event and event.type() == QEvent.Type.PaletteChange:
            self._tint()

    def _open_recent(self, index: QModelIndex) -> None:
        # On some desktops one click is an activation too.
        if self.isVisible():
            self._projects.open(self.recent.items[index.row()])

    def _card(self, button: QPushButton, icon_name: str, title: str, about: str) -> QPushButton:
        self._icons[icon_name] = QLabel()
        button.setProperty("role", "card")
        button.setAccessibleName(title)
        button.setFixedHeight(100)
        button.setCursor(Qt.CursorShape.PointingHandCursor)
        layout = row(column(self._icons[icon_name], STRETCH), margin=16, spacing=14)
        layout.addLayout(column(label(title, "heading"), note(about), STRETCH), 1)
        button.setLayout(layout)
        return button

    def _refresh(self) -> None:
        self.banner.clear()
        self.recent.set_items(recent_projects())
        self.recent.setVisible(bool(self.recent.items))
        self._tint()

    def _tint(self) -> None:
        for name, picture in self._icons.items():
            picture.setPixmap(icon(name).pixmap(32, 32))
