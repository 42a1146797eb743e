"""Finding the columns that hold places, under the names that survey tools and GPS programs give them."""

import re
from collections.abc import Iterable, Mapping, Sequence

from workstation.formats.points.angles import PlaceError
from workstation.formats.points.places import parse_place
from workstation.formats.tables.cells import Record, cell_text, is_gap

# A column's part in a place, by its position. The parts are those of `PLACE_COLUMNS`, their minutes and seconds, and
# "place" for a whole place in one cell.
PlaceColumns = dict[str, int]

PLACE_COLUMNS = {
    "row": ("line",),
    "col": ("column", "sample"),
    "lon": ("longitude", "long", "lng"),
    "lat": ("latitude",),
    "x": ("easting", "east"),
    "y": ("northing", "north"),
    "crs": ("srs", "epsg", "srid", "location srs"),
    "lon hemisphere": ("e/w", "ew", "lon ref", "lon dir", "longitude ref", "gps longitude ref"),
    "lat hemisphere": ("n/s", "ns", "lat ref", "lat dir", "latitude ref", "gps latitude ref"),
}
PAIRS = (("row", "col"), ("lon", "lat"), ("x", "y"))
_NO_PLACE = ("none", "0 0 0 0", "[none, none]", "[null, null]")
_AXES = {
    "lon": re.compile(r"longitud(?:e|ine)?|\b(?:lon|long|lng|längengrad|länge)\b"),
    "lat": re.compile(r"latitud(?:e|ine)?|\b(?:lat|breitengrad|breite)\b"),
    "x": re.compile(r"\bx(?=\b|coord)|\beasting\b|(?<=utm )e\b"),
    "y": re.compile(r"\by(?=\b|coord)|\bnorthing\b|(?<=utm )n\b"),
}
_SUBDIVISIONS = {"minutes": ("m", "min", "mins", "minutes"), "seconds": ("s", "sec", "secs", "seconds")}
_HEMISPHERE_WORDS = re.compile(r" (?:[nsew]|north|south|east|west)$")
_DEGREE_WORDS = re.compile(r"\b(?:d|deg|degs|degrees)$")
# Where the form was opened, Kobo's copy of a geopoint, and what was uploaded to Collect Earth Online.
_INCIDENTAL = re.compile(r"(?i)start.?geopoint|^_geolocation$|^(?:pl|smpl)_")


def is_missing(text: str) -> bool:
    return is_gap(text) or text.lower() in _NO_PLACE


def is_header_of_places(names: Sequence[str], below: Sequence[Record]) -> bool:
    """Whether a row of these `names` heads a table of places, given the records `below` it."""
    if _named_pairs(names):
        return True
    for position, name in enumerate(names):
        cells = [str(record.cells[position]) for record in below if position < len(record.cells)]
        # A tab in a cell shows that the file has been split at the wrong delimiter.
        if name and not any("\t" in cell for cell in cells) and _holds_places(name, map(cell_text, cells)):
            return True
    return False


def place_columns(names: Sequence[str], texts: Mapping[int, Sequence[str]]) -> list[PlaceColumns]:
    """The likeliest sets of columns that give a place. `texts` has the cells of each column that may be used."""
    filled = {position for position, cells in texts.items() if not all(map(is_missing, cells))}
    found = [pair for pair in _named_pairs(names) if filled.intersection(pair.values())]
    found += [{"place": position} for position in sorted(filled) if _holds_places(names[position], texts[position])]

    def rank(columns: PlaceColumns) -> tuple[bool, int]:
        is_incidental = any(_INCIDENTAL.search(names[position]) for position in columns.values())
        return is_incidental, next(rank for rank, part in enumerate(("lon", "place", "x")) if part in columns)

    best = min(map(rank, found), default=None)
    return [columns for columns in found if rank(columns) == best]


def is_longitude_first(name: str) -> bool:
    """Whether the header of a column of whole places names longitude before latitude."""
    return re.search(r"(?i)(?:lon|lng).*lat|\bx\W*y\b", name) is not None


def hemisphere_in(name: str) -> str:
    """The hemisphere that a header such as "Longitude (°W)" gives to its unsigned values, or ""."""
    words = _words(name)
    return words.rpartition(" ")[2][0].upper() if re.search(r" (?:s|w|south|west)$", words) else ""


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.casefold()))


def _named_pairs(names: Sequence[str]) -> list[PlaceColumns]:
    """Columns whose names differ only in the axis, such as _gps_latitude and _gps_longitude."""
    stems: dict[str, dict[str, int]] = {axis: {} for axis in _AXES}
    for position, words in enumerate(map(_words, names)):
        for axis, pattern in _AXES.items():
            # The last mention counts, since Kobo puts the question before it: "_Latitude and longitude_latitude".
            mentions = list(pattern.finditer(words))
            if mentions:
                start, end = mentions[-1].span()
                stems[axis].setdefault(f"{words[:start]}@{words[end:]}", position)
    pairs = []
    for first, second in PAIRS[1:]:
        ones = _with_subdivisions(first, stems[first])
        others = _with_subdivisions(second, stems[second])
        pairs += [
            ones[stem] | others[stem] for stem in ones if stem in others and ones[stem][first] != others[stem][second]
        ]
    return pairs


def _with_subdivisions(axis: str, stems: Mapping[str, int]) -> dict[str, PlaceColumns]:
    """One axis's columns by stem, where lat_min and lat_sec go with lat_deg, and a hemisphere is no part of a stem."""
    unclaimed = dict(stems)
    found: dict[str, PlaceColumns] = {}
    for stem in filter(_DEGREE_WORDS.search, stems):
        found[stem] = {axis: unclaimed.pop(stem)}
        for part, spellings in _SUBDIVISIONS.items():
            for name in unclaimed.keys() & {_DEGREE_WORDS.sub(spelling, stem) for spelling in spellings}:
                found[stem][f"{axis} {part}"] = unclaimed.pop(name)
    plain = {
        _HEMISPHERE_WORDS.sub("", stem): {axis: position}
        for stem, position in unclaimed.items()
        if not re.search(r"\b(?:ref|dir|hemisphere)$", stem)
    }
    return plain | found


def _holds_places(name: str, texts: Iterable[str]) -> bool:
    first = next((text for text in texts if not is_missing(text)), "")
    return _is_place(first) and not _is_place(name)


def _is_place(text: str) -> bool:
    try:
        return parse_place(text) is not None
    except PlaceError:
        return True
