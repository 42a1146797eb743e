"""A splitter that can be taken hold of, and that remembers where it was left."""

from collections.abc import Sequence

from PyQt6.QtCore import QSettings, Qt
from PyQt6.QtWidgets import QSplitter, QWidget

_HANDLE = 4


class Splitter(QSplitter):
    """Each of its `parts` comes with its share of any growth."""

    def __init__(self, orientation: Qt.Orientation, *parts: tuple[QWidget, int]) -> None:
        super().__init__(orientation)
        self._setting = ""
        self.setHandleWidth(_HANDLE)
        self.setChildrenCollapsible(False)
        for index, (widget, stretch) in enumerate(parts):
            self.addWidget(widget)
            self.setStretchFactor(index, stretch)
        self.splitterMoved.connect(self._remember)

    def arrange(self, name: str, sizes: Sequence[int], *, in_proportion: bool = True) -> None:
        """Take the sizes that the user last gave the arrangement `name`, or else `sizes`."""
        if self._setting != f"sizes/{name}":
            self._setting = f"sizes/{name}"
            kept = [int(size) for size in QSettings().value(self._setting, "", str).split() if size.isdecimal()]
            sizes = kept if len(kept) == len(sizes) and all(kept) else sizes
            # Qt keeps the proportions only of sizes that are too large.
            self.setSizes([size * (10 if in_proportion else 1) for size in sizes])

    def grow_last(self, pixels: int) -> None:
        """Move the last handle, as a drag would."""
        self.moveSplitter(sum(self.sizes()[:-1]) - pixels, self.count() - 1)

    def _remember(self) -> None:
        QSettings().setValue(self._setting, " ".join(map(str, self.sizes())))
