"""One date in one film product."""

import datetime
from dataclasses import replace

from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor, QPainter
from PyQt6.QtWidgets import QWidget

from workstation.core.imagery.composites import PRODUCTS, Colouring
from workstation.core.labeling.calendar import STAGES
from workstation.core.signature import UNDATED
from workstation.gui.camera import Camera
from workstation.gui.session import Session
from workstation.gui.theme import theme
from workstation.gui.views import decorations
from workstation.gui.views.date_choice import date_text
from workstation.gui.views.layer_looks import look_at
from workstation.gui.views.layers import Key, film
from workstation.gui.views.overlays import OVERLAYS, own_map
from workstation.gui.views.pictures import Picture
from workstation.gui.views.result_layers import spotlight
from workstation.gui.views.view import Marks, View
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import main_crop


class ImageView(View):
    def __init__(self, session: Session, camera: Camera, marks: Marks, parent: QWidget) -> None:
        super().__init__(session, camera, marks, parent)
        self.date: datetime.date | None = None
        self._product = ""
        self._key: Key = {}
        self._film, self._overlay, self._spotlight = (Picture(session, self, camera) for _ in range(3))
        for picture in (self._film, self._overlay, self._spotlight):
            picture.changed.connect(self.update)

    def assign(self, date: datetime.date | None, product: str = "", look: str = "") -> None:
        """Show a date, in a product or by a `look` at a layer; with `UNDATED` the own map; or with None nothing."""
        self.date = date
        segment = self.session.segment
        display = self.session.display
        if date is None or segment is None:
            for picture in (self._film, self._overlay, self._spotlight):
                picture.show(None)
            return
        if date == UNDATED:
            self._show_map_alone(segment)
            return
        overlay = OVERLAYS.get(display.overlay)
        layer = None
        if overlay and (overlay.by_date or date == display.active):
            layer = overlay.layer(segment, date, display.dates)
        colouring = replace(display.colouring, product=product)
        extra = look_at(segment, look, date) if look else None
        self._film.show(extra.source if extra else film(segment, date, colouring, self.session.camera.margin))
        self._overlay.show(layer.source if layer else None)
        self._spotlight.show(spotlight(segment, self.session.selection))
        topmost = layer or extra
        self._key = topmost.key if topmost else {}
        self._product = "" if extra else product
        remarks = [extra.caption] if extra else self._remarks(segment, date, colouring)
        self.title = " · ".join([date_text(date), *remarks])
        self.update()

    def paint_ground(self, painter: QPainter) -> None:
        for picture, opacity in ((self._film, 1), (self._overlay, self.session.display.opacity), (self._spotlight, 1)):
            painter.setOpacity(opacity)
            picture.paint(painter)

    def paint_captions(self, painter: QPainter) -> None:
        attention = self.session.attention
        area = QRectF(self.rect())
        is_evidence = {"imagery", "neighbours", self._product}.intersection(attention.evidence)
        if attention.date in (None, self.date) and is_evidence:
            decorations.paint_frame(painter, area, QColor(theme().accent))
            if "neighbours" in attention.evidence and self.marks.target:
                decorations.paint_neighbourhood(painter, self.camera.transform, self.marks.target)
        if self._key and self.date in (self.session.display.active, UNDATED):
            decorations.paint_key(painter, area, self._key)

    def _remarks(self, segment: Segment, date: datetime.date, colouring: Colouring) -> list[str]:
        """The growth stage, the colours unless they go without saying, and how much is clear."""
        remarks = []
        crop = main_crop(segment)
        if crop and STAGES[0] <= crop.biostage(date) <= STAGES[-1]:
            remarks.append(f"stage {crop.biostage(date):.1f}")
        acquisition = segment.acquisition(date)
        shown = colouring.shown_for(acquisition.bands)
        if self.session.display.two_rows or shown != colouring.product:
            remarks.append(PRODUCTS[shown].title)
        if acquisition.usable < 0.95:
            remarks.append(f"{acquisition.usable:.0%} clear")
        return remarks

    def _show_map_alone(self, segment: Segment) -> None:
        layer = own_map(segment)
        self._film.show(layer.source if layer else None)
        self._overlay.show(None)
        self._spotlight.show(None)
        self._key = layer.key if layer else {}
        self.title = "Your own map, without imagery"
        self._product = ""
        self.update()
