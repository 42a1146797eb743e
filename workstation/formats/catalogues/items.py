"""What a STAC item says of itself, in our terms."""

import datetime
import math
from dataclasses import dataclass
from typing import Any
from urllib.parse import urljoin

from workstation.core.imagery.image import SPECTRAL_ROLES
from workstation.formats.addresses import is_web_address
from workstation.formats.catalogues.sources import Collection
from workstation.formats.products.sentinel2 import FIRST_BASELINE_WITH_OFFSET
from workstation.formats.rasters.class_maps import MapClass
from workstation.formats.rasters.masks import kind_in, preference
from workstation.formats.sensors import GENERIC, sensors

Json = dict[str, Any]

_ROLES_OF_COMMON_NAMES = {"nir08": "nir2", "swir16": "swir1", "swir22": "swir2"}
_TILE_NAMES = ("grid:code", "s2:mgrs_tile", "landsat:wrs_path", "landsat:wrs_row")
_PROCESSING_TIMES = ("s2:generation_time", "processing:datetime", "created", "updated")


@dataclass(frozen=True)
class Asset:
    """A band's file. Its value is `scale` times what is stored, plus `offset`. A `scale` of None is the file's own."""

    role: str
    address: str
    scale: float | None = None
    offset: float = 0.0
    fill: float | None = None


@dataclass(frozen=True)
class Item:
    """One tile of one pass. The role of its `mask` is the kind of mask.

    A later processing has a higher `baseline`, or else a later time at which it was `processed`.
    """

    id: str
    collection: str
    time: datetime.datetime
    tile: str
    sensor: str
    bands: tuple[Asset, ...]
    mask: Asset | None
    baseline: float
    processed: str
    sun_elevation: float | None
    is_offset_in_doubt: bool
    classes: tuple[MapClass, ...]

    @property
    def scout(self) -> Asset:
        """The file that is read first, to learn what the item shows."""
        return self.mask or self.bands[0]


def read_item(stac: Json, name: str, collection: Collection) -> Item | None:
    """The item of the collection called `name`, or None if it is of a kind that the collection leaves out.

    Raises ValueError if it is malformed, or has none of the bands.
    """
    try:
        if any(stac["properties"].get(key) != value for key, value in collection.only.items()):
            return None
        return _item(stac, name, collection)
    except (KeyError, TypeError, AttributeError, IndexError, OverflowError) as error:
        raise ValueError("it is malformed") from error


def _item(stac: Json, name: str, collection: Collection) -> Item:
    properties = stac["properties"]
    assets = stac["assets"]
    keys = _band_keys(assets, collection)
    if not keys:
        raise ValueError("it has no band that is known")
    baseline = _number(properties.get("s2:processing_baseline") or properties.get("processing:version"))
    bands = []
    is_in_doubt = False
    for role, key in keys.items():
        stated = _stated(assets[key])
        offset, is_doubtful = _offset(_number(stated.get("offset")), properties, baseline, collection)
        is_in_doubt |= is_doubtful
        fill = _number(stated.get("nodata"))
        scale = _number(stated.get("scale")) or collection.scale
        bands.append(Asset(role, _address(stac, key), scale, offset, collection.fill if fill is None else fill))
    time = datetime.datetime.fromisoformat(properties.get("datetime") or properties["start_datetime"])
    return Item(
        str(stac["id"]),
        name,
        time.astimezone(datetime.UTC) if time.tzinfo else time.replace(tzinfo=datetime.UTC),
        " ".join(str(properties[key]) for key in _TILE_NAMES if key in properties) or str(stac.get("bbox")),
        collection.sensor or _sensor(properties),
        tuple(bands),
        _mask(stac, collection),
        baseline or 0,
        next((str(properties[key]) for key in _PROCESSING_TIMES if properties.get(key)), ""),
        _sun_elevation(properties),
        is_in_doubt,
        _classes(assets[next(iter(keys.values()))]),
    )


def _band_keys(assets: Json, collection: Collection) -> dict[str, str]:
    """The key of each role's asset."""
    if collection.bands:
        present = {role: [key for key in keys if key in assets] for role, keys in collection.bands.items()}
        return {role: keys[0] for role, keys in present.items() if keys}
    found: dict[str, str] = {}
    for key, asset in sorted(assets.items(), key=lambda entry: _number(entry[1].get("gsd")) or math.inf):
        bands = asset.get("eo:bands") or asset.get("bands") or [asset]
        name = bands[0].get("common_name") or bands[0].get("eo:common_name") or key
        role = _ROLES_OF_COMMON_NAMES.get(name, name)
        if len(bands) == 1 and role in SPECTRAL_ROLES and "tiff" in asset.get("type", "tiff"):
            found.setdefault(role, key)
    if "nir" not in found and "nir2" in found:
        found["nir"] = found.pop("nir2")
    return found


def _stated(asset: Json) -> Json:
    """The scale, offset and nodata, from where either version of STAC puts them."""
    band = (asset.get("raster:bands") or asset.get("bands") or [{}])[0]
    return {key.removeprefix("raster:"): value for key, value in (asset | band).items()}


def _offset(
    stated: float | None, properties: Json, baseline: float | None, collection: Collection
) -> tuple[float, bool]:
    """The offset, and whether the pixels may have lost it already."""
    flag = collection.offset_removed_flag
    is_early = baseline is not None and baseline < FIRST_BASELINE_WITH_OFFSET
    if flag and (is_early or properties.get(flag) is True):
        return 0, False
    if stated is not None:
        return stated, bool(flag and stated)
    if collection.baseline_offset is None:
        return collection.offset, False
    return (0, False) if is_early else (collection.baseline_offset, baseline is None or flag in properties)


def _mask(stac: Json, collection: Collection) -> Asset | None:
    kinds = collection.masks or {key: kind for key in stac["assets"] if (kind := kind_in(key))}
    keys = sorted((key for key in kinds if key in stac["assets"]), key=lambda key: (preference(kinds[key]), len(key)))
    return Asset(kinds[keys[0]], _address(stac, keys[0])) if keys else None


def _address(stac: Json, key: str) -> str:
    """The asset's address on the web, if it has one. Any other is refused when it is read."""
    asset = stac["assets"][key]
    own = next((link["href"] for link in stac.get("links", ()) if link.get("rel") == "self"), "")
    addresses = [asset["href"], *(other.get("href", "") for other in asset.get("alternate", {}).values())]
    if not asset["href"].startswith("/"):
        addresses.append(urljoin(own, asset["href"]))
    return str(next(filter(is_web_address, addresses), asset["href"]))


def _sensor(properties: Json) -> str:
    platform = str(properties.get("platform", ""))
    return next((name for name, sensor in sensors().items() if sensor.is_named_in(platform)), GENERIC)


def _sun_elevation(properties: Json) -> float | None:
    zenith = _number(properties.get("s2:mean_solar_zenith"))
    return _number(properties.get("view:sun_elevation")) if zenith is None else 90 - zenith


def _classes(asset: Json) -> tuple[MapClass, ...]:
    classes = []
    for entry in asset.get("classification:classes") or _stated(asset).get("classification:classes", ()):
        name = entry.get("title") or entry.get("description") or entry.get("name") or entry["value"]
        colour = entry.get("color_hint") or entry.get("color-hint") or ""
        classes.append(MapClass(int(entry["value"]), str(name), str(colour)))
    return tuple(classes)


def _number(value: Any) -> float | None:
    try:
        return float(value) if math.isfinite(float(value)) else None
    except (TypeError, ValueError):
        return None
