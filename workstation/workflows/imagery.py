"""Bringing imagery into a segment."""

import datetime
import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Grid, Window
from workstation.core.imagery import COUNT, Image, Quality, product_1
from workstation.core.imagery.composites import false_colour_bands, with_opacity
from workstation.core.imagery.plausibility import doubt_about
from workstation.core.imagery.radar import POLARISATIONS
from workstation.core.legend import tidy_name
from workstation.core.progress import notify, tracked
from workstation.formats.rasters.aligned import check_alignable
from workstation.formats.rasters.files import files_held_open
from workstation.formats.rasters.finding import find_rasters
from workstation.formats.rasters.guess import Guess, Hints, guess_rasters
from workstation.formats.rasters.radar import RadarBand, is_radar, radar_bands
from workstation.formats.rasters.sources import Source, sources_of
from workstation.formats.sensors import caps_for
from workstation.formats.tables import parse_date
from workstation.store.rasters import Encoding
from workstation.store.records import Acquisition, Designation, Field, SegmentRecord
from workstation.workflows.framing import Area, Bounds, frame, with_pixel_size
from workstation.workflows.layers.adding import add_radar, no_segment_for
from workstation.workflows.project import AnyPath, Project
from workstation.workflows.segment import Segment, shared_bands

MOST_PIXELS = 500_000_000
MOST_DATES = 1000
MOST_BANDS = 64
_PREVIEW_PIXELS, _DATES_PREVIEWED, _CLEAR_ENOUGH = 160_000, 4, 0.5
_DOUBTED_PIXELS = 5000
_LONGEST_SEASON_DAYS = 550


@dataclass(frozen=True)
class Cut:
    """Which part of the imagery to take. The area and the pixel size apply to a new segment."""

    area: Area | None = None
    season: tuple[datetime.date, ...] = ()
    pixel_size: float | None = None

    @classmethod
    def of(
        cls,
        bounds: Bounds | None = None,
        polygon: AnyPath | None = None,
        season: Iterable[datetime.date | str] | None = None,
        pixel_size: float | None = None,
    ) -> "Cut":
        if bounds and polygon:
            raise InputError("Both bounds and a polygon are given.", "Cut the segment by one of them.")
        area = Area.from_file(Path(polygon)) if polygon else Area.within(bounds) if bounds else None
        return cls(area, as_dates(season or ()), pixel_size)

    def sources_of(self, guesses: Sequence[Guess]) -> list[Source]:
        sources = sources_of(guesses)
        if kept := [it for it in sources if not self.season or self.season[0] <= it.date <= self.season[-1]]:
            return kept
        cause = f"No date of the imagery lies from {self.season[0]} to {self.season[-1]}."
        raise InputError(cause, f"Its dates run from {sources[0].date} to {sources[-1].date}.")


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
    polygon: AnyPath | None = None,
    season: tuple[datetime.date | str, datetime.date | str] | None = None,
) -> Segment:
    """Import products, images, archives or folders of them, into a new segment or onto the grid of an existing one.

    What is not stated is guessed from metadata, names and values. `bounds` (west, south, east, north) cuts a new
    segment, in the imagery's coordinates or in degrees; or a `polygon` file does, and what lies outside it is DU.
    `season` gives the first and last date to take. `pixel_size` is in metres, for imagery without a CRS.
    Radar among the sources joins the segment as a layer.
    """
    hints = Hints(sensor, tuple(bands), as_dates(dates), scale, offset)
    paths = [sources] if isinstance(sources, str | PathLike) else sources
    cut = Cut.of(bounds, polygon, season, pixel_size)
    return import_found(project, *find_imagery(paths, hints), segment, cut)


def as_dates(dates: Iterable[datetime.date | str]) -> tuple[datetime.date, ...]:
    return tuple(parse_date(date) if isinstance(date, str) else date for date in dates)


def guess_imagery(sources: Iterable[AnyPath], hints: Hints) -> list[Guess]:
    return guess_rasters(find_rasters(map(Path, sources)), hints)


def find_imagery(sources: Iterable[AnyPath], hints: Hints) -> tuple[list[Guess], list[RadarBand]]:
    """The optical images, and the radar. The hints describe the radar only where there is nothing else."""
    rasters = find_rasters(map(Path, sources))
    is_stated = any(band.upper() in POLARISATIONS for band in hints.bands)
    radar = [raster for raster in rasters if is_stated or (is_radar(raster) and not hints.bands)]
    if optical := [raster for raster in rasters if raster not in radar]:
        return guess_rasters(optical, hints), radar_bands(radar)
    return [], radar_bands(radar, hints.bands, hints.dates, scale=hints.scale)


def import_found(
    project: Project, guesses: Sequence[Guess], radar: Sequence[RadarBand], name: str | None, cut: Cut
) -> Segment:
    """Radar needs a segment: one that exists, or the one that the `guesses` start."""
    if radar and not guesses and not (project.find_segment(name) if name else project.segments):
        raise no_segment_for(radar[0].raster)
    in_season = [it for it in radar if not cut.season or cut.season[0] <= it.date <= cut.season[-1]]
    if radar and not (guesses or in_season):
        raise InputError(f"No radar date lies from {cut.season[0]} to {cut.season[-1]}.", "Widen the season.")
    segment = project.segment(name) if radar and not guesses else import_guesses(project, guesses, name, cut)
    if in_season:
        add_radar(segment, in_season)
    return segment


