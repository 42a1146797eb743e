"""A guess, for the user to correct, at what each raster holds."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.errors import InputError
from workstation.core.options import Advice, Option
from workstation.core.progress import tracked
from workstation.core.words import counted
from workstation.formats.rasters import clues
from workstation.formats.rasters.band_guess import SKIPPED, guess_bands, role_of
from workstation.formats.rasters.files import LayerInfo, RasterFile, Told
from workstation.formats.rasters.masks import MASK_KINDS, kind_in
from workstation.formats.rasters.pairing import pair_masks
from workstation.formats.rasters.scale_guess import guess_scale
from workstation.formats.rasters.timeline import dates_beside
from workstation.formats.sensors import GENERIC, sensor_named

Item = TypeVar("Item")
_SAMPLE_PIXELS = 4096


@dataclass(frozen=True)
class Hints:
    """What the user has stated, which overrides every guess."""

    sensor: str | None = None
    bands: tuple[str, ...] = ()
    dates: tuple[datetime.date, ...] = ()
    scale: float | None = None
    offset: float | None = None


@dataclass(frozen=True)
class Guess:
    """A raster's layers are its `bands` for each of its `dates`, or with `by_band` its dates for each band.

    What could not be told is empty or None. Reflectance is `scale` times the stored value, plus `offset`.
    """

    raster: RasterFile
    mask: RasterFile | None
    sensor: str
    bands: tuple[str, ...]
    dates: tuple[datetime.date, ...]
    scale: float | None
    offset: float
    by_band: bool = False

    @property
    def title(self) -> str:
        return self.raster.told.product.name if self.raster.told else self.raster.name

    def question(self) -> InputError | None:
        """What the user still has to say about this file."""
        name, layers = self.raster.name if self.raster.sealed else self.raster.path.name, len(self.raster.layers)
        if not self.bands:
            remedy = Advice(
                "Name the bands of one date in order, such as blue,green,red,nir, or the sensor.",
                [Option.BANDS, Option.SENSOR],
            )
            return InputError(f"The bands of {name}, with its {counted(layers, 'layer')}, cannot be told.", remedy)
        if layers % len(self.bands):
            remedy = Advice("Name every band of one date, with - for one to leave out.", [Option.BANDS])
            return InputError(f"{name} has {layers} layers, which {len(self.bands)} bands do not divide.", remedy)
        wanted = layers // len(self.bands)
        if len(self.dates) != wanted:
            found = f"you gave {counted(len(self.dates), 'date')}" if self.dates else "it names no dates"
            remedy = Advice(
                f"Give {counted(wanted, 'date')} as YYYY-MM-DD, or correct the bands.", [Option.DATES, Option.BANDS]
            )
            held = f"{counted(layers, 'layer')}, read as {counted(len(self.bands), 'band')}"
            return InputError(f"{name} has {held}, but {found}.", remedy)
        if self.scale is None:
            remedy = Advice("Give the factor that turns them into reflectance, such as 0.0001.", [Option.SCALE])
            return InputError(f"The values in {name} are on no scale that is known.", remedy)
        if not (np.isfinite([self.scale, self.offset]).all() and self.scale > 0):
            return InputError(f"{name} cannot have that scale and offset.", "Give numbers, with the scale above 0.")
        return None


def guess_rasters(rasters: Sequence[RasterFile], hints: Hints) -> list[Guess]:
    """A guess for each image among `rasters`; quality masks go with the images that they belong to."""
    if hints.sensor:
        sensor_named(hints.sensor)
    pairs = pair_masks(rasters)
    is_one = len({raster.told.product.name if raster.told else raster.location for raster, _ in pairs}) == 1
    shared = hints if is_one else replace(hints, dates=())
    guesses = [guess_raster(raster, mask, shared) for raster, mask in tracked(pairs, "Looking at the files")]
    return guesses if shared is hints or not hints.dates else _deal_dates(guesses, hints.dates)


def guess_raster(raster: RasterFile, mask: RasterFile | None, hints: Hints) -> Guess:
    if raster.told:
        return _as_told(raster, raster.told, hints)
    sample = raster.read(list(range(len(raster.layers))), raster.grid.whole.thinned(_SAMPLE_PIXELS))
    sample = sample.reshape(len(sample), -1)
    layer_dates = [clues.layer_date(raster, layer) for layer in raster.layers]
    own_dates = _distinct([date for date in layer_dates if date]) if all(layer_dates) else ()
    dates = hints.dates or own_dates or _dates_of_file(raster)
    by_band = len(own_dates) > 1 and layer_dates[0] != layer_dates[1] and len(own_dates) < len(layer_dates)

    sensor = hints.sensor or clues.sensor_of(raster)
    if hints.bands:
        bands = tuple(role_of(name, sensor) for name in hints.bands)
    else:
        sensor, bands = _guess_bands(raster, sensor, sample, len(dates), by_band) or (sensor, ())
    if bands and len(sample) % len(bands) == 0:
        repeat = np.repeat if by_band else np.tile
        sample = sample[
            repeat([it != SKIPPED and it.upper() not in MASK_KINDS for it in bands], len(sample) // len(bands))
        ]
    scale, offset = guess_scale(raster, sensor, sample) if hints.scale is None else (hints.scale, 0.0)
    offset = offset if hints.offset is None else hints.offset
    return Guess(raster, mask, sensor or GENERIC, bands, dates, scale, offset, by_band)


def _as_told(raster: RasterFile, told: Told, hints: Hints) -> Guess:
    """Of a product's bands, stated ones choose which to take."""
    product, band = told.product, told.band
    is_wanted = not hints.bands or band.role in [role_of(name, product.sensor) for name in hints.bands]
    scale, offset = (band.scale, band.offset) if hints.scale is None else (hints.scale, 0.0)
    return Guess(
        raster,
        told.mask,
        hints.sensor or product.sensor,
        (band.role if is_wanted else SKIPPED,),
        hints.dates or (product.date,),
        scale,
        offset if hints.offset is None else hints.offset,
    )


