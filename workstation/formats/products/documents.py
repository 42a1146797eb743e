"""Parsing metadata. Every fault is a ValueError whose text completes "it cannot be read: ..."."""

import datetime
import json
import math

from workstation.formats.markup import parse_xml
from workstation.formats.tables.decoding import unicode_text

Groups = dict[str, dict[str, str]]


def parse_mtl(content: bytes) -> Groups:
    """The values of each group of a Landsat MTL file, be it text, XML or JSON."""
    text = unicode_text(content, "replace").lstrip()
    if text.startswith("<"):
        return {group.tag: {entry.tag: (entry.text or "").strip() for entry in group} for group in parse_xml(content)}
    return _json_groups(text) if text.startswith("{") else _text_groups(text)


def _json_groups(text: str) -> Groups:
    try:
        document = json.loads(text)
    except RecursionError as error:
        raise ValueError("it is nested too deeply") from error
    return {
        name: {key: "NULL" if value is None else str(value) for key, value in group.items()}
        for root in document.values()
        if isinstance(root, dict)
        for name, group in root.items()
        if isinstance(group, dict)
    }


def _text_groups(text: str) -> Groups:
    groups: Groups = {}
    entered: list[str] = []
    for line in text.splitlines():
        key, _, value = (part.strip() for part in line.partition("="))
        if key == "GROUP":
            entered.append(value)
        elif key == "END_GROUP":
            del entered[-1:]
        elif entered and value:
            groups.setdefault(entered[-1], {})[key] = value.strip('"')
    if entered:
        raise ValueError("it ends too soon")
    return groups


def number(text: str | None, key: str) -> float:
    if text is None:
        raise ValueError(f"it has no {key}")
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise ValueError(f"its {key} is not a number")
    return value


def positive(text: str | None, key: str) -> float:
    value = number(text, key)
    if value <= 0:
        raise ValueError(f"its {key} is not above zero")
    return value


def day(text: str | None, key: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat((text or "").strip()[:10])
    except ValueError as error:
        raise ValueError(f"its {key} is missing or not a date") from error
