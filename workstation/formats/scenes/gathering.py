"""Gathering files into bundles by their names, dates and places."""

import datetime
import math
import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace
from pathlib import Path, PurePath

from workstation.core.errors import InputError
from workstation.core.imagery.image import INDEXES
from workstation.core.progress import notify
from workstation.core.words import some_of
from workstation.formats.rasters.aligned import check_alignable, overlaps
from workstation.formats.rasters.dates import file_date, layer_date
from workstation.formats.rasters.files import RasterFile, open_rasters
from workstation.formats.rasters.masks import Mask, kind_in, preference, without_kind
from workstation.formats.rasters.network import NetworkNeededError
from workstation.formats.scenes.bundles import Bundle, Layer, Row, folder_date
from workstation.formats.scenes.labels import Label, label_in, split_name
from workstation.formats.scenes.layouts import is_photograph, layers_of, rows_in_stack
from workstation.formats.scenes.providers import Origin, is_inner_folder, is_side_name
from workstation.formats.sensors import sensors

_RESOLUTION = re.compile(r"(?<![a-z0-9])(?:r?[1236]0m|r[12])(?![a-z0-9])")
_FEWEST_UNNAMED_BANDS = 4


def gather(rasters: Sequence[RasterFile], *, has_other_imagery: bool = False) -> list[Bundle]:
    """The bundles among `rasters`, in their order, each with its masks. Side files are left out."""
    masks = [raster for raster in rasters if _mask_kind(raster)]
    images = [raster for raster in rasters if not _mask_kind(raster)]
    if not (images or has_other_imagery):
        raise InputError("No image is among the files, only quality masks.", "Add the images that they belong to.")
    stems = Counter(_scene_key(raster) for raster in images)
    files = [layers_of(raster, has_siblings=stems[_scene_key(raster)] > 1) for raster in images]
    groups: dict[Hashable, list[list[Layer]]] = defaultdict(list)
    for layers in _without_side_files(files, has_other_imagery):
        groups[_group_key(layers)].append(layers)
    bundles = _merged([bundle for group in groups.values() for bundle in _bundles_of(group)])
    by_scene = defaultdict(list)
    free = defaultdict(list)
    for mask in masks:
        by_scene[_scene_key(mask)].append(mask)
        # A mask that is named after one image is no other's.
        if _scene_key(mask) not in stems:
            free[_date_of(mask)].append(mask)
    for bundle in bundles:
        raster = bundle.first.raster
        of_its_date = [mask for mask in free[_date_of(raster)] if _may_serve(mask, bundle)]
        bundle.masks = _masks_for(bundle, by_scene[_scene_key(raster)] or of_its_date)
    return bundles


def holds_imagery(path: Path) -> bool:
    """Whether a file is more than a map, a mask or a preview. One that cannot be read counts, to be reported."""
    if is_side_name(path.stem) and not split_name(path.stem)[0] and not path.is_dir():
        return False
    try:
        rasters = open_rasters(path)
    except NetworkNeededError:
        raise
    except InputError:
        return True
    images = [raster for raster in rasters if not (_mask_kind(raster) or is_photograph(raster))]
    return any(len(raster.layers) > 1 or file_date(raster) or layers_of(raster)[0].label for raster in images)


def _mask_kind(raster: RasterFile) -> str | None:
    """A file of several layers is a mask only if it holds no band, and its name or its layers' end as a mask's."""
    if raster.cube:
        kinds = {kind_in(layer.description) for layer in raster.layers}
        return kinds.pop() if len(kinds) == 1 else None
    kind = kind_in(raster.name)
    if kind is None or kind in ("UDM2", "CLASSI"):
        return kind
    if len(raster.layers) == 1:
        return None if label_in(raster.name).is_spectral else kind
    labels = [label_in(layer.description) for layer in raster.layers]
    is_named_so = raster.name.upper().endswith(kind) or all(label.mask for label in labels)
    return kind if is_named_so and not any(label.is_spectral for label in labels) else None


def _without_side_files(files: list[list[Layer]], has_other_imagery: bool) -> list[list[Layer]]:
    def is_imagery(layers: list[Layer]) -> bool:
        raster = layers[0].raster
        if any(layer.label for layer in layers):
            return not (is_photograph(raster) and is_side_name(raster.name))
        is_variable = raster.cube and len({layer.description for layer in raster.layers} - {""}) == 1
        return len(layers) >= _FEWEST_UNNAMED_BANDS and not (is_photograph(raster) or is_variable)

    def is_unclear(layers: list[Layer]) -> bool:
        return not (is_imagery(layers) or is_side_name(layers[0].raster.name))

    imagery = list(filter(is_imagery, files))
    unclear = list(filter(is_unclear, files))
    if not (imagery or has_other_imagery):
        return unclear or files
    names = [layers[0].raster.name for layers in unclear if not layers[0].raster.cube]
    if names:
        notify(f"Left out, since they name no band of the imagery: {some_of(names, 3)}.")
    return imagery


def _scene_key(raster: RasterFile) -> Hashable:
    """The folder and the name, without the band, the mask's kind and the resolution."""
    if raster.cube:
        return raster.path
    folder = PurePath(raster.location).parent
    while is_inner_folder(folder.name) or (label_in(folder.name) and not split_name(folder.name)[1]):
        folder = folder.parent
    name = without_kind(raster.name).lower() if _mask_kind(raster) else split_name(raster.name)[1]
    return folder, *re.findall(r"[^\W_]+", _RESOLUTION.sub("", name))


