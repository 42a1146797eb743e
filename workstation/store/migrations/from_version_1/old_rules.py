"""How release 1 told whether a result was fresh, frozen here to work on plain rows.

It hashed the `repr` of each input. So every list, tuple and class name below must stay exactly as it is.
"""

import datetime
import hashlib
import sqlite3
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Callable
from typing import Any

from workstation.store.migrations.stored import plain_rows

Row = dict[str, Any]

_ORDER_IN_A_SEGMENT = {
    "acquisitions": "date",
    "layers": "name, date",
    "dots": "id",
    "labels": "time, dot, analyst",
    "fields": "id",
    "sheets": "dot, analyst, questionnaire",
    "backgrounds": "segment",
    "truths": "segment",
    "results": "id",
}


class OldProject:
    """The rows of a version 1 database."""

    def __init__(self, database: sqlite3.Connection) -> None:
        self.segments = {row["id"]: row for row in plain_rows(database, "segments", "id")}
        self.classes = plain_rows(database, "classes", "id")
        self.choices = {row["name"]: row["value"] for row in plain_rows(database, "choices", "name")}
        self._rows: dict[tuple[str, int], list[Row]] = defaultdict(list)
        self._digests: dict[tuple[str, int], str] = {}
        tables = {table: plain_rows(database, table, order) for table, order in _ORDER_IN_A_SEGMENT.items()}
        for table, rows in tables.items():
            for row in rows:
                self._rows[table, row["segment"]].append(row)
        self.results = tables["results"]

    def rows(self, table: str, segment: int) -> list[Row]:
        return self._rows[table, segment]

    def latest(self, segment: int, kind: str) -> Row | None:
        return next((result for result in reversed(self.rows("results", segment)) if result["kind"] == kind), None)

    def changed_keys(self, result: Row) -> list[str]:
        """Return the keys of those of a result's inputs that are no longer as they were."""
        return [key for key, then in result["inputs"].items() if self._digest(*name_and_owner(result, key)) != then]

    def _digest(self, name: str, segment: int) -> str:
        if segment not in self.segments or name not in _INPUTS:
            return "gone"
        if (name, segment) not in self._digests:
            self._digests[name, segment] = _digest(_INPUTS[name](self, segment))
        return self._digests[name, segment]


def name_and_owner(result: Row, key: str) -> tuple[str, int]:
    """Split an input's key, such as "labels" or "labels@3", into its name and the id of its segment."""
    name, _, other = key.partition("@")
    return name, int(other or result["segment"])


def work_name(clusters: Row) -> str:
    return f"work on the clusters {_identity(clusters)}"


def review_name(extension: Row, source: int) -> str:
    match = extension["summary"]["matches"][extension["parameters"]["sources"].index(source)]
    return f"review {extension['segment']} from {source} {match}"


class _Verbatim(str):
    """Stands for an object of release 1, by that object's `repr`."""

    def __repr__(self) -> str:
        return str(self)


def _record(kind: str, /, **fields: object) -> _Verbatim:
    return _Verbatim(f"{kind}({', '.join(f'{name}={value!r}' for name, value in fields.items())})")


def _member(enumeration: str, value: str) -> _Verbatim:
    return _Verbatim(f"<{enumeration}.{value.upper()}: {value!r}>")


def _dates(texts: list[str]) -> tuple[datetime.date, ...]:
    return tuple(map(datetime.date.fromisoformat, texts))


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


def _identity(result: Row) -> str:
    parameters = sorted(result["parameters"].items())
    return _digest((result["segment"], result["method"], parameters, sorted(result["inputs"].items())))


def _choices(old: OldProject, *names: str) -> object:
    return [_record("Choice", name=name, value=old.choices[name]) if name in old.choices else None for name in names]


def _imagery(old: OldProject, segment: int) -> object:
    record = old.segments[segment]
    size = record["grid"]["pixel_size"]
    files = [acquisition["file"] for acquisition in old.rows("acquisitions", segment)]
    layers = [(layer["file"], layer["use"]) for layer in old.rows("layers", segment)]
    return files, record["cap"], None if size is None else float(size), layers


def _designated(old: OldProject, segment: int) -> object:
    return [
        (field["outline"], _member("Designation", designation), _dates(field["dates"]))
        for designation in ("DO", "DU")
        for field in old.rows("fields", segment)
        if field["designation"] == designation
    ]


def _fields(old: OldProject, segment: int) -> object:
    classed = [(field["outline"], field["class_id"]) for field in old.rows("fields", segment) if field["class_id"]]
    return classed and (classed, _choices(old, "inset"))


def _dots(old: OldProject, segment: int) -> object:
    return [(dot["id"], dot["row"], dot["col"], dot["type"], dot["design"]) for dot in old.rows("dots", segment)]


def _starting_dots(old: OldProject, segment: int) -> object:
    dots = old.rows("dots", segment)
    return [(dot["row"], dot["col"]) for dot in dots if dot["type"] == 1 and dot["design"] != "cluster"]


def _verdict(label: Row) -> int | None:
    return None if label["cannot_tell"] else label["class_id"]


def _is_decided(label: Row) -> bool:
    return bool(label["cannot_tell"]) or label["class_id"] is not None


