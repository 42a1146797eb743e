"""The backdrop's tiles, fetched as the view asks for them."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

import cachetools
from PyQt6.QtCore import QObject, pyqtSignal
from PyQt6.QtGui import QImage

from workstation.core.errors import WorkstationError
from workstation.core.geometry.pyramid import Level, Tile
from workstation.formats.backdrops.cache import TileCache
from workstation.formats.backdrops.photos import AirPhoto, open_air_photo
from workstation.formats.backdrops.services import TileService, host_of, is_template, xyz_service
from workstation.formats.backdrops.wmts import capabilities_address, wmts_layers
from workstation.gui.backdrop.choice import Choice, recall_choice
from workstation.gui.backdrop.downloads import Answer, Downloads, cache_folder, require_network_library
from workstation.gui.session import Session
from workstation.gui.views.pictures import to_image
from workstation.workflows.project.segment import Segment

NOT_ON_EARTH = "The segment does not say where on Earth it lies."
_HELD_BYTES = 256 << 20
_LARGEST_TILE = 1024
_MOST_AT_ONCE = 4


class Backdrop(QObject):
    """It is off whenever a project opens, and reads or fetches nothing until it is turned on.

    It shows the open segment's ground. One that is the `owner`'s own shows the whole world, from the tile service.
    """

    switched = pyqtSignal()
    changed = pyqtSignal()
    """There are other tiles, or another problem."""

    def __init__(self, session: Session, owner: QObject | None = None) -> None:
        super().__init__(owner or session)
        self._is_of_world = owner is not None
        self._job = "backdrop", id(self)
        self._session = session
        self._downloads = Downloads(self)
        self._source: AirPhoto | TileService | None = None
        self._wanted: list[Tile] = []
        self._not_on_disk: set[Tile] = set()
        self.cache = TileCache(cache_folder() / "tiles")
        self.is_on = False
        self.credit = ""
        self.problem = ""
        self.absent: set[Tile] = set()
        self.images: cachetools.LRUCache[Tile, QImage] = cachetools.LRUCache(_HELD_BYTES, QImage.sizeInBytes)
        if not self._is_of_world:
            session.project_changed.connect(lambda: self.turn(on=False))
            session.segment_changed.connect(self._open)

    @property
    def segment(self) -> Segment | None:
        return None if self._is_of_world else self._session.segment

    @property
    def levels(self) -> tuple[Level, ...]:
        return self._source.levels if self._source else ()

    @property
    def is_loading(self) -> bool:
        return bool(self._downloads.under_way) or self._session.jobs.is_running(self._job)

    def turn(self, *, on: bool) -> None:
        """Turning it on takes up the user's choice afresh, and tries again what had failed."""
        self.is_on = on
        self._open()
        self.switched.emit()

    def want(self, tiles: Sequence[Tile]) -> None:
        """Fetch these, in their order, and give up any others."""
        self._wanted = list(tiles)
        self._downloads.keep_only(self._wanted if self._source else self._downloads.under_way)
        self._fetch()

    def _open(self) -> None:
        self._downloads.keep_only()
        self._session.jobs.cancel(self._job)
        self._source = None
        self.credit = self.problem = ""
        for known in (self.images, self.absent, self._not_on_disk, self._wanted):
            known.clear()
        segment = self.segment
        if self.is_on and (segment or self._is_of_world):
            choice = recall_choice(segment)
            if not choice.is_made:
                self.problem = "No backdrop has been chosen for this segment."
            elif segment and not choice.uses_service:
                self.credit = Path(choice.photo).name
                work = partial(open_air_photo, Path(choice.photo), segment.grid)
                self._session.jobs.start(self._job, work, self._take, failed=self._fail)
            elif segment and segment.grid.crs is None:
                self.problem = NOT_ON_EARTH
            else:
                self._session.jobs.start(
                    self._job,
                    partial(self._known_service, choice),
                    partial(self._use_service, choice),
                    failed=self._fail,
                )
        self.changed.emit()

    def _known_service(self, choice: Choice) -> TileService | None:
        """None if the service has to be asked for its capabilities."""
        require_network_library()
        if is_template(choice.address):
            return xyz_service(choice.address)
        document = self.cache.get(capabilities_address(choice.address))
        return _chosen_layer(document, choice) if document else None

    def _use_service(self, choice: Choice, service: TileService | None) -> None:
        if service:
            self.credit = choice.credit or service.provider or host_of(choice.address)
            self._take(service)
        else:
            self._downloads.start(
                self._job, capabilities_address(choice.address), partial(self._read_capabilities, choice)
            )

    def _read_capabilities(self, choice: Choice, answer: Answer) -> None:
        def read() -> TileService:
            layer = _chosen_layer(answer.content, choice)
            self.cache.put(capabilities_address(choice.address), answer.content)
            return layer

        if answer.problem:
            self.problem = answer.problem
            self.changed.emit()
        else:
            self._session.jobs.start(self._job, read, partial(self._use_service, choice), failed=self._fail)

    def _take(self, source: AirPhoto | TileService) -> None:
        self._source = source
        self.changed.emit()

    def _fail(self, error: WorkstationError) -> None:
        self.problem = f"{error.cause} {error.remedy}"
        self.absent.update(self._wanted)
        self.changed.emit()

    def _fetch(self) -> None:
        """The disk is read by one job at a time, which leaves a worker to the imagery."""
        source = self._source
        jobs = self._session.jobs
        settled = self.images, self.absent, self._downloads.under_way
        for tile in [tile for tile in self._wanted if not any(tile in known for known in settled)]:
            if isinstance(source, TileService) and tile in self._not_on_disk:
                if len(self._downloads.under_way) < _MOST_AT_ONCE:
                    address = source.address_of(tile)
                    self._downloads.start(tile, address, partial(self._receive, tile, address))
            elif source and not jobs.is_running(self._job):
                jobs.start(self._job, partial(self._read, source, tile), partial(self._land, tile), failed=self._fail)

    def _read(self, source: AirPhoto | TileService, tile: Tile) -> QImage:
        """Null if the disk does not have the tile. A QImage is plain data, which any thread may make."""
        if isinstance(source, AirPhoto):
            return to_image(source.read(tile))
        return _decoded(self.cache.get(source.address_of(tile)) or b"")

    def _land(self, tile: Tile, image: QImage) -> None:
        if image.isNull():
            self._not_on_disk.add(tile)
        else:
            self.images[tile] = image
        self._fetch()
        self.changed.emit()

    def _receive(self, tile: Tile, address: str, answer: Answer) -> None:
        image = _decoded(answer.content)
        if image.isNull():
            # Whatever the reason, a coarser tile may stand in: offline, the disk may have one.
            self.absent.add(tile)
            if not answer.is_absent:
                self.problem = answer.problem or f"{host_of(address)} sent something other than a picture."
        else:
            self.problem = ""
            self._not_on_disk.discard(tile)
            if answer.may_be_kept:
                self._session.jobs.start((self._job, tile), partial(self.cache.put, address, answer.content))
        self._land(tile, image)


def _chosen_layer(document: bytes, choice: Choice) -> TileService:
    layers = wmts_layers(document, choice.address)
    return next((layer for layer in layers if layer.name == choice.layer), layers[0])


def _decoded(content: bytes) -> QImage:
    image = QImage.fromData(content) if content else QImage()
    return image.scaled(_LARGEST_TILE, _LARGEST_TILE) if max(image.width(), image.height()) > _LARGEST_TILE else image
