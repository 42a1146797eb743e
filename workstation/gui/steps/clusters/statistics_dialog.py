"""Judging classes or clusters without truth: how far apart they lie, and how they are spread."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np
from PyQt6.QtWidgets import QTabWidget, QWidget

from workstation.core.errors import NotReadyError
from workstation.core.imagery.radar import band_and_days
from workstation.core.listing import Listing
from workstation.core.signature import UNDATED, Channel
from workstation.core.words import day_and_month
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.plot import Plot
from workstation.gui.views.shapes import Shape
from workstation.gui.widgets.basics import choice, column, form, holder, offer
from workstation.gui.widgets.dialog import Companion
from workstation.gui.widgets.listing_view import Listings
from workstation.gui.widgets.remedies import problem_text
from workstation.workflows import results
from workstation.workflows.classification import judging
from workstation.workflows.classification.judging import Group
from workstation.workflows.clusters.state import latest_clusters
from workstation.workflows.results import Kind

_MOST_DRAWN = 6


def _channel_title(channel: Channel) -> str:
    return channel.band if channel.date == UNDATED else f"{channel.band}, {date_text(channel.date)}"


class StatisticsDialog(Companion):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent, "Statistics", session, session.segment_changed)
        self._segment = session.require_segment()
        self._groups: list[Group] = []
        self.subject = choice((title, name) for name, title in judging.SUBJECTS.items())
        self.channel = choice([])
        self.subject.setCurrentIndex(
            self.subject.findData("clusters" if results.latest(self._segment, Kind.CLUSTERS) else "labels")
        )
        self.means = Plot(
            "Mean and deviation", "Each group's mean in every channel, with one standard deviation.", "Counts", ""
        )
        self.histogram = Plot(
            "Histogram", "How each group's pixels are spread in one channel.", "Percent of the group", "Counts"
        )
        self._mean_layer = self.means.add_layer()
        self._histogram_layer = self.histogram.add_layer()
        self.separability = Listings()
        self.correlations = Listings()
        self.tables = Listings()
        self.tabs = QTabWidget()
        pages = {
            "Separability": self.separability,
            "Means": self.means,
            "Histograms": holder(column(form(("Channel", self.channel)), self.histogram, margin=6)),
            "Correlations": self.correlations,
            "More tables": self.tables,
        }
        for title, page in pages.items():
            self.tabs.addTab(page, title)
        self.subject.activated.connect(self.refresh)
        self.channel.activated.connect(self._draw)
        self.follow(session.selection_changed, self._draw)
        self.set_body(column(form(("Of", self.subject)), self.tabs))
        self.resize(900, 520)
        self.refresh()

    def refresh(self) -> None:
        segment = self._segment
        subject = self.subject.currentData()

        def measure() -> tuple[list[Group], list[list[Listing]], str]:
            clusters = latest_clusters(segment) if subject == "clusters" else None
            try:
                groups = judging.groups_of(segment, subject)
            except NotReadyError as error:
                return [], [[], [], []], problem_text(error)
            more = [judging.means_listing(groups), *(clusters.found.listings if clusters else ())]
            correlations = [judging.correlation_listing(group) for group in groups]
            return groups, [[judging.separability_listing(groups)], correlations, more], ""

        self.fetch(measure, self._land)

    def _land(self, found: tuple[list[Group], list[list[Listing]], str]) -> None:
        self._groups, listings, obstacle = found
        for page, own in zip((self.separability, self.correlations, self.tables), listings, strict=True):
            page.set_listings(own, obstacle)
        channels = self._groups[0].signature.channels if self._groups else ()
        offer(self.channel, [(_channel_title(channel), channel) for channel in channels])
        self._draw()

    def _draw(self) -> None:
        """The selected clusters, or else the largest groups."""
        groups = [group for group in self._groups if group.cluster in self.session.selection.clusters]
        groups = groups or sorted(self._groups, key=lambda group: -len(group.pixels))[:_MOST_DRAWN]
        hidden = len(self._groups) - len(groups)
        left_out = [(f"({hidden} more in the list)", "")] if hidden else []
        for plot in (self.means, self.histogram):
            plot.set_key([(group.name, group.colour) for group in groups] + left_out)
        self._mean_layer.set_shapes(self._mean_shapes(groups) if groups else ())
        self._histogram_layer.set_shapes(self._histogram_shapes(groups) if groups else ())

    def _mean_shapes(self, groups: Sequence[Group]) -> Iterator[Shape]:
        channels = groups[0].signature.channels
        means = np.array([group.signature.mean for group in groups])
        spreads = np.sqrt([group.signature.covariance.diagonal() for group in groups])
        low = float((means - spreads).min()) - 2
        high = float((means + spreads).max()) + 2
        self.means.set_limits((-0.5, len(channels) - 0.5), (low, high + 0.08 * (high - low)))
        names = [band_and_days(channel)[0] for channel in channels]
        bands = dict.fromkeys(names)
        self.means.set_axis_titles(bottom=", ".join(f"{number} {band}" for number, band in enumerate(bands, start=1)))
        ticks = [(index, str(list(bands).index(name) + 1)) for index, name in enumerate(names)]
        self.means.axes["bottom"].setTicks([ticks[:: 1 + len(ticks) // 60], []])
        self._mark_decibels(groups[0], low, high)
        for date, run in groupby(range(len(channels)), lambda index: channels[index].date):
            places = np.array(list(run))
            text = "" if date == UNDATED else day_and_month(date)
            yield Shape([(places[0] - 0.5, low), (places[0] - 0.5, 2 * high - low)], theme().line)
            yield Shape([(places.mean(), high + 0.03 * (high - low))], theme().muted, text=text, sparse=True)
            # A lone channel has no line, so it is drawn a little wide.
            is_lone = len(places) == 1
            across = places + np.array([-0.3, 0.3]) if is_lone else places
            read = places.repeat(2) if is_lone else places
            for group, mean, spread in zip(groups, means[:, read], spreads[:, read], strict=True):
                upper, lower = (np.column_stack([across, mean + side * spread]) for side in (1, -1))
                yield Shape(np.vstack([upper, lower[::-1]]), group.colour, width=0, fill=min(0.6 / len(groups), 0.2))
                yield Shape(np.column_stack([across, mean]), group.colour, width=1.6)

    def _mark_decibels(self, group: Group, low: float, high: float) -> None:
        scale = next((scale for scale in group.scales if scale.unit == "dB"), None)
        if scale:
            self.means.set_axis_titles(right="Radar, dB")
            marks = [((value - scale.zero) / scale.step, str(value)) for value in range(-40, 11, 5)]
            self.means.axes["right"].setTicks([[mark for mark in marks if low <= mark[0] <= high], []])
        self.means.show_right_axis(scale is not None)

    def _histogram_shapes(self, groups: Sequence[Group]) -> Iterator[Shape]:
        listing = judging.histogram_listing(groups, self.channel.currentData())
        bins = np.array(listing.rows, float)
        unit = listing.header[0]
        self.histogram.set_axis_titles(bottom="Counts" if unit == "counts" else unit)
        self.histogram.set_limits((bins[0, 0], bins[-1, 0]), (0, 1.05 * bins[:, 1:].max()))
        self.histogram.title.setText(f"Histogram of {self.channel.currentText()}")
        for group, shares in zip(groups, bins[:, 1:].T, strict=True):
            outline = [(bins[0, 0], 0), *zip(bins[:, 0], shares, strict=True), (bins[-1, 0], 0)]
            yield Shape(outline, group.colour, width=1.6, fill=0.12)
