"""Writing the rasters of layers, and filtering their speckle."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.imagery import Quality
from workstation.core.imagery.radar import to_decibels, to_power
from workstation.core.imagery.speckle import lee_filter, speckle_level
from workstation.core.progress import tracked
from workstation.store.layout import Encoding
from workstation.store.records import ExtraLayer
from workstation.workflows.project.segment import Segment

SPECKLE_WIDTHS = (0, 3, 5, 7, 9)
BLOCK_SIDE = 1024
_PATCH_SIDE = 256
_MOST_PATCHES = 9


class LayerWriter:
    def __init__(self, segment: Segment) -> None:
        self._rasters = segment.project.rasters
        self._grid = segment.grid
        self.files: list[str] = []

    def write(self, bands: Sequence[str], read: Callable[[Window], Floats]) -> tuple[str, float]:
        """Store what `read` gives (bands, rows, cols). Returns the file, and the share of pixels with every band."""
        known = 0

        def blocks() -> Iterator[tuple[Window, Floats, Bytes]]:
            nonlocal known
            for window in tracked(self._grid.whole.blocks(BLOCK_SIDE), "Writing a layer"):
                values = read(window)
                has_data = np.isfinite(values).all(axis=0)
                known += int(np.count_nonzero(has_data))
                yield window, values, np.where(has_data, Quality.CLEAR, Quality.NO_DATA).astype(np.uint8)

        self.files.append(self._rasters.write_image(self._grid, list(map(Encoding, bands)), np.float32, blocks()))
        return self.files[-1], known / (self._grid.height * self._grid.width)

    def filtered(self, layer: ExtraLayer, speckle: int) -> ExtraLayer:
        """The radar with a Lee filter of that width, or with 0 none, applied to its original pixels."""
        if not speckle:
            return replace(layer, file=layer.original, speckle=0)
        whole = self._grid.whole
        reach = max(int(speckle * layer.coarseness / 2), 1)

        def power(window: Window) -> Floats:
            return to_power(self._rasters.read_image(layer.original, window).reflectance)

        # One level for the whole date, or neighbouring blocks would be smoothed differently.
        patches = [patch for patch in whole.blocks(_PATCH_SIDE) if self._has_data(layer.original, patch)] or [whole]
        measured = [
            [speckle_level(band, 2 * reach + 1) for band in power(patch)]
            for patch in patches[:: math.ceil(len(patches) / _MOST_PATCHES)]
        ]
        levels = np.median(measured, axis=0).tolist()

        def read(window: Window) -> Floats:
            wide = window.grown(reach).within(whole)
            bands = [lee_filter(band, 2 * reach + 1, level) for band, level in zip(power(wide), levels, strict=True)]
            return to_decibels(np.array(bands)[:, *window.relative_to(wide).slices])

        return replace(layer, file=self.write(layer.bands, read)[0], speckle=speckle)

    def _has_data(self, file: str, window: Window) -> bool:
        return bool((self._rasters.read_codes(file, window) == Quality.CLEAR.value).any())


@contextmanager
def layer_writer(segment: Segment) -> Iterator[LayerWriter]:
    """If the work inside fails or is cancelled, what it wrote is removed."""
    writer = LayerWriter(segment)
    try:
        yield writer
    except BaseException:
        for file in writer.files:
            segment.project.rasters.remove(file)
        raise


def check_speckle(width: int) -> None:
    if width not in SPECKLE_WIDTHS:
        widths = ", ".join(map(str, SPECKLE_WIDTHS[1:]))
        raise InputError(f"A speckle filter cannot be {width} pixels wide.", f"Choose from {widths}, or 0 for none.")
