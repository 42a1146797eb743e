"""A sortable table of any records."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from PyQt6.QtCore import QAbstractTableModel, QItemSelection, QModelIndex, QSize, Qt, pyqtSignal
from PyQt6.QtGui import QColor, QFont, QResizeEvent
from PyQt6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from workstation.gui.theme import swatch, theme
from workstation.gui.widgets.basics import plain_tip
from workstation.gui.widgets.saving import save_table

Item = TypeVar("Item")
Role = Qt.ItemDataRole
_TOP = QModelIndex()


@dataclass(frozen=True)
class Column(Generic[Item]):
    """`value` is what the column sorts by, shown through `pattern`. With a `width`, in digits, it does not stretch.

    A `tentative` cell, such as one of the machine's proposals, is muted and in italics. `about` is a cell's tooltip.
    """

    title: str
    value: Callable[[Item], Any]
    width: int = 0
    pattern: str | Callable[[Any], str] = "{}"
    colour: Callable[[Item], str | None] | None = None
    tip: str = ""
    numeric: bool = False
    tentative: Callable[[Item], bool] | None = None
    about: Callable[[Item], str] | None = None

    def text(self, item: Item) -> str:
        value = self.value(item)
        if value is None:
            return ""
        return self.pattern.format(value) if isinstance(self.pattern, str) else self.pattern(value)

    def rank(self, item: Item) -> tuple[int, Any]:
        """What to sort by. A column may mix numbers, words and blanks, which come in that order."""
        value = self.value(item)
        if value is None or (isinstance(value, float) and math.isnan(value)):
            return 2, 0
        return int(isinstance(value, str)), value

    @property
    def alignment(self) -> Qt.AlignmentFlag:
        side = Qt.AlignmentFlag.AlignRight if self.numeric else Qt.AlignmentFlag.AlignLeft
        return side | Qt.AlignmentFlag.AlignVCenter


def tidy_headers(table: QTableView) -> QHeaderView:
    """Make the rows compact and unnumbered. Returns the header of the columns."""
    header = table.horizontalHeader()
    numbers = table.verticalHeader()
    assert header is not None
    assert numbers is not None
    numbers.hide()
    numbers.setDefaultSectionSize(table.fontMetrics().height() + 7)
    header.setHighlightSections(False)
    return header


class _Model(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column[Any]], parent: QTableView) -> None:
        super().__init__(parent)
        self.columns = columns
        self.items: list[Any] = []
        self._headers: list[dict[int, object]] = [
            {
                Role.DisplayRole: column.title,
                Role.ToolTipRole: plain_tip(column.tip),
                Role.TextAlignmentRole: column.alignment,
            }
            for column in columns
        ]

    def rowCount(self, parent: QModelIndex = _TOP) -> int:
        return 0 if parent.isValid() else len(self.items)

    def columnCount(self, parent: QModelIndex = _TOP) -> int:
        return len(self.columns)

    def data(self, index: QModelIndex, role: int = Role.DisplayRole) -> Any:
        column = self.columns[index.column()]
        item = self.items[index.row()]
        if role == Role.DisplayRole:
            return column.text(item)
        if role == Role.TextAlignmentRole:
            return column.alignment
        if role == Role.DecorationRole and column.colour:
            colour = column.colour(item)
            return swatch(colour) if colour else None
        if role in (Role.FontRole, Role.ForegroundRole) and column.tentative and column.tentative(item):
            italic = QFont()
            italic.setItalic(True)
            return italic if role == Role.FontRole else QColor(theme().muted)
        is_tip = role == Role.ToolTipRole and (column.about is not None or not column.numeric)
        return plain_tip((column.about or column.text)(item)) if is_tip else None

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> Any:
        return self._headers[section].get(role) if orientation == Qt.Orientation.Horizontal else None


class RecordTable(QTableView, Generic[Item]):
    """Shows items, and says which one the analyst picks. What is selected is for its owner to say."""

    picked = pyqtSignal(object)

    def __init__(self, columns: Sequence[Column[Item]], title: str = "Table", *, several: bool = False) -> None:
        super().__init__()
        self._model = _Model(columns, self)
        self._given: Sequence[Item] = ()
        self._following = False
        self._title = title
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.addAction("Save the table…", self.save)
        self.setModel(self._model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        modes = QAbstractItemView.SelectionMode
        self.setSelectionMode(modes.ExtendedSelection if several else modes.SingleSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.setTabKeyNavigation(False)
        self._header = header = tidy_headers(self)
        header.setSortIndicator(-1, Qt.SortOrder.AscendingOrder)
        header.setSortIndicatorShown(True)
        header.setSortIndicatorClearable(True)
        header.sortIndicatorChanged.connect(self._sort)
        for index, column in enumerate(columns):
            header.setSectionResizeMode(
                index, QHeaderView.ResizeMode.Fixed if column.width else QHeaderView.ResizeMode.Stretch
            )
            header.resizeSection(index, self.fontMetrics().horizontalAdvance("0" * column.width) + 12)

    def sizeHint(self) -> QSize:
        """Small, so that in a panel the table gives way before the panel has to scroll."""
        return self.minimumSizeHint()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        """A message that appears above the table must not push the selected row out of sight."""
        super().resizeEvent(event)
        if self.selectedIndexes():
            self.scrollTo(self.currentIndex())

    def save(self) -> None:
        columns = self._model.columns
        rows = [[column.value(item) for column in columns] for item in self.items]
        save_table(self, self._title, [column.title for column in columns], rows)

    def step(self, direction: int) -> None:
        """Pick the next row, or the one before."""
        if self.items:
            self.selectRow((self.currentIndex().row() + direction) % len(self.items) if self.chosen else 0)

    def fit_columns(self) -> None:
        """Give each column the width that it needs, and scroll sideways."""
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAsNeeded)
        self._header.setSectionResizeMode(QHeaderView.ResizeMode.Interactive)
        self._header.setResizeContentsPrecision(30)
        self.resizeColumnsToContents()

    def hide_header(self) -> None:
        self._header.hide()

    @property
    def items(self) -> list[Item]:
        """The items in the order shown."""
        return self._model.items

    @property
    def chosen(self) -> list[Item]:
        return [self.items[row] for row in sorted({index.row() for index in self.selectedIndexes()})]

    def set_items(self, items: Sequence[Item]) -> None:
        self._given = items
        ordered = list(items)
        section = self._header.sortIndicatorSection()
        if section >= 0:
            is_descending = self._header.sortIndicatorOrder() == Qt.SortOrder.DescendingOrder
            ordered.sort(key=self._model.columns[section].rank, reverse=is_descending)
        if ordered and len(ordered) == len(self.items):
            self._model.items = ordered
            self._model.dataChanged.emit(
                self._model.index(0, 0), self._model.index(len(ordered) - 1, len(self._model.columns) - 1)
            )
        else:
            self._model.beginResetModel()
            self._model.items = ordered
            self._model.endResetModel()
            self.updateGeometries()  # Or a new last row could not yet be scrolled to.

    def highlight(self, wanted: Callable[[Item], bool]) -> None:
        """Select the items that are `wanted`, and bring the first into view, without saying that they were picked."""
        found = [row for row, item in enumerate(self.items) if wanted(item)]
        selector = self.selectionModel()
        if selector is None or found == sorted(index.row() for index in selector.selectedRows()):
            return
        rows = QItemSelection()
        for row in found:
            rows.select(self._model.index(row, 0), self._model.index(row, len(self._model.columns) - 1))
        self._following = True
        self.setCurrentIndex(self._model.index(found[0] if found else -1, 0))
        selector.select(rows, selector.SelectionFlag.ClearAndSelect)
        self._following = False

    def selectionChanged(self, selected: Any, deselected: Any) -> None:
        super().selectionChanged(selected, deselected)
        chosen = [] if self._following else self.chosen
        if chosen:
            self.picked.emit(chosen[0])

    def _sort(self) -> None:
        chosen = self.chosen
        self.set_items(self._given)
        self.highlight(lambda item: item in chosen)
