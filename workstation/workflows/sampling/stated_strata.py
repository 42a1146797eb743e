"""The strata of a sample that was drawn elsewhere: the own map's classes, a raster, or a table of their sizes."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from workstation.core.arrays import Floats, Integers
from workstation.core.errors import InputError
from workstation.core.legend import name_key
from workstation.core.options import Option
from workstation.core.progress import notify
from workstation.core.words import counted, some_of
from workstation.formats.rasters.aligned import check_alignable
from workstation.formats.rasters.files import RASTER_SUFFIXES, open_rasters
from workstation.formats.tables import Row, read_table
from workstation.store.rasters import Points
from workstation.workflows.labels.draws import FIRST_GROUP, OPEN, OUTSIDE, present_codes
from workstation.workflows.own_map.reading import read_map
from workstation.workflows.own_map.state import mapped_at, own_map_of, stratum_names
from workstation.workflows.project.segment import Segment

STRATUM_COLUMN = ("strata", "stratum id", "stratum code")
_SIZE_COLUMN = ("pixels", "area", "hectares", "ha", "count", "weight", "share", "n h", "nh", "stratum size")
_LEAST_AGREEMENT = 0.95


@dataclass(frozen=True, eq=False)
class StatedStrata:
    """Each dot's stratum (dots,) and that stratum's share of the frame, and the draw's raster (rows, cols)."""

    strata: Integers
    shares: Floats
    codes: Integers


def stated_strata(segment: Segment, rows: Sequence[Row], points: Points, file: Path | None, lost: int) -> StatedStrata:
    """The strata of the dots in `rows`, at `points`. `lost` is how many more of the sample lie outside the segment."""
    if file and file.suffix.lower() not in RASTER_SUFFIXES:
        if lost:
            cause = (
                f"The sizes in {file.name} are of all the ground that was sampled, but {counted(lost, 'dot')} miss it."
            )
            raise InputError(cause, "Give the strata as a raster, or check the coordinates.", [Option.STRATA])
        return _from_sizes(segment, rows, file)
    if file:
        raster = open_rasters(file)[0]
        check_alignable(raster, segment.grid)
        found = read_map(raster, segment.grid)
        names = [*(entry.name for entry in found.classes), ""]
        return _from_raster(segment, rows, points, found.indexes.clip(max=len(found.classes)), names, file.name)
    own_map = own_map_of(segment)
    if own_map is None:
        remedy = "Load the map that it was drawn from, or give its strata."
        raise InputError(
            f"A stratified sample needs its strata, and {segment.name} has no map.", remedy, [Option.STRATA]
        )
    indexes = mapped_at(segment, segment.grid.whole)
    return _from_raster(segment, rows, points, indexes, stratum_names(segment), own_map.source)


def _from_raster(
    segment: Segment, rows: Sequence[Row], points: Points, indexes: Integers, names: list[str], source: str
) -> StatedStrata:
    """The last of the `names` is that of the ground without a class. Unless it has dots, it was not in the frame."""
    strata = _as_the_table_says(rows, indexes[points].astype(int), source)
    count = len(names)
    codes = present_codes(segment, count)
    if count - 1 not in strata:
        codes[indexes == count - 1] = OUTSIDE
    areas = segment.areas(np.where(codes == OUTSIDE, count, indexes), count + 1)[:-1]
    is_open = codes == OPEN
    codes[is_open] = indexes[is_open].astype(codes.dtype) + FIRST_GROUP
    empty = [name for stratum, name in enumerate(names) if areas[stratum] and stratum not in strata]
    if empty:
        notify(f"No dot lies in these strata of {source}: {some_of(empty)}. Check that the sample was drawn from it.")
    return StatedStrata(strata, areas[strata] / max(areas.sum(), 1e-12), codes)


def _as_the_table_says(rows: Sequence[Row], found: Integers, source: str) -> Integers:
    """A table may name its strata in any way. A few of its dots may have slipped over an edge of the raster's."""
    stated = [_stratum_key(row) for row in rows]
    if not all(stated):
        return found
    pairs = Counter(zip(stated, found.tolist(), strict=True))
    usual = {name: stratum for (name, stratum), _ in reversed(pairs.most_common())}
    strata = np.array([usual[name] for name in stated])
    if len(set(usual.values())) < len(usual) or np.mean(strata == found) < _LEAST_AGREEMENT:
        remedy = "Give the raster of its strata, or a table of their sizes."
        raise InputError(f"The sample's strata are not the classes of {source}.", remedy, [Option.STRATA])
    if (strata != found).any():
        slipped = counted(int((strata != found).sum()), "dot")
        notify(f"For {slipped}, {source} shows another stratum than the table, whose word was taken.")
    return strata


def _from_sizes(segment: Segment, rows: Sequence[Row], file: Path) -> StatedStrata:
    sizes: dict[str, float] = {}
    columns = {"stratum": (*STRATUM_COLUMN, "code", "class"), "size": _SIZE_COLUMN}
    for row in read_table(file, columns, [("stratum", "size")]).rows:
        if _stratum_key(row) in sizes or not 0 <= row.number("size") < np.inf:
            raise row.error(f"The stratum {row.text('stratum')} has no one size.", "List each once, with its area.")
        sizes[_stratum_key(row)] = row.number("size")
    for row in rows:
        if not sizes.get(_stratum_key(row)):
            cause = f"{file.name} gives no size for this dot's stratum, {row.text('stratum')!r}."
            raise row.error(cause, "Give the sample a column called stratum, and list each stratum's size.")
    stated = [_stratum_key(row) for row in rows]
    empty = [name for name, size in sizes.items() if size and name not in stated]
    if empty:
        raise InputError(f"No dot lies in these strata of {file.name}: {some_of(empty)}.", "Join each to another.")
    numbers = {name: number for number, name in enumerate(sizes)}
    shares = np.array([sizes[name] for name in stated]) / sum(sizes.values())
    return StatedStrata(np.array([numbers[name] for name in stated]), shares, present_codes(segment))


def _stratum_key(row: Row) -> str:
    return name_key(row.text("stratum")).removesuffix(".0")
