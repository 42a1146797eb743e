"""Bringing imagery into a segment."""

import datetime
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.geometry.grid import LONGITUDE_LATITUDE
from workstation.core.imagery import COUNT, Image, Quality, product_1
from workstation.core.imagery.composites import with_opacity
from workstation.core.legend import tidy_name
from workstation.core.progress import notify, tracked
from workstation.formats.rasters.aligned import check_alignable, footprint
from workstation.formats.rasters.files import find_rasters
from workstation.formats.rasters.guess import Guess, Hints, guess_rasters
from workstation.formats.rasters.masks import masks_beside
from workstation.formats.rasters.sources import Source, sources_of
from workstation.formats.sensors import caps_for
from workstation.formats.tables import parse_date
from workstation.store.rasters import Encoding
from workstation.store.records import Acquisition, SegmentRecord
from workstation.workflows.project import AnyPath, Project
from workstation.workflows.segment import Segment, shared_bands

Bounds = tuple[float, float, float, float]
MOST_PIXELS = 500_000_000
MOST_DATES = 1000
MOST_BANDS = 64
_PREVIEW_PIXELS = 90_000


def import_imagery(
    project: Project,
    sources: AnyPath | Iterable[AnyPath],
    segment: str | None = None,
    *,
    sensor: str | None = None,
    bands: Sequence[str] = (),
    dates: Sequence[datetime.date | str] = (),
    scale: float | None = None,
    offset: float | None = None,
    pixel_size: float | None = None,
    bounds: Bounds | None = None,
) -> Segment:
    """Import raster files, or folders of them, into a new segment or onto the grid of an existing one.

    What is not stated is guessed from metadata, names and values. `bounds` (west, south, east, north) cuts a new
    segment, in the imagery's coordinates or in degrees. `pixel_size` is in metres, for imagery without a CRS.
    """
    hints = Hints(sensor, tuple(bands), as_dates(dates), scale, offset)
    paths = [sources] if isinstance(sources, str | PathLike) else sources
    return import_guesses(project, guess_imagery(paths, hints), segment, pixel_size=pixel_size, bounds=bounds)


def as_dates(dates: Iterable[datetime.date | str]) -> tuple[datetime.date, ...]:
    return tuple(parse_date(date) if isinstance(date, str) else date for date in dates)


def guess_imagery(sources: Iterable[AnyPath], hints: Hints) -> list[Guess]:
    rasters = find_rasters(map(Path, sources))
    given = {raster.path for raster in rasters}
    beside = [raster.path.with_name(name) for raster in rasters for name in masks_beside(raster)]
    return guess_rasters(rasters + find_rasters(it for it in beside if it.exists() and it not in given), hints)


def suggest_name(guesses: Sequence[Guess]) -> str:
    """A lone file's name, or else that of the folder of several."""
    first = guesses[0].raster.path
    return first.stem if len(guesses) == 1 else first.resolve().parent.name or first.stem


