"""The cascade's map and estimate, date by date."""

from collections.abc import Sequence

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtWidgets import QSizePolicy, QSlider, QWidget

from workstation.core.legend import Legend
from workstation.gui.session import Session
from workstation.gui.steps.clusters.small_map import SmallMap, class_picture
from workstation.gui.theme import theme
from workstation.gui.views.date_axis import DateAxis
from workstation.gui.views.plot import Plot
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.banner import Banner
from workstation.gui.widgets.basics import column, label, row, shrinkable
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import Listings
from workstation.workflows.estimation.by_date import DatedEstimate, SeasonEstimates, estimate_by_date

_LEAST_MARGIN_DAYS = 3


def _days_of(dates: Sequence[DatedEstimate]) -> list[float]:
    """Where each stands on the plot. The one before any imagery stands a little before the first date."""
    days = [float(dated.date.toordinal()) for dated in dates if dated.date]
    return [days[0] - max(0.04 * (days[-1] - days[0]), _LEAST_MARGIN_DAYS), *days]


class SeasonPlot(Plot):
    def __init__(self) -> None:
        about = "Each class's share and 95 % interval, with the imagery up to each date. Click to see that date's map."
        super().__init__("Estimate", about, "Share, %", DateAxis("bottom"))
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.bands = self.add_layer()
        self._marker = self.add_layer()

    def show_dates(self, dates: Sequence[DatedEstimate], legend: Legend) -> None:
        days = _days_of(dates)
        crops = [crop for crop in legend if crop.name in dates[0].mapped]
        bands = []
        lines = []
        wash = min(0.22, 0.9 / len(crops))
        highest = 10.0
        for crop in crops:
            rows = [dated.estimate.classes[crop.name] for dated in dates if dated.estimate]
            shares = 100 * np.array([row.proportion for row in rows] or [dated.mapped[crop.name] for dated in dates])
            bounds = 100 * np.array([row.low or 0 for row in rows] + [row.high or 0 for row in rows[::-1]])
            if rows:
                bands.append(Shape(np.column_stack([days + days[::-1], bounds]), crop.colour, width=0, fill=wash))
            lines.append(Shape(np.column_stack([days, shares]), crop.colour, width=2))
            highest = max([highest, *shares, *bounds])
        self.bands.set_shapes(bands + lines)
        self.set_key([(crop.name, crop.colour) for crop in crops])
        margin = 0.01 * (days[-1] - days[0])
        self.set_limits((days[0] - margin, days[-1] + margin), (0, min(1.05 * highest, 100)))

    def mark(self, day: float) -> None:
        self._marker.set_shapes([Shape([(day, 0), (day, 100)], theme().text, dashed=True)])


class SeasonDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "The cascade, date by date", session, session.segment_changed)
        self._segment = session.require_segment()
        self._dates: Sequence[DatedEstimate] = ()
        self.cautions = Banner()
        self.caption = shrinkable(label("Working through the dates…", "caption"))
        self.map = SmallMap()
        self._unseen = shrinkable(label("", "muted"))
        self.slider = QSlider(Qt.Orientation.Horizontal)
        self.slider.setAccessibleName("Imagery up to")
        self.slider.setRange(0, 0)
        self.slider.setPageStep(1)
        self.slider.valueChanged.connect(self._show_date)
        self.plot = SeasonPlot()
        self.plot.clicked.connect(self._go_to)
        self.listing = Listings(most_stretched=8)
        self.listing.setMinimumHeight(14 * self.fontMetrics().lineSpacing())
        left = column(self.caption, self.map, self._unseen, self.slider)
        left.setStretch(1, 1)
        pictures = row(left, self.plot, spacing=10)
        pictures.setStretch(0, 1)
        pictures.setStretch(1, 2)
        body = column(self.cautions, pictures, self.listing)
        body.setStretch(1, 1)
        self.set_body(body)
        self.resize(1000, 690)
        self.slider.setFocus()
        self.refresh()

    def refresh(self) -> None:
        self.run_job(self.session.jobs, lambda: estimate_by_date(self._segment), self._land, "Estimating date by date")

    def _land(self, season: SeasonEstimates) -> None:
        is_new = len(season.dates) != len(self._dates)
        self._dates = season.dates
        self.cautions.caution(*season.cautions)
        self.plot.show_dates(season.dates, self._segment.project.legend)
        self.listing.set_listings([season.listing])
        if self.listing.view:
            rows = list(self.listing.view.listing.rows)
            self.listing.view.table.picked.connect(lambda picked: self.slider.setValue(rows.index(picked)))
        self.slider.setMaximum(len(season.dates) - 1)
        if is_new:
            self.slider.setValue(self.slider.maximum())
        self._show_date()

    def _go_to(self, point: QPointF) -> None:
        if self._dates:
            self.slider.setValue(int(np.abs(np.array(_days_of(self._dates)) - point.x()).argmin()))

    def _show_date(self) -> None:
        index = self.slider.value()
        dated = self._dates[index]
        self.map.show_picture(class_picture(dated.classes, self._segment.project.legend))
        self.caption.setText(f"Map with the imagery up to {dated.date}" if dated.date else "Map before any imagery")
        self._unseen.setText("Black ground has not been seen yet." if (dated.classes == 0).any() else "")
        self.plot.mark(_days_of(self._dates)[index])
        if self.listing.view:
            wanted = self.listing.view.listing.rows[index]
            self.listing.view.table.highlight(lambda shown: shown is wanted)
