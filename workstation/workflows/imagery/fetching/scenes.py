"""Downloading the windows of an item's files, and making a scene or radar of them."""

import datetime
from concurrent.futures import Future
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from workstation.core.geometry import Grid
from workstation.formats.catalogues.connection import FetchError
from workstation.formats.catalogues.items import Asset, Item
from workstation.formats.catalogues.remote import RemoteTiff
from workstation.formats.catalogues.sources import Collection
from workstation.formats.output import safe_file_name
from workstation.formats.rasters.files import RasterFile
from workstation.formats.rasters.masks import Mask
from workstation.formats.rasters.radar import RadarBand
from workstation.formats.scenes.known import by_wavelength
from workstation.formats.scenes.scene import Scene, SceneBand
from workstation.workflows.imagery.fetching.downloads import Downloads, awaited
from workstation.workflows.imagery.fetching.offers import Tile
from workstation.workflows.imagery.fetching.places import with_margin

_DARK_ROLES = ("blue", "red")
# Water and shadow can be a little below zero, but never this share of a tile this far below.
_IMPOSSIBLE_REFLECTANCE = -0.02
_LEAST_DARK_SHARE = 0.002
_MOST_JUDGED_PIXELS = 4_000_000


@dataclass(frozen=True)
class TileDownload:
    """The windows of one item's files, on their way."""

    item: Item
    bands: list[Future[RasterFile]]
    mask: Future[RasterFile] | None
    has_lost_offset: Future[bool] | None

    @classmethod
    def start(cls, downloads: Downloads, tile: Tile, grid: Grid) -> "TileDownload":
        item = tile.item

        def save(asset: Asset) -> RasterFile:
            file = tile.scout if asset == item.scout else RemoteTiff(downloads.connection, asset.address)
            window = file.window_for(with_margin(grid))
            if window.is_empty:
                raise FetchError(f"{file.name} does not show the segment.", "Choose another catalogue.")
            raster = file.save(downloads.connection, window, downloads.new_file())
            fills = raster.fills if asset.fill is None else (asset.fill,)
            return replace(raster, path=Path(source_name(item)), fills=fills)

        return cls(
            item,
            [downloads.start(save, band) for band in item.bands],
            downloads.start(save, item.mask) if item.mask else None,
            downloads.start(_has_lost_offset, downloads, item, grid) if item.is_offset_in_doubt else None,
        )

    def scene(self, date: datetime.date, collection: Collection, activity: str) -> Scene:
        item = self.item
        has_lost_offset = self.has_lost_offset and awaited(self.has_lost_offset, activity)
        bands = []
        for asset, future in zip(item.bands, self.bands, strict=True):
            raster = awaited(future, activity)
            scale, offset = _scale_and_offset(asset, raster)
            bands.append(SceneBand(asset.role, raster, 0, scale, 0 if has_lost_offset else offset))
        mask = Mask(item.mask.role, awaited(self.mask, activity), (0,)) if item.mask and self.mask else None
        name = source_name(item)
        return Scene(date, item.sensor, by_wavelength(bands), mask, collection.at_surface, name, item.sun_elevation)

    def radar(self, date: datetime.date, collection: Collection, activity: str) -> list[RadarBand]:
        bands = []
        for asset, future in zip(self.item.bands, self.bands, strict=True):
            raster = awaited(future, activity)
            raster = replace(raster, tags={"units": collection.units})
            bands.append(RadarBand(raster, 0, asset.role, date, *_scale_and_offset(asset, raster), collection.units))
        return bands

    def discard(self) -> None:
        for future in filter(None, (*self.bands, self.mask)):
            if not future.cancel() and future.done() and not future.exception():
                Path(future.result().location).unlink(missing_ok=True)


def source_name(item: Item) -> str:
    return safe_file_name(item.id)


def _scale_and_offset(asset: Asset, raster: RasterFile) -> tuple[float, float]:
    if asset.scale is not None:
        return asset.scale, asset.offset
    layer = raster.layers[0]
    if layer.scale == 1 and np.dtype(raster.dtype).kind != "f":
        cause = f"Neither {raster.path.name} nor its files say how their values become reflectance."
        raise FetchError(cause, "Give the collection's scale in your own list of catalogues.")
    return layer.scale, asset.offset or layer.offset


def _has_lost_offset(downloads: Downloads, item: Item, grid: Grid) -> bool:
    """Whether the offset would make the darkest ground impossibly dark. The whole tile's coarsest overview tells."""
    for asset in [band for band in item.bands if band.role in _DARK_ROLES] or item.bands[:1]:
        file = RemoteTiff(downloads.connection, asset.address)
        level = len(file.levels) - 1
        window = file.grid(level).whole
        if window.height * window.width > _MOST_JUDGED_PIXELS:
            window = file.window_for(grid, level)
        raster = file.save(downloads.connection, window, downloads.new_file(), level=level)
        stored = raster.read([0], raster.grid.whole)
        Path(raster.location).unlink()
        reflectance = stored[stored > 0] * (asset.scale or 1) + asset.offset
        if reflectance.size and np.mean(reflectance < _IMPOSSIBLE_REFLECTANCE) > _LEAST_DARK_SHARE:
            return True
    return False