def _standing(labels: list[Row]) -> Row:
    settlements = [label for label in labels if label["source"] == "settled"]
    if settlements:
        return settlements[-1]
    truths = [label for label in labels if label["source"] == "truth"]
    current = [label for label in labels if label["time"] > truths[-1]["time"]] if truths else labels
    votes = Counter(_verdict(label) for label in current if _verdict(label) is not None)
    return max(truths + current, key=lambda label: (votes[_verdict(label) or 0], _is_decided(label), label["time"]))


def _outcomes(old: OldProject, segment: int) -> dict[int, int | None]:
    by_dot = defaultdict(list)
    for label in old.rows("labels", segment):
        by_dot[label["dot"]].append(label)
    return {label["dot"]: _verdict(label) for label in map(_standing, by_dot.values()) if _is_decided(label)}


def _training_labels(old: OldProject, segment: int) -> object:
    classes = _outcomes(old, segment)
    dots = [dot for dot in old.rows("dots", segment) if dot["type"] == 1 and classes.get(dot["id"]) is not None]
    return [(dot["row"], dot["col"], classes[dot["id"]]) for dot in dots]


def _upstream(old: OldProject, segment: int, kind: str) -> object:
    result = old.latest(segment, kind)
    return result and (_identity(result), [_in_words(old, result, key) for key in old.changed_keys(result)])


def _in_words(old: OldProject, result: Row, key: str) -> str:
    name, owner = name_and_owner(result, key)
    if name == key:
        return name
    return f"{name} of {old.segments[owner]['name'] if owner in old.segments else 'a segment now gone'}"


def _classifier(old: OldProject, segment: int) -> object:
    result = old.latest(segment, "classes")
    return result["method"] if result and result["method"] != "gaussian-process" else None


def _cluster_work(old: OldProject, segment: int) -> object:
    result = old.latest(segment, "clusters")
    return result and _choices(old, work_name(result), f"cluster labeling of {segment}")


def _extension(old: OldProject, segment: int) -> object:
    result = old.latest(segment, "extension")
    reviews = result and _choices(old, *(review_name(result, source) for source in result["parameters"]["sources"]))
    return _upstream(old, segment, "extension"), reviews, result and result["summary"]["matches"]


def _local_labels(old: OldProject, segment: int) -> object:
    classes = _outcomes(old, segment)
    clusters = old.latest(segment, "clusters")
    drawn = [dot for dot in old.rows("dots", segment) if dot["design"] == "cluster"]
    dots = [(dot["row"], dot["col"], classes.get(dot["id"])) for dot in drawn]
    return clusters and _identity(clusters), _cluster_work(old, segment), dots


def _background(old: OldProject, segment: int) -> object:
    blank: Row = {"calendars": [], "dates": [], "shares": {}, "rain": {}, "notes": ""}
    row = next(iter(old.rows("backgrounds", segment)), blank)
    calendars = [_record("CropCalendar", crop=each["crop"], stages=_dates(each["stages"])) for each in row["calendars"]]
    return _record(
        "Background",
        segment=segment,
        calendars=tuple(calendars),
        dates=_dates(row["dates"]),
        shares={crop: float(share) for crop, share in row["shares"].items()},
        rain={datetime.date.fromisoformat(day): float(depth) for day, depth in row["rain"].items()},
        notes=row["notes"],
    )


def _labeling_methods(old: OldProject, _: int) -> object:
    beginnings = "questionnaire", "profile of", "colour trend of"
    return _choices(old, *(name for name in old.choices if name.startswith(beginnings)))


def _answer(answer: Row) -> object:
    place = answer["slot"]
    date = place["date"] and datetime.date.fromisoformat(place["date"])
    slot = _record("Slot", question=place["question"], visit=place["visit"], date=date)
    giver = _member("Giver", answer["giver"])
    return _record("Answer", slot=slot, value=answer["value"], giver=giver, analyst=answer["analyst"])


def _segment_facts(old: OldProject, segment: int) -> object:
    return tuple(
        _record("Sheet", **sheet | {"answers": tuple(map(_answer, sheet["answers"])), "route": tuple(sheet["route"])})
        for sheet in old.rows("sheets", segment)
        if sheet["dot"] == 0
    )


def _class_for_other(old: OldProject, _: int) -> object:
    ids = {" ".join(unicodedata.normalize("NFC", crop["name"]).split()).casefold(): crop["id"] for crop in old.classes}
    return ids.get("other", ids.get("non-ag"))


_INPUTS: dict[str, Callable[[OldProject, int], object]] = {
    "imagery": _imagery,
    "DO and DU fields": _designated,
    "fields": _fields,
    "dots": _dots,
    "starting dots": _starting_dots,
    "field outlines": lambda old, segment: [field["outline"] for field in old.rows("fields", segment)],
    "signatures": lambda old, segment: _choices(old, f"signatures of {segment}"),
    "work on the clusters": _cluster_work,
    "extension": _extension,
    "local labels": _local_labels,
    "type 1 labels": _training_labels,
    "labels": lambda old, segment: sorted(_outcomes(old, segment).items()),
    "legend": lambda old, _: [(crop["id"], crop["name"], crop["parent"]) for crop in old.classes],
    "crop calendar": _background,
    "labeling methods": _labeling_methods,
    "segment facts": _segment_facts,
    "class for other": _class_for_other,
    "clusters": lambda old, segment: _upstream(old, segment, "clusters"),
    "classifier": _classifier,
    "class map": lambda old, segment: _upstream(old, segment, "classes"),
}
