"""The providers' namings in `resources/providers.toml`, and what they say of a scene."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import PurePath

import cattrs

from workstation.formats.assets import shipped_toml
from workstation.formats.rasters.files import RasterFile
from workstation.formats.sensors import sensors

_SENSOR_TAGS = ("sensor", "sensor_id", "spacecraft_id", "spacecraft_name", "satellite", "platform")
_PRODUCT_TAG = re.compile(r"baseline|add_offset|offset_applied|product_(id|uri)|^id$", re.IGNORECASE)
# From a SAFE's band to the SAFE.
_MOST_FOLDERS = 5
_TELLING_FOLDERS = 2


@dataclass(frozen=True)
class Packing:
    """Reflectance is `scale` times the stored value, plus `offset`."""

    title: str
    scale: float
    offset: float = 0.0
    sensors: tuple[str, ...] = ()
    rarity: float = 0.0


@dataclass(frozen=True)
class Provider:
    title: str
    names: str
    sensor: str | None = None
    numbering: str | None = None
    layouts: tuple[str, ...] = ()
    packings: tuple[str, ...] = ()
    weight: float = 5.0
    needs: str | None = None
    at_surface: bool | None = None


@dataclass(frozen=True)
class _ProviderFile:
    side_files: str
    inner_folders: str
    packings: dict[str, Packing]
    providers: tuple[Provider, ...]


@dataclass(frozen=True)
class Origin:
    """The texts that may tell where the layer `index` of a raster comes from."""

    raster: RasterFile
    index: int

    @cached_property
    def providers(self) -> list[Provider]:
        """Those that are named, the most trusted first."""
        location = PurePath(self.raster.location)
        texts = [
            " ".join(f"{key}={value}" for key, value in self._tags.items() if _PRODUCT_TAG.search(key)),
            self.raster.layers[self.index].description,
            location.name,
            *(folder + location.suffix for folder in folders_of(self.raster) if _is_product_name(folder)),
        ]
        return [provider for text in texts for provider in _providers_in(text)]

    def stating(self, fact: Callable[[Provider], object]) -> Provider | None:
        """The most trusted provider that states a fact."""
        return next((provider for provider in self.providers if fact(provider) not in (None, ())), None)

    @cached_property
    def sensor(self) -> tuple[str, str] | None:
        """The sensor that is named, and where."""
        provider = self.stating(lambda provider: provider.sensor)
        if provider and provider.sensor:
            return provider.sensor, f"named as {provider.title}"
        places = {
            "the tags": " ".join(self._tags.get(key, "") for key in _SENSOR_TAGS),
            "the layers' names": self.raster.layers[self.index].description,
            "the file's name": self.raster.name,
        }
        named = ((_sensor_in(text), place) for place, text in places.items())
        return next(((sensor, f"named in {place}") for sensor, place in named if sensor), None)

    @property
    def folder_sensor(self) -> str | None:
        """The sensor in a folder's name, which may be a coincidence: s2 may be a second segment."""
        return next(filter(None, map(_sensor_in, folders_of(self.raster)[:_TELLING_FOLDERS])), None)

    @cached_property
    def _tags(self) -> dict[str, str]:
        return {key.lower(): value for key, value in (self.raster.tags | self.raster.layers[self.index].tags).items()}


def packings() -> dict[str, Packing]:
    return _catalogue().packings


def is_side_name(name: str) -> bool:
    """Whether a file is named as a preview, a mask of no known kind, or another layer that is no imagery."""
    return bool(re.search(rf"(?<![A-Z0-9])(?:{_catalogue().side_files})(?![A-Z0-9])", name.upper(), re.VERBOSE))


def is_inner_folder(name: str) -> bool:
    return bool(re.fullmatch(_catalogue().inner_folders, name.upper()))


def folders_of(raster: RasterFile) -> Sequence[str]:
    """The names of the folders and the archive around a raster, nearest first, without those inside a scene."""
    parents = PurePath(raster.location).parents[:_MOST_FOLDERS]
    return [folder.name for folder in parents if not is_inner_folder(folder.name)]


def _is_product_name(folder: str) -> bool:
    """A folder speaks for its files only if it is named as one product, and so holds a date."""
    return bool(re.search(r"\d{7}", folder))


def _providers_in(text: str) -> list[Provider]:
    return [provider for provider in _catalogue().providers if re.search(provider.names, text, re.IGNORECASE)]


def _sensor_in(text: str) -> str | None:
    return next((name for name, sensor in sensors().items() if sensor.is_named_in(text)), None)


@cache
def _catalogue() -> _ProviderFile:
    return cattrs.structure(shipped_toml("providers.toml"), _ProviderFile)
