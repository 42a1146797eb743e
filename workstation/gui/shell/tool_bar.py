"""The toolbar, built from the table of commands."""

from dataclasses import asdict

from PyQt6.QtCore import QSize, Qt
from PyQt6.QtGui import QStandardItemModel
from PyQt6.QtWidgets import QMenu, QSlider, QToolBar, QToolButton

from workstation.core.imagery.composites import PRODUCTS
from workstation.gui.commands import CommandTable
from workstation.gui.session import Session
from workstation.gui.views.layer_looks import looks_of
from workstation.gui.views.overlays import OVERLAYS
from workstation.gui.widgets.basics import STRETCH, choice, holder, offer, row

_LEADING_PRODUCTS = ("kraus", "product-1")


class ToolBar(QToolBar):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__("Tools")
        self._session = session
        self._commands = commands
        self.setMovable(False)
        self.setIconSize(QSize(20, 20))
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self._overlays = ["", *OVERLAYS]
        self.overlay = choice((commands.action(f"overlay {name}").text(), name) for name in self._overlays)
        self.overlay.setMinimumContentsLength(12)
        self.overlay.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.overlay.setToolTip("The map laid over the imagery. D turns it off and on.")
        self.overlay.activated.connect(lambda: commands.run(f"overlay {self.overlay.currentData()}"))
        self.look = choice([])
        self.look.setMinimumContentsLength(10)
        self.look.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.look.setToolTip("Radar or another layer, in place of the imagery or of its second row. Shift+L steps on.")
        self.look.activated.connect(lambda: session.show(look=self.look.currentData()))
        self.more_colours = QToolButton()
        self.more_colours.setCheckable(True)
        self.more_colours.setProperty("role", "menu")
        self.more_colours.setToolTip("Shortwave, natural colour, greenness or your own bands. P steps on.")
        self.more_colours.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        menu = QMenu(self.more_colours)
        menu.setToolTipsVisible(True)
        menu.addActions([commands.action(f"product {name}") for name in PRODUCTS if name not in _LEADING_PRODUCTS])
        menu.addAction(commands.action("choose bands"))
        self.more_colours.setMenu(menu)
        self._opacity = QSlider(Qt.Orientation.Horizontal)
        self._opacity.setRange(10, 100)
        self._opacity.setFixedWidth(80)
        self._opacity.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._opacity.setToolTip("The overlay's opacity")
        self._opacity.valueChanged.connect(lambda value: session.show(opacity=value / 100))

        self._add("undo", "redo")
        self.addActions([commands.action(f"product {name}") for name in _LEADING_PRODUCTS])
        self.addWidget(self.more_colours)
        self._look_place = self.addWidget(self.look)
        self._add("hold stretch", "two rows")
        self.addWidget(self.overlay)
        self.addWidget(self._opacity)
        self._add("show dots", "show fields", "backdrop", "show plots")
        self._add("zoom out", "zoom in", "fit", "enlarge")
        self.addAction(commands.action("edit legend"))
        self._analyst = QToolButton()
        self._analyst.setToolTip("Who is labeling")
        self._analyst.clicked.connect(lambda: commands.run("change analyst"))
        self.addWidget(holder(row(STRETCH, self._analyst)))
        session.display_changed.connect(self._refresh)
        session.data_changed.connect(self._refresh)
        for name in self._overlays:
            commands.action(f"overlay {name}").changed.connect(self._offer_overlays)
        self._offer_overlays()

    def _add(self, *names: str) -> None:
        self.addActions([self._commands.action(name) for name in names])
        self.addSeparator()

    def _refresh(self) -> None:
        display = self._session.display
        project = self._session.project
        if project:
            manner = [word for word, is_on in asdict(self._session.habits).items() if is_on]
            name = self.fontMetrics().elidedText(project.analyst, Qt.TextElideMode.ElideRight, 160).replace("&", "&&")
            self._analyst.setText(", ".join([f"Analyst: {name}", *manner]))
        is_other = display.product not in _LEADING_PRODUCTS
        title = ", ".join(display.own_bands) if display.product == "own" else PRODUCTS[display.product].title
        self.more_colours.setText(f"{title.replace('&', '&&') if is_other else 'More colours'} ▾")
        self.more_colours.setChecked(is_other)
        looks = looks_of(self._session.segment) if self._session.segment else []
        offer(self.look, [("No layer", ""), *((look, look) for look in looks)], display.look)
        if self._look_place:
            self._look_place.setVisible(bool(looks))
        self.overlay.setCurrentIndex(max(self.overlay.findData(display.overlay), 0))
        self._opacity.setValue(round(100 * display.opacity))
        self._opacity.setEnabled(bool(display.overlay))

    def _offer_overlays(self) -> None:
        model = self.overlay.model()
        assert isinstance(model, QStandardItemModel)
        for index, name in enumerate(self._overlays):
            item = model.item(index)
            if item:
                action = self._commands.action(f"overlay {name}")
                item.setEnabled(action.isEnabled())
                item.setToolTip(action.toolTip())
