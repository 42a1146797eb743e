"""The dates on offer, each with a tick."""

import datetime
from collections.abc import Collection, Sequence

from PyQt6.QtCore import QModelIndex, QRectF, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent
from PyQt6.QtWidgets import QHeaderView, QStyledItemDelegate, QStyleOptionViewItem, QTableWidget, QTableWidgetItem

from workstation.core.words import in_bytes
from workstation.gui.theme import theme
from workstation.gui.widgets.table import tidy_headers
from workstation.workflows.imagery.fetching import OfferedDate

_TITLES = ("Date", "Clear over the segment", "Download")
_RIGHT = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
_LEFT = Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignVCenter
_SHARE = Qt.ItemDataRole.UserRole


class _Bar(QStyledItemDelegate):
    def paint(self, painter: QPainter | None, option: QStyleOptionViewItem, index: QModelIndex) -> None:
        super().paint(painter, option, index)
        if painter:
            room = option.fontMetrics.horizontalAdvance("100 % ") + 8
            bar = QRectF(option.rect.left() + 4, option.rect.center().y() - 2, option.rect.width() - room, 6)
            painter.fillRect(bar, QColor(theme().line))
            bar.setWidth(bar.width() * index.data(_SHARE))
            painter.fillRect(bar, QColor(theme().accent))


class DateTable(QTableWidget):
    """While it is empty, it shows its `hint`. A click anywhere on a row, or the space bar, turns its tick."""

    ticked = pyqtSignal()

    def __init__(self, hint: str) -> None:
        super().__init__(0, len(_TITLES))
        self._hint = hint
        self._dates: Sequence[OfferedDate] = ()
        self._held: Collection[datetime.date] = ()
        self._ticks: list[QTableWidgetItem] = []
        self.setHorizontalHeaderLabels(_TITLES)
        self.setItemDelegateForColumn(1, _Bar(self))
        self.setShowGrid(False)
        self.setTabKeyNavigation(False)
        self.setSelectionBehavior(self.SelectionBehavior.SelectRows)
        self.setSelectionMode(self.SelectionMode.SingleSelection)
        header = tidy_headers(self)
        header.setDefaultAlignment(_LEFT)
        header.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        header.setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(0, self.fontMetrics().horizontalAdvance("0000-00-00") + 40)
        header.resizeSection(2, self.fontMetrics().horizontalAdvance(_TITLES[2]) + 14)
        self.itemChanged.connect(self.ticked)
        self.cellClicked.connect(self._turn)

    @property
    def wanted(self) -> list[OfferedDate]:
        """The ticked dates that the segment does not have yet."""
        pairs = zip(self._dates, self._ticks, strict=True)
        ticked = [offered for offered, tick in pairs if tick.checkState() == Qt.CheckState.Checked]
        return [offered for offered in ticked if offered.date not in self._held]

    def show_dates(
        self, dates: Sequence[OfferedDate], held: Collection[datetime.date] = (), *, has_ticks: bool = True
    ) -> None:
        """The same dates as before keep their ticks. Those `held` by the segment cannot be changed."""
        chosen = self.wanted if dates is self._dates else [offered for offered in dates if offered.is_worth_having]
        self._dates = dates
        self._held = held
        self._ticks = []
        self.blockSignals(True)
        self.setRowCount(len(dates))
        for number, offered in enumerate(dates):
            is_held = offered.date in held
            texts = str(offered.date), f"{offered.clear:.0%}", "stored" if is_held else in_bytes(offered.bytes)
            cells = [QTableWidgetItem(text) for text in texts]
            for place, cell in enumerate(cells):
                cell.setTextAlignment(_RIGHT if place else _LEFT)
                cell.setFlags(Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable)
                self.setItem(number, place, cell)
            cells[1].setData(_SHARE, offered.clear)
            if has_ticks:
                cells[0].setCheckState(
                    Qt.CheckState.Checked if is_held or offered in chosen else Qt.CheckState.Unchecked
                )
            self._ticks.append(cells[0])
        self.blockSignals(False)

    def keyPressEvent(self, event: QKeyEvent | None) -> None:
        if event and event.key() == Qt.Key.Key_Space and self.currentRow() >= 0:
            self._turn(self.currentRow())
        else:
            super().keyPressEvent(event)

    def paintEvent(self, event: QPaintEvent | None) -> None:
        super().paintEvent(event)
        viewport = self.viewport()
        if viewport and not self._dates:
            with QPainter(viewport) as painter:
                painter.setPen(QColor(theme().muted))
                flags = Qt.AlignmentFlag.AlignCenter.value | Qt.TextFlag.TextWordWrap.value
                painter.drawText(viewport.rect().adjusted(20, 0, -20, 0), flags, self._hint)

    def _turn(self, row: int) -> None:
        tick = self._ticks[row]
        if tick.data(Qt.ItemDataRole.CheckStateRole) is not None and self._dates[row].date not in self._held:
            is_ticked = tick.checkState() == Qt.CheckState.Checked
            tick.setCheckState(Qt.CheckState.Unchecked if is_ticked else Qt.CheckState.Checked)
