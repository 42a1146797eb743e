"""Which backdrop the user has chosen.

It is kept in the user's own settings. So a key never leaves with a project, and a project never brings an address.
"""

import hashlib
from dataclasses import dataclass, field

from PyQt6.QtCore import QSettings

from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class Choice:
    """The `photo` is one segment's. The service, with its WMTS `layer` and its `credit`, serves all."""

    uses_service: bool = False
    photo: str = ""
    address: str = field(default="", repr=False)
    layer: str = ""
    credit: str = ""

    @property
    def is_made(self) -> bool:
        return bool(self.address if self.uses_service else self.photo)


def recall_choice(segment: Segment | None) -> Choice:
    """Without a segment, only the service can be chosen."""
    settings = QSettings()
    texts = {name: settings.value(key, "", str) for name, key in _keys(segment).items()}
    return Choice(segment is None or settings.value("backdrop/uses_service", False, bool), **texts)


def remember_choice(segment: Segment | None, choice: Choice) -> None:
    settings = QSettings()
    if segment:
        settings.setValue("backdrop/uses_service", choice.uses_service)
    for name, key in _keys(segment).items():
        settings.setValue(key, getattr(choice, name))


def _keys(segment: Segment | None) -> dict[str, str]:
    keys = {name: f"backdrop/{name}" for name in ("address", "layer", "credit")}
    if segment:
        place = f"{segment.project.folder.absolute()} {segment.id}".encode(errors="replace")
        keys["photo"] = f"backdrop/photos/{hashlib.sha256(place).hexdigest()}"
    return keys
