"""Where in a TIFF file its header and each block of its pixels lie."""

import struct
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.geometry import Window
from workstation.formats.products.holdings import TIFF_SIGNATURES

Span = tuple[int, int]  # the first byte, and the one after the last
Reader = Callable[[int, int], bytes]

_TYPE_BYTES = {3: 2, 8: 2, 4: 4, 9: 4, 11: 4, 13: 4, 5: 8, 10: 8, 12: 8, 16: 8, 17: 8, 18: 8}
_WHOLE_NUMBER_TYPES = (3, 4, 16)
_SUBFILE_TYPE = 254
_WIDTH = 256
_HEIGHT = 257
_STRIP_OFFSETS = 273
_ROWS_PER_STRIP = 278
_STRIP_BYTES = 279
_TILE_WIDTH = 322
_TILE_HEIGHT = 323
_TILE_OFFSETS = 324
_TILE_BYTES = 325
_OVERVIEW = 1
_MOST_DIRECTORIES = 40
_MOST_TAGS = 200
_MOST_TAG_BYTES = 1 << 24
_MOST_BLOCK_PIXELS = 1 << 27


@dataclass(frozen=True, eq=False)
class Level:
    """The full image or an overview. `starts` and `lengths` (block rows, block columns) are of its first band."""

    shape: tuple[int, int]
    block_shape: tuple[int, int]
    starts: Integers
    lengths: Integers

    def spans(self, window: Window) -> list[Span]:
        """The bytes of each block that holds some of `window`."""
        height, width = self.block_shape
        rows = slice(window.top // height, -(-window.bottom // height))
        cols = slice(window.left // width, -(-window.right // width))
        blocks = zip(self.starts[rows, cols].ravel().tolist(), self.lengths[rows, cols].ravel().tolist(), strict=True)
        return [] if window.is_empty else [(start, start + length) for start, length in blocks if length]


def levels_of(read: Reader) -> list[Level]:
    """The image and then its overviews. `read(start, stop)` is asked for every byte of the header that GDAL needs.

    Raises ValueError if the file is not a sound TIFF.
    """
    if read(0, 4) not in TIFF_SIGNATURES:
        raise ValueError("it is not a GeoTIFF")
    order = "<" if read(0, 2) == b"II" else ">"
    word = "Q" if b"+" in read(0, 4) else "I"
    size = struct.calcsize(order + word)
    levels: list[Level] = []
    try:
        (position,) = struct.unpack(order + word, read(size, 2 * size))
        for _ in range(_MOST_DIRECTORIES):
            tags, position = _directory(read, position, order, word)
            if not levels or tags.get(_SUBFILE_TYPE, [0])[0] == _OVERVIEW:
                levels.append(_level(tags))
            if not position:
                return levels
    except (struct.error, KeyError, IndexError, ValueError, ZeroDivisionError):
        pass
    raise ValueError("its header is damaged")


def _directory(read: Reader, position: int, order: str, word: str) -> tuple[dict[int, Integers], int]:
    """The tags that hold whole numbers, and the position of the next directory."""
    counter = struct.Struct(order + ("Q" if word == "Q" else "H"))
    pointer = struct.Struct(order + word)
    entry = struct.Struct(f"{order}HH{word}{pointer.size}s")
    first = position + counter.size
    (count,) = counter.unpack(read(position, first))
    table = read(first, first + min(count, _MOST_TAGS) * entry.size + pointer.size)
    tags: dict[int, Integers] = {}
    for tag, kind, values, content in entry.iter_unpack(table[: count * entry.size]):
        length = values * _TYPE_BYTES.get(kind, 1)
        if length > _MOST_TAG_BYTES:
            raise ValueError
        if length > pointer.size:
            (start,) = pointer.unpack(content)
            content = read(start, start + length)
        if kind in _WHOLE_NUMBER_TYPES:
            tags[tag] = np.frombuffer(content, f"{order}u{_TYPE_BYTES[kind]}", values).astype(np.int64)
    return tags, pointer.unpack(table[count * entry.size :])[0]


def _level(tags: dict[int, Integers]) -> Level:
    height, width = int(tags[_HEIGHT][0]), int(tags[_WIDTH][0])
    if _TILE_OFFSETS in tags:
        block = int(tags[_TILE_HEIGHT][0]), int(tags[_TILE_WIDTH][0])
        starts = tags[_TILE_OFFSETS]
        lengths = tags[_TILE_BYTES]
    else:
        block = min(int(tags.get(_ROWS_PER_STRIP, [height])[0]), height), width
        starts = tags[_STRIP_OFFSETS]
        lengths = tags[_STRIP_BYTES]
    if block[0] * block[1] > _MOST_BLOCK_PIXELS:
        raise ValueError
    rows, cols = -(-height // block[0]), -(-width // block[1])
    count = rows * cols
    return Level((height, width), block, starts[:count].reshape(rows, cols), lengths[:count].reshape(rows, cols))
