"""What the plots share: their look, their caption, and a way to draw many shapes cheaply."""

import html
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

import pyqtgraph as pg
from PyQt6.QtCore import QEvent, QPointF, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QAction, QContextMenuEvent, QPainter, QResizeEvent, QTextDocument
from PyQt6.QtWidgets import QGraphicsGridLayout, QLabel, QMenu, QSizePolicy, QToolButton, QWidget
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent

from workstation.gui.theme import theme
from workstation.gui.views.shapes import CACHED, Shapes
from workstation.gui.widgets.basics import column, label, plain_tip, row, shrinkable
from workstation.gui.widgets.saving import save_picture

Value = TypeVar("Value")
_KEY_LINES = 3


def _unbroken(name: str) -> str:
    return html.escape(name.replace(" ", "\N{NO-BREAK SPACE}").replace("-", "-\N{WORD JOINER}"))


def _canvas(box: pg.ViewBox, axes: Mapping[str, pg.AxisItem]) -> pg.GraphicsView:
    """The box between its axes, of which the right one is hidden. A `PlotWidget` would also build unseen menus."""
    frame = pg.GraphicsWidget()
    grid = QGraphicsGridLayout(frame)
    grid.setSpacing(0)
    # pyqtgraph lets the axes' titles hang over the edge.
    grid.setContentsMargins(3, 1, 1, 4)
    grid.addItem(box, 0, 1)
    for side, cell in {"left": (0, 0), "bottom": (1, 1), "right": (0, 2)}.items():
        grid.addItem(axes[side], *cell)
        axes[side].linkToView(box)
    for side in ("left", "bottom"):
        axes[side].setCacheMode(CACHED)
    axes["right"].hide()
    canvas = pg.GraphicsView()
    canvas.setCentralItem(frame)
    canvas.enableMouse(False)
    canvas.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
    canvas.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    return canvas


