"""The part of the Imagery panel that lists radar, elevation and other layers."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from workstation.core.words import counted
from workstation.gui.commands import Command, CommandTable, needs_segment
from workstation.gui.session import Session
from workstation.gui.steps.imagery.layer_dialog import LayerDialog
from workstation.gui.widgets.basics import choice, column, form, holder, offer, plain_tip, row
from workstation.workflows.imagery.layers.editing import layers_by_name, remove_layer, set_layer
from workstation.workflows.imagery.layers.writing import SPECKLE_WIDTHS
from workstation.workflows.project.records import ExtraLayer, LayerKind, LayerUse
from workstation.workflows.project.segment import Segment

_RADAR_USES = [("As means through the season", "means"), ("Date by date", "dates"), ("No", "none")]
_OTHER_USES = [("Yes", "means"), ("No", "none")]


def _needs_layer(session: Session) -> str | None:
    return needs_segment(session) or (None if session.require_segment().layers else "The segment has no layer.")


class LayerList(QWidget):
    def __init__(self, session: Session, commands: CommandTable) -> None:
        super().__init__()
        self._session = session
        command = partial(Command, menu="Segment", section="layers")
        commands.add(
            command(
                "add layer",
                "Add a layer…",
                lambda: LayerDialog(self, session).open(),
                tip="Radar, elevation or any other raster.",
            ),
            command("remove layer", "Remove the chosen layer", self._remove, obstacle=_needs_layer),
        )
        self.layer = choice([])
        self.use = choice([])
        self.speckle = choice(
            (f"Lee, {width} × {width}" if width else "Not filtered", width) for width in SPECKLE_WIDTHS
        )
        self.use.setToolTip(plain_tip("Whether clusters, class maps, balanced dots and the estimate use the layer."))
        self.speckle.setToolTip(plain_tip("In the radar's own pixels, and always from the original values."))
        self.layer.activated.connect(lambda: self.refresh(session.require_segment()))
        self.use.activated.connect(self._choose_use)
        self.speckle.activated.connect(self._filter)
        self._form = form(("Layer", self.layer), ("Analysed", self.use), ("Speckle", self.speckle))
        self._settings = holder(self._form)
        buttons = row(commands.button("add layer"), commands.button("remove layer", "Remove layer"))
        self.setLayout(column(self._settings, buttons))

    def refresh(self, segment: Segment) -> None:
        named = layers_by_name(segment)
        self._settings.setVisible(bool(named))
        offer(self.layer, [(_about(layers), name) for name, layers in named.items()])
        if named:
            layer = named[self.layer.currentData()][0]
            is_radar = layer.kind is LayerKind.RADAR
            use = layer.use if is_radar or layer.use is LayerUse.NONE else LayerUse.MEANS
            offer(self.use, _RADAR_USES if is_radar else _OTHER_USES, use.value)
            self.speckle.setCurrentIndex(self.speckle.findData(layer.speckle))
            self._form.setRowVisible(self.speckle, is_radar)

    def _choose_use(self) -> None:
        session = self._session
        session.attempt(
            lambda: set_layer(session.require_segment(), self.layer.currentData(), use=self.use.currentData())
        )

    def _filter(self) -> None:
        work = partial(set_layer, name=self.layer.currentData(), speckle=self.speckle.currentData())
        self._session.run("Filtering speckle", work)

    def _remove(self) -> None:
        segment = self._session.require_segment()
        self.refresh(segment)
        self._session.attempt(lambda: remove_layer(segment, self.layer.currentData()))


def _about(layers: list[ExtraLayer]) -> str:
    if layers[0].kind is not LayerKind.RADAR:
        return layers[0].name + (f" ({layers[0].unit})" if layers[0].unit else "")
    bands = " ".join(dict.fromkeys(band for layer in layers for band in layer.bands))
    return f"radar, {counted(len(layers), 'date')}, {bands}"
