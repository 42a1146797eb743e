"""Terrain-corrected Sentinel-1 as ASF HyP3, OPERA and Planetary Computer name it, with its masks and side files."""

import datetime
import re
from collections.abc import Sequence
from dataclasses import dataclass, fields
from pathlib import Path, PurePath

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.progress import notify
from workstation.formats.products import rasters_in_archive
from workstation.formats.rasters.aligned import read_aligned
from workstation.formats.rasters.dates import date_in
from workstation.formats.rasters.files import RasterFile, open_rasters, open_sealed

# The second of HyP3's six letters gives the units. The last four digits are hexadecimal, and may well spell "DB".
_HYP3 = re.compile(r"S1[A-D]_[A-Z0-9]{2}_\d{8}T\d{6}_[A-Z]{3}_RTC\d+_[A-Z]_[gs](?P<units>[pad])[a-z]{4}_[0-9A-F]{4}")
_HYP3_UNITS = {"p": "power", "a": "amplitude", "d": "db"}
_OPERA = re.compile(r"OPERA_L2_RTC-S1(?P<static>-STATIC)?_(?P<burst>T\d{3}-\d{6}-IW\d)(?:_.*?_v\d+(?:\.\d+)*)?")
_PLANETARY_FILE = re.compile(r"(?:iw|ew)-[vh]{2}\.rtc", re.IGNORECASE)
_SCENE_FOLDER = re.compile(r"S1[A-D]_.*\d{8}T\d{6}.*|\d{4}[-_]?\d\d[-_]?\d\d", re.IGNORECASE)
_FOLDERS_TO_THE_SCENE = 3
_POLARISATION = re.compile(r"(?<![A-Z])[VH]{2}(?![A-Z])", re.IGNORECASE)
_SIDE_LAYER = re.compile(
    r"(?<![a-z])(?:ls_map|layover\w*|inc_map|(?:local_)?inc(?:idence)?_angle|angle|(?:data)?mask|dem|(?:scattering_)?area"
    r"|rgb|browse|number_of_looks|rtc_anf\w*|(?:rendered_)?preview|thumbnail|quick-look)(?![a-z])",
    re.IGNORECASE,
)
_LAYOVER_MAP = re.compile(r"(?<![a-z])ls_map(?![a-z])", re.IGNORECASE)
_MASK = re.compile(r"(?<![a-z])mask(?![a-z])", re.IGNORECASE)
# HyP3 has 0 for not tested, 1 for tested, and higher bits for layover and shadow. OPERA has 0 for valid, 1 for
# shadow, 2 for layover, 3 for both and 255 for invalid.
_HYP3_HIGHEST_VALID_CODE = 1
_OPERA_HIGHEST_VALID_CODE = 0


@dataclass(frozen=True)
class LayoverMask:
    """The layer `index` of `raster`, in which codes above `highest_valid_code` mark layover or shadow."""

    raster: RasterFile
    index: int
    highest_valid_code: int

    def applied_to(self, raster: RasterFile) -> RasterFile:
        """The radar `raster` without data where this mask marks it, so that such pixels enter no average."""
        return _MaskedRadar(**{field.name: getattr(raster, field.name) for field in fields(RasterFile)}, layover=self)


@dataclass(frozen=True, kw_only=True)
class _MaskedRadar(RasterFile):
    layover: LayoverMask

    def read(self, indexes: list[int], window: Window, *, measurements: bool = True) -> Floats:
        values = super().read(indexes, window, measurements=measurements)
        mask = self.layover
        codes = read_aligned(mask.raster.with_valid([255]), [mask.index], self.grid, window, measurements=False)
        return np.where(codes > mask.highest_valid_code, np.float32(np.nan), values)


def product_in(name: str) -> str | None:
    """The name of the HyP3 or OPERA product that a file's `name` holds."""
    match = _HYP3.search(name) or _OPERA.search(name)
    return match[0] if match else None


def is_product_metadata(path: Path) -> bool:
    """Whether `path` is OPERA's HDF5 file, which has the name of a raster and no backscatter."""
    return path.suffix.lower() == ".h5" and bool(_OPERA.fullmatch(path.stem))


