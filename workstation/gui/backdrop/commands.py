"""The commands that show what is at the dot: the backdrop, Google Earth and a web map."""

from functools import partial

import numpy as np
from PyQt6.QtCore import QUrl
from PyQt6.QtGui import QDesktopServices
from PyQt6.QtWidgets import QWidget

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.vectors.kml_writer import pinned_outline
from workstation.gui.backdrop.backdrop import NOT_ON_EARTH, Backdrop
from workstation.gui.backdrop.choice import recall_choice
from workstation.gui.backdrop.dialog import BackdropDialog
from workstation.gui.backdrop.downloads import cache_folder
from workstation.gui.commands import Command, needs_segment
from workstation.gui.session import Session

_WEB_MAP = "https://www.google.com/maps?q={latitude:.6f},{longitude:.6f}&t=k&z=17"
_MOST_KEPT_PINS = 20
_CENTRE_AND_CORNERS = np.array([(0.5, 0.5), (0, 0), (1, 0), (1, 1), (0, 1)])


def backdrop_commands(parent: QWidget, session: Session, backdrop: Backdrop) -> list[Command]:
    command = partial(Command, menu="View", section="ground")

    def choose() -> None:
        BackdropDialog(parent, session, backdrop).open()

    def toggle() -> None:
        if backdrop.is_on or recall_choice(session.require_segment()).is_made:
            backdrop.turn(on=not backdrop.is_on)
        else:
            choose()

    return [
        command(
            "backdrop",
            "Show the backdrop",
            toggle,
            keys=("Ctrl+B",),
            icon="backdrop",
            tip="An air photo or a tile service, in a view of its own.",
            checked=lambda: backdrop.is_on,
        ),
        command("choose backdrop", "Choose a backdrop…", choose),
        command(
            "google earth",
            "Open the dot in Google Earth",
            partial(_open_in_google_earth, session),
            keys=("Ctrl+G",),
            tip="Or in whichever program opens KML files.",
            obstacle=_needs_place,
        ),
        command(
            "web map",
            "Open the dot in a web map",
            partial(_open_in_web_map, session),
            keys=("Ctrl+Shift+G",),
            tip="Sends its position to Google Maps, in your browser.",
            obstacle=_needs_place,
        ),
    ]


def _needs_place(session: Session) -> str | None:
    return needs_segment(session) or (None if session.require_segment().grid.crs else NOT_ON_EARTH)


def _place(session: Session) -> Floats:
    """Longitude and latitude (5, 2) of the dot's centre and corners. Without a dot, the views' middle stands in."""
    dot = session.dot
    middle = session.camera.centre
    pixel = (dot.row, dot.col) if dot else (int(middle.y()), int(middle.x()))
    rows, cols = (_CENTRE_AND_CORNERS + pixel).T
    place = np.column_stack(session.require_segment().grid.to_map(rows, cols, LONGITUDE_LATITUDE))
    if not np.isfinite(place).all():
        raise InputError("This pixel has no longitude and latitude.", "Check the imagery's coordinate system.")
    return place


def _open_in_google_earth(session: Session) -> None:
    place = _place(session)
    name = session.require_segment().name + (f", dot {session.dot.id}" if session.dot else "")
    # Google Earth asks before it loads a file of the same name again.
    file = cache_folder() / "dots" / f"{place[0, 1]:.6f}_{place[0, 0]:.6f}.kml"
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        for earlier in sorted(file.parent.glob("*.kml"), key=lambda kept: kept.stat().st_mtime)[:-_MOST_KEPT_PINS]:
            earlier.unlink()
        file.write_text(pinned_outline(name, place[0], place[1:]), encoding="utf-8")
    except OSError as error:
        raise InputError(f"{file} cannot be written.", "Check that the disk is not full.") from error
    if not QDesktopServices.openUrl(QUrl.fromLocalFile(str(file))):
        raise InputError("No program here opens KML files.", "Install Google Earth Pro, or use the web map.")


def _open_in_web_map(session: Session) -> None:
    longitude, latitude = _place(session)[0]
    address = _WEB_MAP.format(latitude=latitude, longitude=longitude)
    if not QDesktopServices.openUrl(QUrl(address)):
        raise InputError("No browser could be opened.", f"Open {address} yourself.")
