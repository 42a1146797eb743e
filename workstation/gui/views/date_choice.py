"""Choosing the dates that the views show, and speaking of them."""

import datetime
from typing import Any

from workstation.gui.session import Session
from workstation.gui.state import MOST_SHOWN, Display
from workstation.workflows.project.records import Acquisition
from workstation.workflows.project.sightings import HAZY_FROM

_LEAST_USABLE = 0.05


def date_text(date: datetime.date) -> str:
    return f"{date.day} {date:%b %Y}"


def show_date(session: Session, date: datetime.date) -> None:
    """Put a date into the view whose date is nearest, so that the others stay where they are."""
    shown = session.display.dates
    nearest = min(shown, key=lambda other: abs(other - date), default=date)
    session.show(dates=set(shown) - {nearest} | {date}, active=date)


def toggle_date(session: Session, date: datetime.date) -> None:
    """Show or hide a date. One always stays, and past the most that fit, the active one makes way."""
    shown = set(session.display.dates)
    if date in shown:
        session.show(dates=shown - {date} or shown)
    else:
        leaving = {session.display.active} if len(shown) >= MOST_SHOWN else set()
        session.show(dates=shown - leaving | {date}, active=date)


def dates_with(display: Display, date: datetime.date | None) -> dict[str, Any]:
    """The changes that make a date the active one. If it is not on show, the active view turns to it."""
    leaving = set() if date in display.dates else {display.active}
    return {"dates": set(display.dates) - leaving | {date}, "active": date}


def step_date(session: Session, direction: int) -> None:
    """Turn the active view to the next date, earlier or later, that has clear pixels and is not shown."""
    shown = set(session.display.dates)
    active = session.display.active
    acquisitions = session.require_segment().acquisitions
    candidates = [acquisition.date for acquisition in acquisitions if acquisition.usable > _LEAST_USABLE]
    beyond = [date for date in candidates[::direction] if active and (date - active).days * direction > 0]
    beyond = [date for date in beyond if date not in shown]
    if beyond:
        session.show(**dates_with(session.display, beyond[0]))


def haze_in_words(session: Session, acquisition: Acquisition) -> str:
    """What is wrong with a hazy date, or nothing."""
    share = session.doubtful_shares.get(acquisition.date, 0)
    if share < HAZY_FROM or acquisition.usable <= _LEAST_USABLE:
        return ""
    return f"Hazy: {share:.0%} of what the mask calls clear looks like cloud, haze or shadow"
