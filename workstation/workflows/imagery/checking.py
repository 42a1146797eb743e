"""What an import refuses, leaves out, or warns of."""

from collections import defaultdict
from collections.abc import Sequence

from workstation.core.errors import InputError
from workstation.core.geometry import Grid
from workstation.core.imagery import COUNT
from workstation.core.imagery.plausibility import doubt_about
from workstation.core.options import Advice, Option
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.rasters.aligned import check_alignable
from workstation.formats.scenes.scene import Source
from workstation.store.records import Acquisition
from workstation.workflows.project.project import Project
from workstation.workflows.project.segment import Segment, shared_bands

MOST_PIXELS = 500_000_000
MOST_DATES = 1000
MOST_BANDS = 64
_DOUBTED_PIXELS = 5000
_LONGEST_SEASON_DAYS = 550


def sources_showing(sources: Sequence[Source], grid: Grid, *, is_cut: bool) -> list[Source]:
    """The dates that show some of `grid`. A stray product is only left out, but a stray file is kept for its error."""
    shown = [source.on(grid) for source in sources]
    strays = [source for source, seen in zip(sources, shown, strict=True) if not seen.scenes]
    if len(strays) == len(sources) or not (is_cut or all(stray.scenes[0].product for stray in strays)):
        return strays
    missed = [source.date for source in shown if not source.scenes]
    if missed:
        notify(f"Left out, since they do not overlap the segment: {some_of(missed, 3)}.")
    return [source for source in shown if source.scenes]


def check_limits(sources: Sequence[Source], grid: Grid, existing: Segment | None) -> None:
    dates = {source.date for source in sources}
    earlier = existing.acquisitions if existing else ()
    kept = [acquisition.bands for acquisition in earlier if acquisition.date not in dates]
    first = sources[0].rasters[0].path.name
    band_count = max(len(source.bands) for source in sources)
    for what, count, limit, remedy in (
        ("pixels", grid.height * grid.width, MOST_PIXELS, Advice("Cut a smaller segment.", [Option.BOUNDS])),
        ("dates", len(dates) + len(kept), MOST_DATES, "Import one season at a time."),
        ("bands", band_count, MOST_BANDS, Advice("Leave some out by naming them skip.", [Option.BANDS])),
    ):
        if count > limit:
            raise InputError(f"With {first} the segment would have {count:,} {what}; the limit is {limit:,}.", remedy)
    if not shared_bands([*kept, *([band.name for band in source.bands] for source in sources)]):
        raise InputError(
            f"With {first}, no band would be common to all dates.", "Correct the bands' names.", [Option.BANDS]
        )


def check_all_alignable(sources: Sequence[Source], grid: Grid) -> None:
    for source in sources:
        for raster in (*source.rasters, *(scene.mask.raster for scene in source.scenes if scene.mask)):
            check_alignable(raster, grid)


def report_doubts(project: Project, written: Sequence[Acquisition], grid: Grid) -> None:
    doubted = defaultdict(list)
    for acquisition in written:
        doubt = doubt_about(project.rasters.read_image(acquisition.file, grid.whole.thinned(_DOUBTED_PIXELS)))
        if doubt:
            doubted[doubt].append(acquisition.date)
    for doubt, dates in doubted.items():
        notify(f"The imagery of {some_of(dates, 3)} {doubt}", doubt.options)


def judge_acquisitions(written: Sequence[Acquisition], sources: Sequence[Source], existing: Segment | None) -> None:
    """Say what the user may not expect of the new acquisitions."""
    if existing is None and not any(acquisition.usable for acquisition in written):
        others = " or the other files" if len(sources) > 1 else ""
        cause = f"No pixel of {sources[0].rasters[0].path.name}{others} is usable."
        raise InputError(cause, "Choose imagery, or bounds, with clear ground in them.")
    unusable = [str(acquisition.date) for acquisition in written if not acquisition.usable]
    if unusable:
        dates = ", ".join(unusable) if len(unusable) < 4 else f"{len(unusable)} of the {len(written)} dates"
        notify(f"No pixel is clear on {dates}.")
    replaced = [str(acquisition.date) for acquisition in written if existing and acquisition.date in existing.dates]
    if replaced:
        notify(f"The earlier imagery of {', '.join(replaced)} was replaced. Undo brings it back.")
    if (written[-1].date - written[0].date).days > _LONGEST_SEASON_DAYS:
        span = f"The dates run from {written[0].date} to {written[-1].date}."
        notify(f"{span} A segment is best one season.", [Option.SEASON])
    _report_mixed_levels(written, existing)
    scenes = [scene for source in sources for scene in source.scenes]
    if any(scene.bands[0].scale == COUNT and scene.sensor != "mss" for scene in scenes):
        notify(f"The values look like raw 8-bit counts. Each is taken as {COUNT} reflectance, which is only rough.")
    joined = [source.date for source in sources if _has_rival_files(source)]
    if joined:
        notify(
            f"Several files show the same ground on {some_of(joined, 3)}. Each pixel is from the first that is clear."
        )


def _has_rival_files(source: Source) -> bool:
    grids = {scene.bands[0].raster.location: scene.grid for scene in source.scenes if not scene.product}
    return len(set(grids.values())) < len(grids)


def _report_mixed_levels(written: Sequence[Acquisition], existing: Segment | None) -> None:
    earlier = existing.acquisitions if existing else ()
    levels = {acquisition.date: acquisition.at_surface for acquisition in (*earlier, *written)}
    uncorrected = sorted(date for date, at_surface in levels.items() if at_surface is False)
    if uncorrected and any(levels.values()) and any(new.at_surface is not None for new in written):
        notify(
            f"The reflectance of {some_of(uncorrected, 3)} is at the top of the atmosphere, and that of other dates at "
            "the surface. The air will look like a change in the crops, so it is best to use one kind."
        )
