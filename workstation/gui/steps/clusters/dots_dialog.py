"""Drawing dots from the clusters, to label them by."""

from functools import partial

from PyQt6.QtWidgets import QCheckBox, QWidget

from workstation.core.words import counted
from workstation.gui.session import Session
from workstation.gui.steps.base import go_to_first
from workstation.gui.widgets.basics import column, form, note
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.forms import whole_number
from workstation.workflows.clusters.editing import MOST_DOTS_PER_CLUSTER, dots_by_cluster, draw_cluster_dots


class ClusterDotsDialog(Dialog):
    """Draws from every cluster, or `only` some. Given the clusters' `sizes` by their ids, it can also draw by size."""

    def __init__(
        self, parent: QWidget, session: Session, only: tuple[int, ...], sizes: dict[int, int] | None = None
    ) -> None:
        super().__init__(parent, "Draw dots from the clusters", "Draw")
        self._session = session
        self._only = only
        self._sizes = {number: size for number, size in (sizes or {}).items() if not only or number in only}
        self.each = whole_number(3, 1, MOST_DOTS_PER_CLUSTER)
        self.by_size = QCheckBox("On average, with more from the larger clusters")
        self.by_size.setToolTip("As in the IBM paper, every cluster gives the same share of its pixels.")
        self.by_size.setChecked(len(self._sizes) > 1)
        self.total = note()
        which = {0: "every cluster", 1: "this cluster"}.get(len(only), f"each of {len(only)} clusters")
        about = note("They join the queue in the Label step, as type 1 dots. They train, and never enter the estimate.")
        self.set_body(column(form((f"Dots from {which}", self.each)), self.by_size, self.total, about))
        self.by_size.setVisible(len(self._sizes) > 1)
        self.each.valueChanged.connect(self._count)
        self.by_size.toggled.connect(self._count)
        self._count()

    def _percent(self) -> float | None:
        if not self.by_size.isChecked():
            return None
        return min(100 * self.each.value() * len(self._sizes) / max(sum(self._sizes.values()), 1), 100)

    def _count(self) -> None:
        percent = self._percent()
        total = sum(dots_by_cluster(self._sizes, self.each.value(), percent).values())
        share = f": {percent:.3g} % of each cluster, and at least one" if percent else ""
        self.total.setText(f"That makes {counted(total, 'dot')}{share}.")
        self.total.setVisible(len(self._sizes) > 1)

    def apply(self) -> None:
        session = self._session

        seed = len(session.require_segment().dots)
        draw = partial(draw_cluster_dots, each=self.each.value(), percent=self._percent(), only=self._only, seed=seed)
        session.run("Drawing dots", draw, partial(go_to_first, session))
