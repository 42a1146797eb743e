"""What a project remembers of its fetches: enough to credit them and to go on, and no file's address or token."""

import datetime
from dataclasses import dataclass, replace

from workstation.formats.addresses import is_web_address, without_secrets
from workstation.formats.catalogues.items import Item
from workstation.store.records import ExtraLayer, OwnMap, Topic
from workstation.workflows.imagery.fetching.downloads import Downloads
from workstation.workflows.project.decisions import DecisionKey
from workstation.workflows.project.segment import Segment


@dataclass(frozen=True)
class FetchedItem:
    """`catalogue` is the catalogue's title. `stored_as` is what the date, layer or map calls its source."""

    id: str
    date: datetime.date
    catalogue: str
    collection: str
    credit: str
    stored_as: str

    @property
    def credit_line(self) -> str:
        return f"{self.credit} Fetched from {self.catalogue}."


@dataclass(frozen=True)
class Fetch:
    """A request, made `on` a day. `settled` are the dates that it stored, or that the user chose to do without."""

    catalogue: str
    collections: tuple[str, ...]
    first: datetime.date
    last: datetime.date
    on: datetime.date
    settled: tuple[datetime.date, ...] = ()


@dataclass(frozen=True)
class _Fetches:
    fetches: tuple[Fetch, ...] = ()
    items: tuple[FetchedItem, ...] = ()


_FETCHES = DecisionKey(Topic.FETCHES, _Fetches)


def fetches_of(segment: Segment) -> tuple[Fetch, ...]:
    """The requests that an update would repeat. There are none if the segment's imagery was imported."""
    return (_FETCHES.read(segment) or _Fetches()).fetches


def fetched_items(segment: Segment) -> list[FetchedItem]:
    """The items behind the segment's present dates, radar and own map, by date."""
    items = (_FETCHES.read(segment) or _Fetches()).items
    if not items:
        return []
    present = {own_map.source for own_map in segment.rows(OwnMap)}
    present |= {name for acquisition in segment.acquisitions for name in acquisition.sources}
    present |= {name for layer in segment.rows(ExtraLayer) for name in layer.sources}
    return sorted((item for item in items if item.stored_as in present), key=lambda item: item.date)


def credits_of(segment: Segment) -> list[str]:
    """The sentences by which the providers ask to be credited."""
    return list(dict.fromkeys(item.credit_line for item in fetched_items(segment)))


def noted(downloads: Downloads, item: Item, date: datetime.date, stored_as: str) -> FetchedItem:
    credit = downloads.sources.collection(item.collection).credit.replace("{year}", str(date.year))
    credit = credit or f"The collection {item.collection}."
    return FetchedItem(item.id, date, downloads.connection.catalogue.title, item.collection, credit, stored_as)


def record(segment: Segment, items: list[FetchedItem], fetch: Fetch | None = None) -> None:
    """Note the `items`, and join `fetch` to any earlier one of the same collections."""
    earlier = _FETCHES.read(segment) or _Fetches()
    fetches = {(old.catalogue, old.collections): old for old in earlier.fetches}
    if fetch:
        name = without_secrets(fetch.catalogue) if is_web_address(fetch.catalogue) else fetch.catalogue
        old = fetches.get((name, fetch.collections), fetch)
        settled = tuple(sorted({*old.settled, *fetch.settled}))
        latest = fetch if fetch.last > old.last else old
        joined = replace(latest, catalogue=name, first=min(old.first, fetch.first), settled=settled)
        fetches[name, fetch.collections] = joined
    by_id = {(item.collection, item.id): item for item in (*earlier.items, *items)}
    _FETCHES.write(segment, _Fetches(tuple(fetches.values()), tuple(by_id.values())), "Note what was fetched")