def suggest_name(guesses: Sequence[Guess]) -> str:
    """A lone product's or file's name, or else that of the folder of several."""
    first = guesses[0].raster
    if len({guess.title for guess in guesses}) == 1:
        return guesses[0].title if first.told else first.path.stem
    folders = [str(guess.raster.path.resolve().parent) for guess in guesses]
    return Path(os.path.commonpath(folders) if len({Path(it).anchor for it in folders}) == 1 else "").name or first.name


def preview(guesses: Sequence[Guess]) -> tuple[Bytes, Grid]:
    """A small Product 1 (rows, cols, 4) of the clearest of a few dates, and the grid that it shows."""
    sources = sources_of(guesses)
    grid, images = frame(sources), []
    shown = [seen for source in sources if (seen := source.on(grid)).tiles]
    for source in shown[len(shown) // 2 :: max(len(shown) // 8, 1)][:_DATES_PREVIEWED]:
        blank = Image(tuple(band.name for band in source.bands), np.empty(0), np.empty(0, np.uint8))
        wanted = false_colour_bands(blank)
        tiles = tuple(replace(it, bands=tuple(b for b in it.bands if b.name in wanted)) for it in source.tiles)
        values, quality = replace(source, tiles=tiles).read(grid, grid.whole.thinned(_PREVIEW_PIXELS))
        images.append(Image(tuple(band.name for band in tiles[0].bands), values, quality))
        if images[-1].usable.mean() > _CLEAR_ENOUGH:
            break
    image = max(images, key=lambda it: it.usable.mean())
    return with_opacity(product_1(image), image), grid


def import_guesses(project: Project, guesses: Sequence[Guess], name: str | None, cut: Cut | None = None) -> Segment:
    cut = cut or Cut()
    sources = cut.sources_of(guesses)
    name = tidy_name(name or "") or (project.segment().name if project.segments else suggest_name(guesses))
    existing = project.find_segment(name)
    if existing and (cut.area or cut.pixel_size not in (None, existing.grid.pixel_size)):
        notify(f"The segment {name} keeps its grid; bounds and pixel size apply to new segments only.")
    grid = existing.grid if existing else with_pixel_size(frame(sources, cut.area), cut.pixel_size)
    sources = _showing(sources, grid, is_cut=cut.area is not None)
    _check(sources, grid, existing)
    # Cut from its corner, an image without georeferencing looks like another of a smaller size.
    _check_alignable(sources, grid if grid.has_coordinates or existing else frame(sources))
    written: list[Acquisition] = []
    try:
        with files_held_open():
            for source in tracked(sources, "Importing"):
                written.append(_write(project, source, grid))
        _judge(written, guesses, existing)
        _doubt(project, written, grid)
        with project.edit(f"Import {len(written)} date{'s' * (len(written) > 1)} into {name}"):
            record = existing.record if existing else SegmentRecord(project.store.next_id(SegmentRecord), name, grid)
            project.store.put(record, *(replace(acquisition, segment=record.id) for acquisition in written))
            if cut.area and not existing and (outside := cut.area.outside_on(grid)):
                about = {"name": "outside the polygon"}
                project.store.put(Field(record.id, 1, outside.wkb_hex, None, Designation.DU, attributes=about))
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


def _showing(sources: Sequence[Source], grid: Grid, *, is_cut: bool) -> list[Source]:
    """The dates that show some of `grid`. A stray product is only left out, but a stray file is kept for its error."""
    shown = [source.on(grid) for source in sources]
    strays = [source for source, seen in zip(sources, shown, strict=True) if not seen.tiles]
    if len(strays) == len(sources) or not (is_cut or all(it.rasters[0].told for it in strays)):
        return strays
    if missed := [source.date for source in shown if not source.tiles]:
        notify(f"Left out, since they do not overlap the segment: {_some(missed)}.")
    return [source for source in shown if source.tiles]


def _some(dates: Sequence[datetime.date]) -> str:
    return ", ".join(map(str, dates[:3])) + f" and {len(dates) - 3} more" * (len(dates) > 3)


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


def _check_alignable(sources: Sequence[Source], grid: Grid) -> None:
    for source in sources:
        for raster in (*source.rasters, *(tile.mask.raster for tile in source.tiles if tile.mask)):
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
    is_exact = dtype.itemsize <= 2 and source.has_one_scale
    file = project.rasters.write_image(grid, encodings, dtype if is_exact else np.float32, blocks())
    names = dict.fromkeys(it.told.product.name if it.told else it.path.name for it in source.rasters)
    sun = next((it.told.product.sun_elevation for it in source.rasters if it.told), None)
    bands, usable = tuple(it.name for it in source.bands), clear / (grid.height * grid.width)
    return Acquisition(0, source.date, source.tiles[0].sensor, bands, usable, file, tuple(names), sun)


def _doubt(project: Project, written: Sequence[Acquisition], grid: Grid) -> None:
    doubted = defaultdict(list)
    for it in written:
        if doubt := doubt_about(project.rasters.read_image(it.file, grid.whole.thinned(_DOUBTED_PIXELS))):
            doubted[doubt].append(it.date)
    for doubt, dates in doubted.items():
        notify(f"The imagery of {_some(dates)} {doubt}")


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
    if (written[-1].date - written[0].date).days > _LONGEST_SEASON_DAYS:
        notify(f"The dates run from {written[0].date} to {written[-1].date}. A segment is best one season (--season).")
    if any(guess.scale == COUNT and guess.sensor != "mss" for guess in guesses):
        notify(f"The values look like raw 8-bit counts. Each is taken as {COUNT} reflectance, which is only rough.")
