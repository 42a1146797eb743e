"""Choosing the backdrop."""

from dataclasses import replace
from functools import partial

from PyQt6.QtWidgets import QLineEdit, QPushButton, QRadioButton, QWidget

from workstation.core.errors import InputError
from workstation.formats.backdrops.cache import MOST_BYTES
from workstation.formats.backdrops.photos import open_air_photo
from workstation.formats.backdrops.services import TileService, is_template, xyz_service
from workstation.formats.backdrops.wmts import capabilities_address, wmts_layers
from workstation.gui.backdrop.backdrop import NOT_ON_EARTH, Backdrop
from workstation.gui.backdrop.choice import Choice, recall_choice, remember_choice
from workstation.gui.backdrop.downloads import Answer, Downloads, require_network_library
from workstation.gui.session import Session
from workstation.gui.widgets.basics import STRETCH, choice, column, form, note, offer
from workstation.gui.widgets.dialog import Dialog
from workstation.gui.widgets.files import ask_file
from workstation.gui.widgets.path_field import PathField

_PHOTOS = "Georeferenced pictures (*.tif *.tiff *.jp2 *.vrt *.img *.jpg *.jpeg *.png);;All files (*)"
_ABOUT_SERVICE = (
    "Give an XYZ pattern, or the address of a WMTS service. The service learns which places you look at, and its terms "
    f"of use apply. The address stays on this computer, with up to {MOST_BYTES >> 20} MB of tiles."
)


class BackdropDialog(Dialog):
    def __init__(self, parent: QWidget, session: Session, backdrop: Backdrop) -> None:
        super().__init__(parent, "Choose a backdrop", "Show")
        self._jobs = session.jobs
        self._segment = backdrop.segment
        self._backdrop = backdrop
        self._before = recall_choice(self._segment)
        self.downloads = Downloads(self)
        self.of_photo = QRadioButton("An air photo of this segment")
        self.of_service = QRadioButton("A tile service")
        self.photo = PathField(lambda: ask_file(self, "Choose an air photo", _PHOTOS), "A georeferenced picture")
        self.photo.edit.setText(self._before.photo)
        self.address = QLineEdit(self._before.address)
        self.address.setPlaceholderText("https://tiles.example.org/{z}/{x}/{y}.jpg")
        self.credit = QLineEdit(self._before.credit)
        self.credit.setPlaceholderText("The words that the provider asks to be shown")
        self.layer = choice([])
        self._service_form = form(("Address", self.address), ("Layer", self.layer), ("Credit", self.credit))
        empty = QPushButton("Forget the kept tiles")
        empty.clicked.connect(lambda: self._empty_cache(empty))
        parts = self.of_photo, self.photo, self.of_service, note(_ABOUT_SERVICE), self._service_form
        self.set_body(column(*parts, STRETCH, spacing=8), empty)
        for part in (self.of_photo, self.photo, self.of_service):
            part.setVisible(self._segment is not None)
        self.setMinimumWidth(560)
        self._forget_layers()
        (self.of_service if self._before.uses_service else self.of_photo).setChecked(True)
        self.photo.edit.textChanged.connect(lambda: self.of_photo.setChecked(True))
        self.address.textChanged.connect(lambda: self.of_service.setChecked(True))
        self.address.textChanged.connect(self._forget_layers)
        self.finished.connect(lambda: self.downloads.keep_only())

    def accept(self) -> None:
        """The dialog stays until the choice has been tried."""
        self.attempt(self._try_service if self.of_service.isChecked() else self._try_photo)

    def _try_photo(self) -> None:
        path = self.photo.path
        if path is None or self._segment is None:
            raise InputError("No photo has been chosen.", "Browse for one, or give a tile service.")
        chosen = replace(self._before, uses_service=False, photo=str(path.absolute()))
        self.run_job(self._jobs, partial(open_air_photo, path, self._segment.grid), lambda _: self._finish(chosen))

    def _try_service(self) -> None:
        address = self.address.text().strip()
        if self._segment and self._segment.grid.crs is None:
            raise InputError(NOT_ON_EARTH, "A tile service needs georeferenced imagery.")
        require_network_library()
        if is_template(address):
            xyz_service(address)
        elif not self.layer.count():
            self.downloads.keep_only()
            self.downloads.start("layers", capabilities_address(address), partial(self._read_layers, address))
            self.confirm.setText("Asking…")
            return
        layer = self.layer.currentData() or ""
        self._finish(Choice(True, self._before.photo, address, layer, self.credit.text().strip()))

    def _read_layers(self, address: str, answer: Answer) -> None:
        cache = self._backdrop.cache

        def read() -> list[TileService]:
            if answer.problem:
                raise InputError(answer.problem, "Then try again.")
            layers = wmts_layers(answer.content, address)
            cache.put(capabilities_address(address), answer.content)
            return layers

        self.confirm.setText("Show")
        self.run_job(self._jobs, read, self._offer_layers)

    def _offer_layers(self, layers: list[TileService]) -> None:
        offer(self.layer, [(layer.title, layer.name) for layer in layers], self._before.layer)
        if len(layers) == 1:
            self.accept()
        else:
            self._service_form.setRowVisible(self.layer, True)
            self.banner.notices([f"The service has {len(layers)} layers. Choose one, and press Show."])
            self.layer.setFocus()
            self.make_room()

    def _forget_layers(self) -> None:
        self.downloads.keep_only()
        self._jobs.cancel(id(self))
        self.confirm.setText("Show")
        self.layer.clear()
        self._service_form.setRowVisible(self.layer, False)

    def _empty_cache(self, button: QPushButton) -> None:
        button.setEnabled(False)
        self._jobs.start("empty the tile cache", self._backdrop.cache.empty)

    def _finish(self, chosen: Choice) -> None:
        remember_choice(self._segment, chosen)
        self._backdrop.turn(on=True)
        super().accept()
