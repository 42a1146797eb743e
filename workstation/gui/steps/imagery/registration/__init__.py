"""Checking and correcting how layers line up."""

from PyQt6.QtWidgets import QWidget

from workstation.gui.commands import Command, needs_imagery
from workstation.gui.session import Session
from workstation.gui.steps.imagery.registration.check_dialog import RegistrationDialog
from workstation.gui.steps.imagery.registration.points_dialog import PhotoPointsDialog
from workstation.gui.widgets import files
from workstation.workflows.registration.photos import Photo


def registration_commands(parent: QWidget, session: Session) -> list[Command]:
    def from_photo() -> None:
        path = files.ask_file(parent, "An air photo or a scanned map", files.PICTURES)
        if path:
            session.run(
                "Opening the picture",
                lambda _: Photo.open(path),
                lambda photo: PhotoPointsDialog(parent, session, photo).show(),
            )

    return [
        Command(
            "registration",
            "Registration…",
            lambda: RegistrationDialog(parent, session).show(),
            "Segment",
            "imagery",
            tip="Check that dates, truth and fields line up, and correct them.",
            obstacle=needs_imagery,
        ),
        Command(
            "fields from photo",
            "From a photo or scanned map…",
            from_photo,
            "Fields",
            "files",
            tip="Register a picture by control points, and take its outlines or its coloured areas.",
            obstacle=needs_imagery,
        ),
    ]
