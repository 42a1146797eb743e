"""Small turns of phrase for messages."""

from collections.abc import Sequence


def counted(count: int, noun: str) -> str:
    """As in "1 date" and "3 dates"."""
    return f"{count} {noun}" if count == 1 else f"{count} {noun}s"


def some_of(items: Sequence[object], most: int = 8) -> str:
    """The first few items, and how many more there are."""
    named = ", ".join(map(str, items[:most]))
    return f"{named} and {len(items) - most:,} more" if len(items) > most else named
