"""The commands that export."""

from functools import partial

from PyQt6.QtWidgets import QWidget

from workstation.gui.commands import Command, needs_dots, needs_evidence, needs_fields, needs_imagery, needs_segment
from workstation.gui.session import Session
from workstation.gui.widgets import files
from workstation.workflows import results
from workstation.workflows.exports import EXPORTS, export_dots_for_analyst
from workstation.workflows.results import Kind


def _needs_training(session: Session) -> str | None:
    segment = session.segment
    if segment is None or not segment.acquisitions:
        return needs_imagery(session)
    has_result = any(results.latest(segment, kind) for kind in (Kind.CLASSES, Kind.CLUSTERS))
    return None if has_result or segment.dots or segment.fields else "Label dots, fields or clusters first."


_WRITERS = EXPORTS | {"dots": export_dots_for_analyst}
_EXPORT_TITLES = {
    "grad": "GRAD image",
    "pcg": "Principal component greenness",
    "color-trend": "Colour trend",
    "mean-image": "Mean image",
    "errors": "Error map",
    "missed-classes": "Missed classes",
}
_EXPORT_KINDS = {
    "report": (files.REPORTS, needs_evidence),
    "estimate": (files.TABLES_OUT, needs_evidence),
    "map": (files.GEOTIFF_OUT, _needs_training),
    "dots": (f"{files.TABLES_OUT};;GPS waypoints (*.gpx)", needs_dots),
    "checks": (files.CHECKS_OUT, needs_dots),
    "fields": (files.FIELDS_OUT, needs_fields),
    "grad": (files.GEOTIFF_OUT, needs_imagery),
    "answers": (files.TABLES_OUT, needs_dots),
    "pcg": (files.GEOTIFF_OUT, needs_imagery),
    "color-trend": (files.GEOTIFF_OUT, needs_imagery),
    "clusters": (f"{files.GEOTIFF_OUT};;{files.TABLES_OUT};;Character map (*.txt)", needs_imagery),
    "mean-image": (files.GEOTIFF_OUT, needs_imagery),
    "confidence": (files.GEOTIFF_OUT, needs_imagery),
    "errors": (files.GEOTIFF_OUT, needs_imagery),
    "missed-classes": (files.GEOTIFF_OUT, needs_imagery),
    "signatures": (files.SIGNATURES, needs_imagery),
    "legend": (files.TABLES_OUT, needs_segment),
}


def export_commands(parent: QWidget, session: Session) -> list[Command]:
    def export(what: str) -> None:
        name = f"{session.require_segment().name} {what}"
        file_kinds, _ = _EXPORT_KINDS[what]
        path = files.ask_where_to_save(parent, f"Export the {what}", name, file_kinds)
        if path:
            session.run(
                f"Exporting the {what}",
                lambda segment: _WRITERS[what](segment, path),
                lambda _: session.noticed.emit([f"Wrote {path}."]),
            )

    return [
        Command(
            f"export {what}",
            f"{_EXPORT_TITLES.get(what, what.capitalize())}…",
            partial(export, what),
            "File/Export",
            "data",
            obstacle=obstacle,
        )
        for what, (_, obstacle) in _EXPORT_KINDS.items()
    ]
