"""Field Boundaries for Agriculture (fiboa) 0.3: what it adds to a GeoParquet or GeoJSON file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from workstation.core.progress import notify
from workstation.formats.vectors.columns import AttributeColumn, unused_name
from workstation.formats.vectors.features import Value

ID = "id"
AREA = "metrics:area"
"""In square metres."""

_SCHEMAS = (
    "https://vecorel.org/specification/v0.1.0/schema.yaml",
    "https://fiboa.org/specification/v0.3.0/schema.yaml",
)
_ENDINGS = (".parquet", ".geoparquet", ".fiboa.geojson", ".fiboa.json")
_RESERVED = (ID, AREA, "schemas", "collection", "geometry", "bbox", "category", "metrics:perimeter")


def is_named_for_fiboa(path: Path) -> bool:
    return path.name.lower().endswith(_ENDINGS)


def shared_crop(collection: Mapping[str, object]) -> dict[str, Value]:
    """A file whose fields all have one crop may name it only once, in its `collection`."""
    about_crops = {name: value for name, value in collection.items() if name.startswith(("crop:", "hcat:"))}
    return {name: value for name, value in about_crops.items() if isinstance(value, str | int)}


@dataclass(frozen=True)
class Collection:
    """Fields that are written together, with the number and the area of each."""

    name: str
    numbers: Sequence[int]
    hectares: Sequence[float | None]

    @property
    def members(self) -> dict[str, object]:
        """What a file says of all its fields. The schemas' addresses are names, and are never fetched."""
        return {"schemas": {self.name: list(_SCHEMAS)}, "collection": self.name}

    def conforming(self, path: Path, columns: Sequence[AttributeColumn]) -> list[AttributeColumn]:
        """The columns, led by each field's id and area. An attribute with a name that fiboa defines gets another.

        The ids that the fields came with stay, if each has its own. Otherwise their `numbers` serve. An area that
        they came with is replaced, since the outline may have changed.
        """
        given = next((column.values for column in columns if column.name == ID), [])
        keeps_ids = len(set(given) - {None, ""}) == len(self.numbers)
        ids: list[Value] = [str(value) for value in (given if keeps_ids else self.numbers)]
        areas: list[Value] = [round(area * 10_000, 1) if area else None for area in self.hectares]
        kept = [column for column in columns if column.name != AREA and not (keeps_ids and column.name == ID)]
        names = [column.name for column in columns]
        moved = {
            column.name: unused_name(f"source_{column.name.replace(':', '_')}", names)
            for column in kept
            if column.name in _RESERVED or column.name.startswith("determination:")
        }
        if moved:
            changes = ", ".join(f"{old} is {new}" for old, new in moved.items())
            notify(f"fiboa has rules for some of the column names, so in {path.name} {changes}.")
        own = [AttributeColumn(ID, str, ids), AttributeColumn(AREA, float, areas)]
        return [*own, *(replace(column, name=moved.get(column.name, column.name)) for column in kept)]