def preview(guesses: Sequence[Guess]) -> Bytes:
    """A small Product 1 (rows, cols, 4) of a middle date, by which to judge the guessed bands."""
    source = (sources := sources_of(guesses))[len(sources) // 2]
    grid = source.rasters[0].grid
    values, quality = source.read(grid, grid.whole.thinned(_PREVIEW_PIXELS))
    image = Image(tuple(band.name for band in source.bands), values, quality)
    return with_opacity(product_1(image), image)


def import_guesses(
    project: Project,
    guesses: Sequence[Guess],
    name: str | None,
    *,
    pixel_size: float | None = None,
    bounds: Bounds | None = None,
) -> Segment:
    sources = sources_of(guesses)
    name = tidy_name(name or "") or (project.segment().name if project.segments else suggest_name(guesses))
    existing = project.find_segment(name)
    if existing and (bounds or pixel_size not in (None, existing.grid.pixel_size)):
        notify(f"The segment {name} keeps its grid; bounds and pixel size apply to new segments only.")
    grid = existing.grid if existing else _new_grid(guesses, pixel_size, bounds)
    _check(sources, grid, existing)
    written: list[Acquisition] = []
    try:
        for source in sources:
            written.append(_write(project, source, grid))
        _judge(written, guesses, existing)
        with project.edit(f"Import {len(written)} date{'s' * (len(written) > 1)} into {name}"):
            record = existing.record if existing else SegmentRecord(project.store.next_id(SegmentRecord), name, grid)
            project.store.put(record, *(replace(acquisition, segment=record.id) for acquisition in written))
    except BaseException:
        for acquisition in written:
            project.rasters.remove(acquisition.file)
        raise
    return project.segment(name)


def remove_date(segment: Segment, date: datetime.date) -> None:
    """Drop an acquisition. Dots and labels stay."""
    with segment.project.edit(f"Remove {date} from {segment.name}"):
        if segment.dates == [date]:
            raise InputError(f"{date} is the only date of {segment.name}.", "Import another before removing it.")
        segment.project.store.delete(segment.acquisition(date))


def choose_tasselled_cap(segment: Segment, name: str | None) -> None:
    """Use the named set of coefficients, or with None the default."""
    possible = caps_for(segment.bands)
    if name is not None and name not in possible:
        remedy = f"Choose from {', '.join(possible)}." if possible else "Import imagery with a red band."
        raise InputError(f"The tasselled cap {name} does not fit the bands of {segment.name}.", remedy)
    with segment.project.edit(f"Choose the tasselled cap of {segment.name}"):
        segment.project.store.put(replace(segment.record, cap=name))


def rename_segment(segment: Segment, name: str) -> None:
    project, name = segment.project, tidy_name(name)
    with project.edit(f"Rename {segment.name}"):
        if not name or project.find_segment(name) not in (None, segment):
            raise InputError(f"A segment cannot be called {name!r}.", "Give a name that no other segment has.")
        project.store.put(replace(segment.record, name=name))


def _new_grid(guesses: Sequence[Guess], pixel_size: float | None, bounds: Bounds | None) -> Grid:
    """The grid of the first of the finest files, cut to `bounds`."""
    grids = list(dict.fromkeys(guess.raster.grid for guess in guesses))
    sizes = [math.prod(grid.metres_per_pixel or (math.inf,)) for grid in grids]
    grid = next(grid for grid, size in zip(grids, sizes, strict=True) if not size > 1.2 * min(sizes))
    if pixel_size is not None and not 0 < pixel_size < 100_000:
        raise InputError(f"A pixel cannot be {pixel_size} metres wide.", "Give its size in metres, such as 30.")
    if grid.crs is None:
        grid = replace(grid, pixel_size=pixel_size)
        if pixel_size is None:
            notify("The imagery has no coordinate system and no stated pixel size, so estimates are proportions only.")
    elif pixel_size is not None:
        notify("The imagery is georeferenced, so areas come from that and not from the stated pixel size.")
    return grid if bounds is None else grid.cut(_window_of(bounds, grid, guesses[0].raster.path))


def _window_of(bounds: Bounds, grid: Grid, path: Path) -> Window:
    west, south, east, north = bounds
    if not (west < east and south < north and np.isfinite(bounds).all()):
        raise InputError(f"The bounds {west} {south} {east} {north} hold no area.", "Give west, south, east, north.")
    could_be_degrees = grid.crs and max(abs(west), abs(east)) <= 180 and max(abs(south), abs(north)) <= 90
    for crs in (grid.crs, *([LONGITUDE_LATITUDE] if could_be_degrees else [])):
        box = Grid(1, 1, (east - west, 0, west, 0, south - north, north), crs)
        if not (window := footprint(box, grid).within(grid.whole)).is_empty:
            return window
    xs, ys = grid.to_map(*grid.outline())
    extent = " ".join(f"{edge:.10g}" for edge in (xs.min(), ys.min(), xs.max(), ys.max()))
    raise InputError(f"The bounds miss {path.name}.", f"Give degrees, or coordinates within {extent}.")


def _check(sources: Sequence[Source], grid: Grid, existing: Segment | None) -> None:
    dates = {source.date for source in sources}
    kept = [it.bands for it in (existing.acquisitions if existing else ()) if it.date not in dates]
    first = sources[0].rasters[0].path.name
    for what, count, limit, remedy in (
        ("pixels", grid.height * grid.width, MOST_PIXELS, "Cut a smaller segment (--bounds)."),
        ("dates", len(dates) + len(kept), MOST_DATES, "Import one season at a time."),
        (
            "bands",
            max(len(source.bands) for source in sources),
            MOST_BANDS,
            "Leave some out by naming them - (--bands).",
        ),
    ):
        if count > limit:
            raise InputError(f"With {first} the segment would have {count:,} {what}; the limit is {limit:,}.", remedy)
    if not shared_bands([*kept, *([band.name for band in source.bands] for source in sources)]):
        raise InputError(f"With {first}, no band would be common to all dates.", "Correct the bands' names (--bands).")
    for source in sources:
        for raster in (*source.rasters, *filter(None, [source.mask])):
            check_alignable(raster, grid)


def _write(project: Project, source: Source, grid: Grid) -> Acquisition:
    clear = 0

    def blocks() -> Iterator[tuple[Window, Floats, Bytes]]:
        nonlocal clear
        for window in tracked(grid.whole.blocks(1024), f"Importing {source.date}"):
            values, quality = source.read(grid, window)
            clear += int(np.count_nonzero(quality == Quality.CLEAR.value))
            yield window, values, quality

    # Short integers are kept as they are: exact, and half the size.
    dtype = np.result_type(*(raster.dtype for raster in source.rasters))
    encodings = [Encoding(band.name, band.scale, band.offset) for band in source.bands]
    file = project.rasters.write_image(grid, encodings, dtype if dtype.itemsize <= 2 else np.float32, blocks())
    bands, names = tuple(it.name for it in source.bands), tuple(it.path.name for it in source.rasters)
    return Acquisition(0, source.date, source.sensor, bands, clear / (grid.height * grid.width), file, names)


def _judge(written: Sequence[Acquisition], guesses: Sequence[Guess], existing: Segment | None) -> None:
    """Say what the user may not expect of the new acquisitions."""
    if existing is None and not any(acquisition.usable for acquisition in written):
        raise InputError(
            f"No pixel of {guesses[0].raster.path.name}{' or the other files' * (len(guesses) > 1)} is usable.",
            "Choose imagery, or bounds, with clear ground in them.",
        )
    if unusable := [str(acquisition.date) for acquisition in written if not acquisition.usable]:
        dates = ", ".join(unusable) if len(unusable) < 4 else f"{len(unusable)} of the {len(written)} dates"
        notify(f"No pixel is clear on {dates}.")
    if existing and (replaced := [str(it.date) for it in written if it.date in existing.dates]):
        notify(f"The earlier imagery of {', '.join(replaced)} was replaced. Undo brings it back.")
    if any(guess.scale == COUNT and guess.sensor != "mss" for guess in guesses):
        notify(f"The values look like raw 8-bit counts. Each is taken as {COUNT} reflectance, which is only rough.")
