"""Which collections to search, and their items."""

import datetime
from collections.abc import Sequence
from http import HTTPStatus

from workstation.core.errors import InputError
from workstation.core.geometry.shapes import Shape
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import counted, some_of
from workstation.formats.catalogues.connection import FetchError
from workstation.formats.catalogues.items import Item, read_item
from workstation.formats.catalogues.searching import collections_at, search
from workstation.formats.catalogues.sources import Kind
from workstation.workflows.imagery.fetching.downloads import Downloads, awaited, or_error

_ANSWERS_TO_AN_UNKNOWN_COLLECTION = (HTTPStatus.BAD_REQUEST, HTTPStatus.NOT_FOUND)


def collection_names(text: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name.strip() for name in (text or "").split(",") if name.strip()))


def usual_collections(downloads: Downloads) -> tuple[str, ...]:
    """The catalogue's own. At an unknown one, those of the first known sensor that it serves, or its only one."""
    if downloads.connection.catalogue.usual:
        return downloads.connection.catalogue.usual
    served = _served(downloads)
    known = downloads.sources.collections
    optical = [name for name in known if name in served and known[name].kind is Kind.OPTICAL]
    if optical:
        return tuple(name for name in optical if known[name].sensor == known[optical[0]].sensor)
    if len(served) == 1 and served[0] not in known:
        return (served[0],)
    raise _choose_among(served, f"It is not clear which collection of {downloads.connection.catalogue.title} to fetch.")


def items_in(
    downloads: Downloads, collections: Sequence[str], place: Shape, first: datetime.date, last: datetime.date
) -> list[Item]:
    """The items that can be read. A notice counts the others."""
    searching = or_error(lambda name: search(downloads.connection, str(name), place, first, last))
    answers = dict(zip(collections, downloads.each(searching, collections, "Searching"), strict=True))
    items = []
    faults = []
    for name, answer in answers.items():
        if isinstance(answer, FetchError):
            if answer.status not in _ANSWERS_TO_AN_UNKNOWN_COLLECTION or name in _served(downloads):
                raise answer
            continue
        for stac in answer:
            try:
                items.append(read_item(stac, name, downloads.sources.collection(name)))
            except ValueError as error:
                faults.append(f"{str(stac.get('id'))[:100]} cannot be read: {str(error)[:100]}.")
    if faults and not items:
        raise InputError(f"The item {faults[0]}", "Describe the collection in your own list of catalogues.")
    if faults:
        notify(f"{counted(len(faults), 'item')} of the catalogue left out. {faults[0]}")
    if not items and not set(collections) & set(downloads.connection.catalogue.serves):
        served = _served(downloads)
        if not set(collections) & set(served):
            raise _choose_among(served, f"{downloads.connection.catalogue.title} has no collection {collections[0]}.")
    return [item for item in items if item]


def _served(downloads: Downloads) -> list[str]:
    return awaited(downloads.start(collections_at, downloads.connection), "Searching")


def _choose_among(served: Sequence[str], cause: str) -> InputError:
    remedy = f"Choose from {some_of(sorted(served))}." if served else "Choose another catalogue."
    return InputError(cause, remedy, [Option.COLLECTION])
