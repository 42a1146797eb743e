"""The inputs that a result of version 1 gets in version 2.

Nobody noted what it read, so each old name gives way to the addresses of all that can lie behind it. The result may
then go out of date sooner than a new one would, but never later. No address names rows that a batch does not send to
its workers, such as the truth or any result but the latest.
"""

import json
from typing import Any

from workstation.store.migrations.from_version_1.old_rules import OldProject, Row, name_and_owner
from workstation.store.migrations.stored import AS_IT_IS_NOW

Address = dict[str, Any]

_WHOLE_PROJECT = 0
_UPSTREAM_KINDS = {"clusters": "clusters", "extension": "extension", "class map": "classes"}


def new_inputs(old: OldProject, result: Row) -> dict[str, str]:
    """Return a result's inputs by address. Each one that had changed is named by a title, which is never current."""
    changed = [name_and_owner(result, key) for key in old.changed_keys(result)]
    if _overlooks_extension(old, result):
        changed.append(("class map", result["segment"]))
    current = {_text(address): AS_IT_IS_NOW for address in _all_behind(old, result)}
    return current | {_text({"title": name, "segment": owner}): "changed" for name, owner in changed}


def _overlooks_extension(old: OldProject, result: Row) -> bool:
    """Release 1 took an estimate for fresh although its segment had since been extended."""
    class_map = old.latest(result["segment"], "classes")
    is_extended = class_map is not None and class_map["parameters"]["training"] == "extension"
    return is_extended and result["kind"] == "estimate" and "class map" not in result["inputs"]


def _all_behind(old: OldProject, result: Row) -> list[Address]:
    if result["segment"] not in old.segments:
        return []
    addresses = _behind_kind(result["kind"], result["segment"])
    for key in result["inputs"]:
        name, owner = name_and_owner(result, key)
        if owner in old.segments:
            addresses += _imagery(owner) + _behind_name(name, owner)
            upstream = old.latest(owner, _UPSTREAM_KINDS[name]) if name in _UPSTREAM_KINDS else None
            addresses += _all_behind(old, upstream) if upstream else []
    return addresses


def _behind_kind(kind: str, segment: int) -> list[Address]:
    """What release 1 read without naming it."""
    legend = _view("classes", _WHOLE_PROJECT)
    return {
        "classes": [legend],
        "extension": [_view("latest", segment, "clusters")],
        "estimate": [legend, _view("is-extended", segment), _rows("checks", segment)],
        "suggestions": [legend, _rows("labels", segment), _decisions("registration-date", segment)],
    }.get(kind, [])


def _behind_name(name: str, segment: int) -> list[Address]:
    labels = [_rows("dots", segment), _rows("labels", segment)]
    clusters = _view("latest", segment, "clusters")
    cluster_work = [clusters, _decisions("cluster-work", segment), _decisions("cluster-labeling", segment)]
    methods = [_decisions("questionnaire", _WHOLE_PROJECT), _decisions("profile", _WHOLE_PROJECT)]
    return {
        "fields": [_rows("fields", segment), _decisions("inset", _WHOLE_PROJECT), _view("classes", _WHOLE_PROJECT)],
        "field outlines": [_rows("fields", segment)],
        "dots": [_rows("dots", segment)],
        "starting dots": [_view("starting-dots", segment)],
        "labels": labels,
        "type 1 labels": labels,
        "local labels": labels + cluster_work,
        "signatures": [_decisions("signatures", segment)],
        "work on the clusters": cluster_work,
        "crop calendar": [_rows("backgrounds", segment), *methods],
        "labeling methods": [_decisions("colour-trend", segment), *methods],
        "segment facts": [_rows("sheets", segment, dot=0)],
        "clusters": [clusters],
        "extension": [_view("latest", segment, "extension"), _decisions("match-review", segment)],
        "classifier": [_view("latest", segment, "classes")],
        "class map": [_view("latest", segment, "classes")],
    }.get(name, [])


def _imagery(segment: int) -> list[Address]:
    masks = [_rows("fields", segment, designation=designation) for designation in ("DO", "DU")]
    files = [_rows("acquisitions", segment), _rows("layers", segment)]
    return [*files, *masks, _view("grid", segment), _view("chosen-cap", segment)]


def _rows(table: str, segment: int, **where: object) -> Address:
    return {"table": table, "where": {"segment": segment, **where}}


def _decisions(topic: str, segment: int) -> Address:
    return _rows("decisions", segment, topic=topic)


def _view(name: str, segment: int, *arguments: str) -> Address:
    return {"view": name, "segment": segment, "arguments": arguments}


def _text(address: Address) -> str:
    return json.dumps(address, sort_keys=True)
