"""A report as HTML that needs no other file. It keeps to what Qt can also print, so it lays out by tables."""

import re
from collections.abc import Mapping
from html import escape

from workstation.core.listing import Listing
from workstation.formats.reports import figures
from workstation.formats.reports.blocks import Block, Caution, Chart, Pictures, PolygonMap, Report

_STYLE = """
body { font-family: sans-serif; font-size: 12px; color: #1c1c1c; max-width: 660px; margin: 0 auto; padding: 24px; }
h1 { font-size: 24px; margin-bottom: 2px; }
h2 { font-size: 17px; margin-top: 26px; margin-bottom: 6px; break-after: avoid; }
table { border-collapse: collapse; margin-top: 6px; }
th, td.cell { border-bottom: 1px solid #cdcdcd; padding: 3px 6px; }
.muted { color: #626262; }
.caution { background-color: #fbf1d3; }
"""
_FIGURE_WIDTH = 586
"""What fits between the margins of the printed page."""
_TALLEST_PICTURE = 400
_SIGNING = """<table width="100%" style="margin-top: 40px"><tr>
<td class="cell muted" width="40%">Name</td><td class="cell muted" width="40%">Signature</td>
<td class="cell muted">Date</td></tr></table>"""


def as_html(report: Report) -> str:
    parts = [f'<h1>{escape(report.title)}</h1><p class="muted">{escape(report.subtitle)}</p>']
    for title, blocks in report.sections.items():
        parts += [f"<h2>{escape(title)}</h2>", *map(_block, blocks)] if blocks else []
    head = f'<meta charset="utf-8"><title>{escape(report.title)}</title><style>{_STYLE}</style>'
    return "\n".join(
        [f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>', *parts, _SIGNING, "</body></html>\n"]
    )


def _block(block: Block) -> str:
    match block:
        case Caution():
            return f'<p class="caution">{escape(block.text)}</p>'
        case Listing():
            return _table(block)
        case Pictures():
            return _pictures(block) + _key(block.key)
        case Chart():
            return _figure(figures.chart_address(block), "The estimates as bars, with their intervals")
        case PolygonMap():
            return _figure(figures.outlines_address(block), "A map") + _key(block.key)
        case _:
            return f"<p>{escape(block)}</p>"


def _has_figures(listing: Listing, column: int) -> bool:
    """Whether most of the column's cells that are not empty start with a number, and not with a date."""
    texts = list(filter(None, (listing.text(row[column]) for row in listing.rows)))
    figures = [text for text in texts if re.match(r"[-+]?\d", text) and not re.match(r"\d{4}-\d\d-", text)]
    return 2 * len(figures) > len(texts)


def _table(listing: Listing) -> str:
    """Figures stand to the right, also those that are already text."""
    sides = ["right" if index and _has_figures(listing, index) else "left" for index in range(len(listing.header))]
    head = "".join(
        f'<th align="{side}">{escape(title[:1].upper() + title[1:])}</th>'
        for title, side in zip(listing.header, sides, strict=True)
    )
    rows = [
        "".join(
            f'<td class="cell" align="{side}">{escape(listing.text(cell))}</td>'
            for cell, side in zip(row, sides, strict=True)
        )
        for row in listing.rows
    ]
    remark = f'<p class="muted">{escape(listing.remark)}</p>' if listing.remark else ""
    body = "".join(f"<tr>{row}</tr>" for row in rows)
    return f'<table width="100%"><thead><tr>{head}</tr></thead>{body}</table>{remark}'


def _pictures(block: Pictures) -> str:
    count = len(block.pictures)
    across = 3 if count in (3, 5, 6) else min(count, 2)
    cells = []
    for caption, colours in block.pictures.items():
        tallness = colours.shape[0] * block.aspect / colours.shape[1]
        width = round(min(_FIGURE_WIDTH / across - 6, _TALLEST_PICTURE / tallness))
        size = f'width="{width}" height="{max(round(width * tallness), 1)}"'
        image = f'<img src="{figures.picture_address(colours)}" {size} alt="{escape(caption)}">'
        cells.append(f'<td class="muted">{image}<br>{escape(caption)}</td>')
    rows = ["".join(cells[start : start + across]) for start in range(0, len(cells), across)]
    return "".join(f'<table cellpadding="2"><tr>{row}</tr></table>' for row in rows)


def _figure(address: str, about: str) -> str:
    return f'<p><img src="{address}" width="{_FIGURE_WIDTH}" alt="{about}"></p>'


def _key(key: Mapping[str, str]) -> str:
    entries = [f'<span style="color: {escape(colour)}">■</span>&nbsp;{escape(name)}' for name, colour in key.items()]
    return f"<p>{' &nbsp; '.join(entries)}</p>" if entries else ""
