"""Small turns of phrase for messages."""

import datetime
from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """As in "1 date" and "3 dates"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def some_of(items: Sequence[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    named = ", ".join(map(str, items[:most]))
    return f"{named} and {len(items) - most:,} more" if len(items) > most else named


def day_and_month(date: datetime.date) -> str:
    """As in "7 May"."""
    return f"{date.day} {date:%b}"


def in_bytes(size: float) -> str:
    """As in "0.4 MB", "120 MB" and "2.4 GB"."""
    if size >= 1e9:
        return f"{size / 1e9:,.1f} GB"
    return f"{size / 1e6:.0f} MB" if size >= 1e7 or not size else f"{max(size / 1e6, 0.1):.1f} MB"