def is_side_file(raster: RasterFile) -> bool:
    """Whether the raster is a mask, a preview or a layer of geometry that came with a provider's radar."""
    if _POLARISATION.search(raster.name) or any(_POLARISATION.search(layer.description) for layer in raster.layers):
        return bool(product_in(raster.name)) and raster.dtype == "uint8" and bool(_SIDE_LAYER.search(raster.name))
    is_in_scene = any(folder.upper().startswith("S1") for folder in _scene_folders(raster))
    return bool(product_in(raster.name)) or (is_in_scene and is_named_as_side_layer(raster.name))


def is_named_as_side_layer(name: str) -> bool:
    return bool(_SIDE_LAYER.search(name))


def without_polarisation(name: str) -> str:
    return _POLARISATION.sub("", name).strip("._- ")


def without_side_layer(name: str) -> str:
    """What a side file's name shares with those of its radar files, once these are `without_polarisation`."""
    last = list(_SIDE_LAYER.finditer(name))[-1]
    return without_polarisation(name[: last.start()] + name[last.end() :])


def provider_units(raster: RasterFile) -> str | None:
    """The key of `UNITS` in which the provider delivers this file; None if it is of no provider that is known."""
    hyp3 = _HYP3.search(raster.name)
    if hyp3:
        return _HYP3_UNITS[hyp3["units"]]
    is_planetary = _PLANETARY_FILE.search(raster.name) or any(name.endswith("_rtc") for name in _scene_folders(raster))
    return "power" if is_planetary or _OPERA.search(raster.name) else None


def folder_date(raster: RasterFile) -> datetime.date | None:
    """The date of a folder that is named as a scene or as a date. Planetary Computer's files have none of their own."""
    return next(filter(None, map(date_in, _scene_folders(raster))), None)


def layover_mask(
    raster: RasterFile, index: int, date: datetime.date, side_files: Sequence[RasterFile]
) -> LayoverMask | None:
    """The mask for the layer `index` of `raster`: within it, among `side_files`, or beside it.

    A layer that is only called "mask" counts only if it is OPERA's, since other providers use other codes.
    """
    scene = product_in(raster.name) or without_polarisation(raster.name)
    is_opera = "OPERA" in raster.name.upper()
    mask_name = _MASK if is_opera else _LAYOVER_MAP
    highest = _OPERA_HIGHEST_VALID_CODE if is_opera else _HYP3_HIGHEST_VALID_CODE
    names = [layer.description for layer in raster.layers]
    within = [number for number, name in enumerate(names) if mask_name.search(name)]
    turn = names[:index].count(names[index])
    dated = [number for number in within if date_in(names[number]) == date]
    if dated or turn < len(within):
        return LayoverMask(raster, dated[0] if dated else within[turn], highest)
    masks = [side for side in side_files if mask_name.search(side.name)]
    own = [mask for mask in masks if (product_in(mask.name) or without_side_layer(mask.name)) == scene]
    own.sort(key=lambda mask: PurePath(mask.location).parent != PurePath(raster.location).parent)
    for mask in own or _mask_beside(raster, "mask" if is_opera else "ls_map") or _static_masks(raster, masks):
        if len(mask.layers) in (1, len(raster.layers)):
            return LayoverMask(mask, index if len(mask.layers) > 1 else 0, highest)
    return None


def _scene_folders(raster: RasterFile) -> list[str]:
    parts = PurePath(raster.location).parts[-1 - _FOLDERS_TO_THE_SCENE : -1]
    return [name for name in reversed(parts) if _SCENE_FOLDER.fullmatch(name)]


def _mask_beside(raster: RasterFile, layer: str) -> list[RasterFile]:
    """The mask that lies beside a file, or in its archive, though it was not chosen."""
    if raster.cube:
        return []
    stem = _POLARISATION.sub(layer, raster.name)
    try:
        if raster.sealed:
            members = [member for member in rasters_in_archive(raster.path) if PurePath(member).stem == stem]
            return [open_sealed(member, raster.path) for member in members]
        path = raster.path.with_stem(stem)
        return open_rasters(path) if path != raster.path and path.is_file() else []
    except InputError as error:
        notify(f"The radar keeps its layover and shadow, since its mask was left out. {error.cause}")
        return []


def _static_masks(raster: RasterFile, masks: Sequence[RasterFile]) -> list[RasterFile]:
    """OPERA also has one mask for all the dates of a burst."""
    own = _OPERA.search(raster.name)
    named = [(mask, _OPERA.search(mask.name)) for mask in masks]
    return [mask for mask, name in named if own and name and name["static"] and name["burst"] == own["burst"]]
