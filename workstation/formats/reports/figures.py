"""A report's figures, as addresses that hold their own data."""

import base64
import struct
import zlib
from html import escape

import numpy as np
import shapely

from workstation.core.arrays import Bytes
from workstation.formats.reports.blocks import Chart, PolygonMap

WIDTH = 640
_ROW_HEIGHT = 28
_NAMES_WIDTH = 150
_FIGURES_WIDTH = 80
_TALLEST_MAP = 480
_LONGEST_NAME = 22
_PRINT_SCALE = 3
"""The PDF turns a drawing into pixels at its stated size."""
_RGBA = 6


def picture_address(colours: Bytes) -> str:
    enlarged = max(WIDTH // max(colours.shape[:2]), 1)
    return _address("png", _png(colours.repeat(enlarged, axis=0).repeat(enlarged, axis=1)))


def _png(colours: Bytes) -> bytes:
    """GDAL's writer lets no other thread run, and so would stall the window."""

    def chunk(content: bytes) -> bytes:
        return struct.pack(">I", len(content) - 4) + content + struct.pack(">I", zlib.crc32(content))

    height, width, _ = colours.shape
    rows = np.pad(colours.reshape(height, -1), ((0, 0), (1, 0)))  # Each begins with its filter: none.
    header = b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, _RGBA, 0, 0, 0)
    return b"\x89PNG\r\n\x1a\n" + b"".join(map(chunk, (header, b"IDAT" + zlib.compress(rows.tobytes()), b"IEND")))


def chart_address(chart: Chart) -> str:
    scale = (WIDTH - _NAMES_WIDTH - _FIGURES_WIDTH) / max([1e-9, *(bar.high or bar.value for bar in chart.bars)])
    parts = []
    for index, bar in enumerate(chart.bars):
        middle = (index + 0.5) * _ROW_HEIGHT
        name = f"{bar.name[:_LONGEST_NAME]}…" if len(bar.name) > _LONGEST_NAME else bar.name
        outline = f"M{_NAMES_WIDTH} {middle - 9}h{bar.value * scale:.1f}v18H{_NAMES_WIDTH}"
        parts += [
            f'<text x="{_NAMES_WIDTH - 8}" y="{middle + 4}" text-anchor="end">{escape(name)}</text>',
            f'<path d="{outline}" fill="{escape(bar.colour)}"/>',
            f'<text x="{WIDTH - 2}" y="{middle + 4}" text-anchor="end">{chart.pattern.format(bar.value)}</text>',
        ]
        if bar.low is not None and bar.high is not None:
            low, high = _NAMES_WIDTH + bar.low * scale, _NAMES_WIDTH + bar.high * scale
            parts.append(f'<path d="M{low:.1f} {middle - 5}v10m0-5H{high:.1f}m0-5v10" fill="none" stroke="#000"/>')
    return _drawing(parts, len(chart.bars) * _ROW_HEIGHT)


def outlines_address(outlines: PolygonMap) -> str:
    left, bottom, right, top = shapely.total_bounds([shape for shape, _ in outlines.shapes]).tolist()
    scale = min((WIDTH - 4) / (right - left), _TALLEST_MAP / (top - bottom))
    parts = []
    for shape, colour in outlines.shapes:
        rings = shapely.get_rings(shapely.get_parts(shape.simplify(0.3 / scale)))
        places = [(shapely.get_coordinates(ring) - (left, top)) * np.array([scale, -scale]) + 2 for ring in rings]
        path = "".join("M" + "L".join(f"{x:.1f} {y:.1f}" for x, y in ring) + "Z" for ring in places)
        parts.append(f'<path d="{path}" fill="{escape(colour)}" fill-rule="evenodd" stroke="#333" stroke-width="0.6"/>')
    for point, text in outlines.marks:
        x, y = (point.x - left) * scale + 2, (top - point.y) * scale + 2
        parts += [
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="8" fill="#fff"/>',
            f'<text x="{x:.1f}" y="{y + 3.5:.1f}" text-anchor="middle" font-size="10">{escape(text)}</text>',
        ]
    return _drawing(parts, round((top - bottom) * scale) + 4)


def _drawing(parts: list[str], height: int) -> str:
    size = f'width="{WIDTH * _PRINT_SCALE}" height="{height * _PRINT_SCALE}" viewBox="0 0 {WIDTH} {height}"'
    svg = (
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="12">{"".join(parts)}</svg>'
    )
    return _address("svg+xml", svg.encode())


def _address(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
