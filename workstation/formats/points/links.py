"""The place in a link to a web map. The link is only read, and never followed."""

import re
from urllib.parse import SplitResult, parse_qsl, unquote, unquote_plus, urlsplit

from workstation.core.geometry.coordinates import LONGITUDE_LATITUDE
from workstation.formats.points.angles import PlaceError
from workstation.formats.points.places import Place, parse_place

_LINK = re.compile(r"(?i)(?:https?://|geo:|bingmaps:|maps:|(?:[a-z0-9-]+\.)+[a-z]{2,}/)\S*")
_SHORTENED = re.compile(
    r"(?i)(?:www\.)?(?:(?:maps\.app\.)?goo\.gl|g\.co|share\.google|binged\.it|maps\.apple|bit\.ly|tinyurl\.com)/"
    r"|(?:www\.)?(?:osm|openstreetmap)\.org/go/|maps\.apple\.com/p/"
)
_NUMBER = r"([+-]?\d{1,3}(?:\.\d+)?)"
_PAIR = re.compile(rf"(?:loc:|point\.)? ?{_NUMBER} ?[,~_] ?{_NUMBER}(?![\d.])")
_GOOGLES_PIN = re.compile(rf"!3d{_NUMBER}!4d{_NUMBER}")
_SEARCH_IN_PATH = re.compile(r"/(?:place|search)/([^/@]+)")
# Google's, then OpenStreetMap's.
_CENTRE = re.compile(rf"/@{_NUMBER},{_NUMBER}|#(?:.*&)?map=[\d.]+/{_NUMBER}/{_NUMBER}")
_PIN_KEYS = ("q", "query", "coordinate", "sp", "where1", "destination", "daddr")
_CENTRE_KEYS = ("ll", "center", "cp", "sll")
_LONGITUDE_KEYS = ("lng", "lon")
_LONGEST = 8000  # characters


def link_in(text: str) -> str | None:
    """The link in a text, which a phone may have shared with the place's name before it."""
    words = text[:_LONGEST].split()
    return next((word for word in (word.strip("<>") for word in words) if _LINK.fullmatch(word)), None)


def place_in_link(link: str) -> Place:
    """The pin of a link, or else the middle of its map, in degrees. Raises `PlaceError` if it holds neither.

    It reads those of Google Maps, OpenStreetMap, Bing, Apple and the Copernicus Browser, and geo: URIs.
    """
    if _SHORTENED.match(link.split("://", 1)[-1]):
        remedy = "Open it in your browser, and paste the long address that the browser then shows."
        raise PlaceError("is a short link, which does not say where the place is", remedy)
    try:
        parts = urlsplit(link)
    except ValueError:
        raise PlaceError("is not a whole link", "Copy it again.") from None
    query = {key.lower(): value for key, value in parse_qsl(parts.query)}
    place = _pin(parts, query) or _centre(parts, query)
    if place is None:
        remedy = "Copy the place's coordinates from that map, and paste those."
        raise PlaceError("holds no coordinates", remedy)
    return place


def _pin(parts: SplitResult, query: dict[str, str]) -> Place | None:
    pins = _GOOGLES_PIN.findall(unquote(parts.path))
    if pins:
        return _at(*pins[-1])  # Any before it were looked at earlier.
    texts = [
        f"{query.get('mlat')},{query.get('mlon')}",
        *(query.get(key, "") for key in _PIN_KEYS),
        *map(unquote_plus, _SEARCH_IN_PATH.findall(parts.path)),
    ]
    return next(filter(None, map(_written, texts)), None)


def _centre(parts: SplitResult, query: dict[str, str]) -> Place | None:
    if parts.scheme == "geo":
        # With 0,0, Android's links leave the place to a search by name.
        place = _written(parts.path)
        return place if place and (place.x or place.y) else None
    found = _CENTRE.search(unquote(f"{parts.path}#{parts.fragment}"))
    if found:
        return _at(*filter(None, found.groups()))
    texts = [
        *(query.get(key, "") for key in _CENTRE_KEYS),
        *(f"{query.get('lat')},{query.get(key)}" for key in _LONGITUDE_KEYS),
    ]
    return next(filter(None, map(_written, texts)), None)


def _written(text: str) -> Place | None:
    pair = _PAIR.match(text)
    if pair:
        return _at(*pair.groups())
    return parse_place(text) if "°" in text else None


def _at(latitude: str, longitude: str) -> Place:
    return Place(float(longitude), float(latitude), LONGITUDE_LATITUDE)