def _group_key(layers: list[Layer]) -> Hashable:
    """Files of one band each are grouped, and a stack stands alone."""
    raster = layers[0].raster
    is_one_band = len({layer.label for layer in layers}) == 1
    if is_one_band and layers[0].label:
        return "bands", _scene_key(raster)
    if raster.cube and len({layer.description for layer in raster.layers}) == 1:
        return "variables", raster.path, len(layers)
    if len(layers) == 1:
        corner = raster.grid.transform * (0, 0)
        return "unnamed", PurePath(raster.location).parent, _date_of(raster), corner
    return raster.location


def _bundles_of(files: list[list[Layer]]) -> list[Bundle]:
    """One bundle, or several where the scenes of a stack differ in their sensor or their bands."""
    rows = rows_in_stack(files[0]) if len(files) == 1 else _rows_across(files)
    alike: dict[Hashable, list[Row]] = defaultdict(list)
    for row in rows:
        named = Origin(row[0].raster, row[0].index).sensor
        alike[named, tuple(layer.label for layer in row)].append(row)
    return [Bundle(own) for own in alike.values()]


def _rows_across(files: list[list[Layer]]) -> list[Row]:
    """A scene from each file's first layer of a date, another from each file's second, and so on."""
    if files[0][0].label:
        by_size = sorted(files, key=lambda layers: math.prod(layers[0].raster.grid.shape))
        finest = {layers[0].label: layers for layers in by_size}
        files = [finest[label] for label in sorted(finest, key=lambda label: label.order)]
    if not all(layer.date for layers in files for layer in layers):
        files = [[replace(layer, date=None) for layer in layers] for layers in files]
    rows: dict[Hashable, list[Layer]] = defaultdict(list)
    for layers in files:
        seen: Counter[datetime.date | None] = Counter()
        for layer in layers:
            rows[layer.date, seen[layer.date]].append(layer)
            seen[layer.date] += 1
    return [tuple(row) for row in rows.values()]


def _merged(bundles: list[Bundle]) -> list[Bundle]:
    """Join those that hold other bands of the same scenes, such as a stack for each resolution."""
    kept: list[Bundle] = []
    by_dates: dict[Hashable, list[int]] = defaultdict(list)
    for bundle in bundles:
        dates = bundle.dates[0] or PurePath(bundle.first.raster.location).parent
        places = by_dates[dates, len(bundle.rows)]
        place = next((place for place in places if _complement(kept[place], bundle)), None)
        if place is None:
            places.append(len(kept))
            kept.append(bundle)
        else:
            kept[place] = Bundle([own + more for own, more in zip(kept[place].rows, bundle.rows, strict=True)])
    with_bands = [bundle for bundle in kept if not _holds_only_indexes(bundle.labels)]
    if with_bands and len(with_bands) < len(kept):
        names = [bundle.title for bundle in kept if bundle not in with_bands]
        notify(f"Left out, since they hold only an index where the others hold bands: {some_of(names, 3)}.")
    return with_bands or kept


def _holds_only_indexes(labels: Sequence[Label]) -> bool:
    return any(label.role in INDEXES for label in labels) and not any(label.is_spectral for label in labels)


def _complement(one: Bundle, other: Bundle) -> bool:
    own, more = ({label for label in bundle.labels if label and not label.mask} for bundle in (one, other))
    named = {bundle.origin.sensor[0] for bundle in (one, other) if bundle.origin.sensor}
    return bool(own and more) and not own & more and len(named) < 2 and overlaps(one.grid, other.grid)


def _date_of(raster: RasterFile) -> datetime.date | None:
    return file_date(raster) or folder_date(raster)


def _may_serve(mask: RasterFile, bundle: Bundle) -> bool:
    """Whether a mask of the same date can be the bundle's. An undated stack of masks serves the stacks beside it."""
    named = bundle.origin.sensor
    is_of_its_sensor = not named or _mask_kind(mask) in sensors()[named[0]].masks
    return is_of_its_sensor and bool(_date_of(mask) or len(mask.layers) > 1)


def _masks_for(bundle: Bundle, candidates: Sequence[RasterFile]) -> list[tuple[Mask, datetime.date | None]]:
    """The masks in the best and nearest of the files that can be laid on the bundle."""
    grid = bundle.grid
    name = bundle.first.raster.name

    def rank(mask: RasterFile) -> tuple[float, ...]:
        distance = math.dist(mask.grid.transform * (0, 0), grid.transform * (0, 0))
        shared = sum(own == other for own, other in zip(name, mask.name, strict=False))
        size = math.prod(mask.grid.shape)
        return preference(_mask_kind(mask) or ""), mask.grid.crs != grid.crs, distance, -shared, -size

    for raster in sorted(candidates, key=rank):
        try:
            check_alignable(raster, grid)
        except InputError:
            continue
        masks = Mask.all_in(_mask_kind(raster) or "", raster)
        return [(mask, layer_date(raster.layers[mask.layers[0]])) for mask in masks]
    return []