class Plot(QWidget):
    """A plot under a caption, in the theme's colours. `clicked` gives a point in the plot's units."""

    clicked = pyqtSignal(QPointF)
    restyled = pyqtSignal()
    narrowest_for_one_line = 0
    """In a plot that is narrower, the key to the colours moves under the caption."""

    def __init__(
        self, title: str, about: str, left: str, bottom: str | pg.AxisItem, box: pg.ViewBox | None = None
    ) -> None:
        super().__init__()
        self.title = label(title, "caption")
        self.title.setToolTip(plain_tip(about))
        self._key = shrinkable(QLabel())
        self._key.setTextFormat(Qt.TextFormat.RichText)
        self._key.setWordWrap(True)
        self._key.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._key.setMaximumHeight(_KEY_LINES * self.fontMetrics().lineSpacing())
        self.box = box or pg.ViewBox(enableMenu=False)
        self.box.disableAutoRange()
        self.box.setMouseEnabled(False, False)
        self.axes = {
            "left": pg.AxisItem("left"),
            "bottom": pg.AxisItem("bottom") if isinstance(bottom, str) else bottom,
            "right": pg.AxisItem("right"),
        }
        self.canvas = _canvas(self.box, self.axes)
        self.canvas.scene().sigMouseClicked.connect(self._click)
        self._is_lit = False
        self._limits: object = None
        self._labels = {"left": left, "bottom": bottom if isinstance(bottom, str) else ""}
        self.menu = QMenu(self)
        opener = QToolButton()
        self.menu.aboutToShow.connect(self._refill_menu)
        opener.setText("…")
        opener.setAccessibleName(f"Menu of the plot {title}")
        opener.setFixedHeight(self.fontMetrics().height() + 2)
        opener.setProperty("role", "fold")
        opener.clicked.connect(lambda: self.menu.popup(opener.mapToGlobal(opener.rect().bottomLeft())))
        self._beside = row()
        self._beside.addWidget(self._key, 1)
        self._beside.addStretch(0)
        self._below = row()
        self._below.setContentsMargins(8, 0, 4, 0)
        self.caption = caption = row(self.title, self._beside, opener, spacing=10)
        caption.setStretch(1, 1)
        caption.setContentsMargins(8, 3, 4, 2)
        self._rows = column(caption, self._below, self.canvas, spacing=0)
        self.setLayout(self._rows)
        self.setMinimumSize(220, 130)
        self._restyle()

    def add_layer(self) -> Shapes:
        layer = Shapes()
        self.box.addItem(layer, ignoreBounds=True)
        return layer

    def set_key(self, entries: Sequence[tuple[str, str]]) -> None:
        """Name the colours, given as (name, colour); without a colour, an entry is just text."""
        marked = [
            f'<span style="color: {colour}">■</span>&nbsp;{_unbroken(name)}' if colour else html.escape(name)
            for name, colour in entries
        ]
        self._key.setText("&nbsp; ".join(marked))
        self._key.setToolTip("<br>".join(marked))
        # Once on more lines it stays so, or the plot would jump whenever the cursor's entry came and went.
        if self.isVisible():
            self._key.setMinimumHeight(min(self._key.height(), self._key.maximumHeight()))

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._key.setMinimumHeight(0)
        place = self._below if self.width() < self.narrowest_for_one_line else self._beside
        if place.indexOf(self._key) < 0:
            place.insertWidget(0, self._key, 1)
            self._rows.activate()
        super().resizeEvent(event)

    def set_lit(self, lit: bool) -> None:
        """Frame the plot as the evidence for the question in hand."""
        if lit != self._is_lit:
            self._is_lit = lit
            self.box.setBorder(pg.mkPen(theme().accent, width=3) if lit else None)

    def set_limits(self, across: tuple[float, float], up: tuple[float, float]) -> None:
        if (across, up) != self._limits:
            self._limits = across, up
            self.box.setRange(xRange=across, yRange=up, padding=0)

    def show_right_axis(self, wanted: bool) -> None:
        # Unlike `setVisible`, these two also make room for it, or give that back.
        axis = self.axes["right"]
        if wanted and not axis.isVisible():
            axis.show()
        elif axis.isVisible() and not wanted:
            axis.hide()

    def set_axis_titles(self, **titles: str) -> None:
        if titles.items() - self._labels.items():
            self._labels |= titles
            self._restyle()

    def fill_menu(self, menu: QMenu) -> None:
        menu.addAction("Save as PNG or SVG…", lambda: save_picture(self, self.title.text(), self._draw_on))

    def contextMenuEvent(self, event: QContextMenuEvent | None) -> None:
        if event:
            self.menu.popup(event.globalPos())

    def changeEvent(self, event: QEvent | None) -> None:
        if event and event.type() == QEvent.Type.PaletteChange:
            self._restyle()
            self.restyled.emit()

    def _restyle(self) -> None:
        look = theme()
        self.canvas.setBackground(look.base)
        for side, text in self._labels.items():
            axis = self.axes[side]
            axis.setPen(look.line)
            axis.setTextPen(look.muted)
            axis.enableAutoSIPrefix(False)
            axis.setStyle(maxTickLevel=1, tickLength=3)
            if text:
                axis.setLabel(html.escape(text), color=look.muted, siPrefixEnableRanges=())
                # Only this centres a title whose length has changed.
                axis.resizeEvent()

    def _click(self, event: MouseClickEvent) -> None:
        if event.button() == Qt.MouseButton.LeftButton:
            self.clicked.emit(self.box.mapSceneToView(event.scenePos()))

    def _refill_menu(self) -> None:
        self.menu.clear()
        for branch in self.menu.findChildren(QMenu):
            branch.deleteLater()
        self.fill_menu(self.menu)

    def _draw_on(self, painter: QPainter) -> None:
        """As lines and text, which `QWidget.render` would turn into pixels."""
        layers = [item for item in self.canvas.scene().items() if item.cacheMode() == CACHED]
        for layer in layers:
            layer.setCacheMode(layer.CacheMode.NoCache)
        self.canvas.render(painter, QRectF(self.canvas.geometry()), self.canvas.rect())
        for layer in layers:
            layer.setCacheMode(CACHED)
        caption = QTextDocument()
        caption.setDefaultFont(self.font())
        caption.setHtml(
            f'<font color="{theme().text}"><b>{html.escape(self.title.text())}</b> &nbsp;{self._key.text()}</font>'
        )
        caption.drawContents(painter)


def add_choices(menu: QMenu, options: Mapping[str, Value], current: Value, choose: Callable[[Value], None]) -> None:
    menu.addSeparator()
    for title, value in options.items():
        action = QAction(title.replace("&", "&&"), menu)
        action.setCheckable(True)
        action.setChecked(value == current)
        action.triggered.connect(lambda _, value=value: choose(value))
        menu.addAction(action)
