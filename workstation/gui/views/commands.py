"""The commands that change what the views show."""

import datetime
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, TypeVar

from workstation.gui.camera import Zoomable
from workstation.gui.commands import Command, needs_imagery, needs_project, needs_segment
from workstation.gui.session import Session
from workstation.gui.views.date_choice import step_date
from workstation.gui.views.layer_looks import looks_of, shown_look
from workstation.gui.views.overlays import OVERLAYS
from workstation.workflows.imagery.first_look import FIRST_SHOWN, dates_to_show
from workstation.workflows.imagery.trajectories import offered_series
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

Value = TypeVar("Value")


def next_after(present: Value, offered: Sequence[Value]) -> Value:
    """After the last comes the first."""
    return offered[(offered.index(present) + 1) % len(offered)]


def _needs_picture(session: Session) -> str | None:
    return needs_project(session) if session.step == "survey" else needs_segment(session)


def _needs_layers(session: Session) -> str | None:
    return None if session.segment and session.segment.layers else "Add radar or elevation first."


def display_switch(session: Session, setting: str) -> dict[str, Any]:
    """The `run` and `checked` of a command that turns a setting of the `Display` on and off."""

    def is_on() -> bool:
        return bool(getattr(session.display, setting))

    return {"run": lambda: session.show(**{setting: not is_on()}), "checked": is_on}


def view_commands(session: Session, zoomables: Callable[[], Sequence[Zoomable]]) -> list[Command]:
    view = partial(Command, menu="View", obstacle=needs_imagery)
    zooming = partial(view, section="zoom", obstacle=_needs_picture)
    trajectory = partial(view, menu="View/Trajectory", section="layers")
    marks = partial(view, section="layers", obstacle=needs_segment)
    last_overlay = "classes"

    def zoom(factor: float) -> None:
        for zoomable in zoomables():
            zoomable.zoom_by(factor)

    def fit() -> None:
        for zoomable in zoomables():
            zoomable.fit()

    def toggle_overlay() -> None:
        nonlocal last_overlay
        shown = session.display.overlay
        session.show(overlay="" if shown else last_overlay)
        last_overlay = shown or last_overlay

    def next_look() -> None:
        session.show(look=next_after(shown_look(session), ["", *looks_of(session.require_segment())]))

    def next_series() -> None:
        offered = list(offered_series(session.require_segment()))
        session.show(series=next_after(session.season_style.series[0], offered))

    def next_second_series() -> None:
        first, *second = session.season_style.series
        offered = [None, *(name for name in offered_series(session.require_segment()) if name != first)]
        session.show(second_series=next_after(second[0] if second else None, offered))

    def show_telling_dates() -> None:
        session.show(dates=dates_to_show(session.require_segment(), FIRST_SHOWN))

    return [
        view(
            "next look",
            "Next radar or other layer",
            next_look,
            section="film",
            keys=("Shift+L",),
            tip="With two rows, it takes the second.",
            obstacle=_needs_layers,
        ),
        trajectory("next series", "Next index or band", next_series, keys=("Ctrl+J",)),
        trajectory(
            "next second series", "Next index or band as a second line", next_second_series, keys=("Ctrl+Shift+J",)
        ),
        trajectory("smoothed line", "Smoothed line", **display_switch(session, "smoothed")),
        trajectory("spread", "Spread of the field or neighbours", **display_switch(session, "spread")),
        *(_overlay_command(session, name) for name in ("", *OVERLAYS)),
        view("toggle overlay", "Overlay on or off", toggle_overlay, section="layers", keys=("D",)),
        marks("show dots", "Show dots", keys=("Shift+D",), icon="dots", **display_switch(session, "dots")),
        marks("show fields", "Show fields", keys=("Shift+F",), icon="fields", **display_switch(session, "fields")),
        view(
            "earlier date",
            "Earlier date in the active view",
            lambda: step_date(session, -1),
            section="dates",
            keys=("[", ","),
            repeats=True,
        ),
        view(
            "later date",
            "Later date in the active view",
            lambda: step_date(session, 1),
            section="dates",
            keys=("]", "."),
            repeats=True,
        ),
        view(
            "telling dates",
            "Show the most telling dates",
            show_telling_dates,
            section="dates",
            tip="Clear dates on which the fields differ most.",
        ),
        zooming("zoom in", "Zoom in", lambda: zoom(1.5), keys=("+", "="), icon="zoom-in", repeats=True),
        zooming("zoom out", "Zoom out", lambda: zoom(1 / 1.5), keys=("-",), icon="zoom-out", repeats=True),
        zooming("fit", "Show the whole", fit, keys=("F",), icon="fit", tip="The segment, or the survey's region."),
    ]


@derived(keep=len(OVERLAYS))
def _has_overlay(segment: Segment, name: str, date: datetime.date, shown: tuple[datetime.date, ...]) -> bool:
    overlay = OVERLAYS[name]
    return overlay.surely_exists(segment) or overlay.layer(segment, date, shown) is not None


def _overlay_command(session: Session, name: str) -> Command:
    def obstacle(_: Session) -> str | None:
        segment = session.segment
        date = session.display.active
        if segment and not segment.acquisitions:
            return needs_imagery(session)
        if name and segment and date and not _has_overlay(segment, name, date, session.display.dates):
            return OVERLAYS[name].missing
        return needs_segment(session)

    return Command(
        f"overlay {name}",
        OVERLAYS[name].title if name else "No overlay",
        lambda: session.show(overlay=name),
        "View/Overlay",
        "layers",
        obstacle=obstacle,
        checked=lambda: session.display.overlay == name,
    )
