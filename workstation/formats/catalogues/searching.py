"""Asking a STAC API for its collections and its items."""

import datetime
import json
from http import HTTPStatus
from typing import Any
from urllib.parse import urlsplit

import shapely

from workstation.core.geometry.antimeridian import cut_at_antimeridian
from workstation.core.geometry.shapes import Shape
from workstation.core.options import Option
from workstation.formats.catalogues.connection import Connection, FetchError

_PAGE_SIZE = 100
_MOST_PAGES = 100


def collections_at(connection: Connection) -> list[str]:
    listed = connection.json(_endpoint(connection, "collections"), params={"limit": 1000}).get("collections")
    if not isinstance(listed, list):
        raise _malformed(connection)
    return [str(collection.get("id")) for collection in listed if isinstance(collection, dict)]


def search(
    connection: Connection, collection: str, place: Shape, first: datetime.date, last: datetime.date
) -> list[dict[str, Any]]:
    """The items, as JSON objects, in the box around `place`, which is in degrees and may run past 180."""
    parts = shapely.get_parts(cut_at_antimeridian(shapely.box(*place.bounds)))
    items: dict[str, dict[str, Any]] = {}
    for part in parts:
        query = {"collections": [collection], "bbox": part.bounds, "datetime": f"{first}T00:00:00Z/{last}T23:59:59Z"}
        try:
            found = _pages(connection, "POST", query)
        except FetchError as error:
            if error.status != HTTPStatus.METHOD_NOT_ALLOWED:
                raise
            found = _pages(connection, "GET", query)
        items |= {str(item.get("id")): item for item in found if isinstance(item, dict)}
    return list(items.values())


def _pages(connection: Connection, method: str, query: dict[str, Any]) -> list[Any]:
    from pystac_client import ItemSearch
    from pystac_client.stac_api_io import StacApiIO

    class PatientIO(StacApiIO):
        def request(self, href: str, method: str | None = None, headers: Any = None, parameters: Any = None) -> str:
            content = {"json" if method == "POST" else "params": parameters}
            page = connection.json(href, "POST" if method == "POST" else "GET", headers=headers, **content)
            if not isinstance(page.get("features"), list):
                raise _malformed(connection)
            return json.dumps(page)

    pages = ItemSearch(_endpoint(connection, "search"), method=method, stac_io=PatientIO(), limit=_PAGE_SIZE, **query)
    items = []
    try:
        for number, page in enumerate(pages.pages_as_dicts()):
            if number == _MOST_PAGES:
                cause = f"{connection.catalogue.title} lists too many images."
                raise FetchError(cause, "Choose a smaller place or a shorter season.", [Option.SEASON])
            items += page["features"]
    except (KeyError, TypeError, AttributeError):
        raise _malformed(connection) from None
    return items


def _endpoint(connection: Connection, name: str) -> str:
    parts = urlsplit(connection.catalogue.address)
    return parts._replace(path=f"{parts.path.rstrip('/').removesuffix('/search')}/{name}").geturl()


def _malformed(connection: Connection) -> FetchError:
    cause = f"{connection.catalogue.title} did not answer as a STAC catalogue does."
    return FetchError(cause, "Check the catalogue's address.", [Option.CATALOGUE])