def _dates_of_file(raster: RasterFile) -> tuple[datetime.date, ...]:
    own, listed = tuple(filter(None, [clues.file_date(raster)])), dates_beside(raster)
    return listed if listed and (not own or listed[:1] == own) else own


def _guess_bands(
    raster: RasterFile, sensor: str | None, sample: Floats, date_count: int, by_band: bool
) -> tuple[str, tuple[str, ...]] | None:
    layers = len(raster.layers)
    order = np.arange(layers).reshape(-1, date_count).T.ravel() if by_band else np.arange(layers)
    band_count = layers // date_count if date_count and layers % date_count == 0 else None
    names = [_name_of(raster.layers[index]) for index in order]
    told = [kind_in(name) or clues.role_in(name) or clues.band_number_in(name) for name in names]
    if not any(told) and band_count in (None, 1) and (layers == 1 or clues.role_in(raster.name)):
        names = [raster.name]
    elif any(told):
        names = names[: next(n for n in range(1, layers + 1) if told == told[:n] * (layers // n))]
    clear = sample[order][:, np.isfinite(sample).all(axis=0)]
    found = guess_bands(raster, names, sensor, clear, band_count)
    # The one date in a stack's name may be only its first.
    found = found or (guess_bands(raster, names, sensor, clear, None) if date_count == 1 else None)
    if found and len(found[1]) == len(names):
        return found[0], tuple((kind_in(name) or role).lower() for name, role in zip(names, found[1], strict=True))
    return found


def _name_of(layer: LayerInfo) -> str:
    return (
        layer.description if clues.role_in(layer.description) else clues.role_by_wavelength(layer) or layer.description
    )


def _deal_dates(guesses: list[Guess], dates: tuple[datetime.date, ...]) -> list[Guess]:
    """Share out the stated dates: in turn among the files, or all to each if each file is one band."""
    held = [max(len(guess.raster.layers) // max(len(guess.bands), 1), 1) if guess.bands else 1 for guess in guesses]
    if sum(held) == len(dates):
        ends = np.cumsum(held)
        return [replace(it, dates=dates[end - n : end]) for it, n, end in zip(guesses, held, ends, strict=True)]
    if set(held) == {len(dates)} and all(len(guess.bands) == 1 for guess in guesses):
        return [replace(guess, dates=dates) for guess in guesses]
    raise InputError(
        f"You gave {counted(len(dates), 'date')} for {len(guesses)} files, which hold {sum(held)}.",
        "Give one date for each, in the order of the files.",
    )


def _distinct(items: Sequence[Item]) -> tuple[Item, ...]:
    return tuple(dict.fromkeys(items))
