"""Screening an acquisition for clouds, and correcting it for haze. Both start from the pixels as they were imported."""

import datetime
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Bytes, Floats
from workstation.core.errors import InputError
from workstation.core.geometry import Window
from workstation.core.imagery import Image, Quality
from workstation.core.imagery.extec import Correction, ExtecParameters, extec1
from workstation.core.imagery.screening import ScreeningParameters, screen
from workstation.core.progress import notify, tracked
from workstation.store.rasters import Encoding
from workstation.workflows.imagery import as_dates
from workstation.workflows.segment import Segment

_STRIP_ROWS = 512
_MARGIN = 32


@dataclass(frozen=True)
class Preparation:
    """The settings of each step, or None where it is not wanted."""

    screening: ScreeningParameters | None = None
    extec: ExtecParameters | None = None


@dataclass(frozen=True)
class _Prepared:
    """How a file of imagery was made from the one that was imported."""

    original: str
    original_usable: float
    preparation: Preparation


class Preview:
    """An acquisition before and after a preparation."""

    def __init__(self, segment: Segment, date: datetime.date, preparation: Preparation) -> None:
        self._segment, self._screening = segment, preparation.screening
        self.original = _origin(segment, date).original
        self.scene = self.before(segment.sample)
        self.correction: Correction | None = None
        if preparation.extec:
            try:
                self.correction = extec1(self.after(segment.sample), preparation.extec)
            except InputError as error:
                notify(f"{date} is left uncorrected. {error}")

    def before(self, window: Window) -> Image:
        return self._segment.project.rasters.read_image(self.original, window)

    def after(self, window: Window) -> Image:
        image = self.before(window)
        if self._screening:
            image = replace(image, quality=self._screened(window, image))
        if self.correction:
            gains, offsets = (
                np.array(it, np.float32)[:, None, None] for it in (self.correction.gains, self.correction.offsets)
            )
            image = replace(image, reflectance=image.reflectance * gains + offsets)
        return image

    def _screened(self, window: Window, image: Image) -> Bytes:
        """The tests look at whole lines, and at neighbours."""
        whole = self._segment.grid.whole
        if window.step > 1 or window == whole:
            return screen(image, self._screening, self.scene)
        strip = Window(window.top, 0, window.height, whole.width).grown(_MARGIN).within(whole)
        return screen(self.before(strip), self._screening, self.scene)[window.relative_to(strip).slices]


def preparation_of(segment: Segment, date: datetime.date) -> Preparation:
    return _origin(segment, date).preparation


def prepare(
    segment: Segment,
    dates: Sequence[datetime.date | str] = (),
    *,
    screening: ScreeningParameters | None = None,
    extec: ExtecParameters | None = None,
) -> None:
    """Screen and correct `dates`, by default all. With neither step, they go back to how they were imported."""
    apply_preparations(segment, dict.fromkeys(as_dates(dates) or segment.dates, Preparation(screening, extec)))


def apply_preparations(segment: Segment, wanted: Mapping[datetime.date, Preparation]) -> None:
    project, made = segment.project, []
    for date, preparation in tracked(list(wanted.items()), "Preparing"):
        origin = replace(_origin(segment, date), preparation=preparation)
        file, usable = (
            _write(segment, date, preparation)
            if preparation != Preparation()
            else (origin.original, origin.original_usable)
        )
        made.append((replace(segment.acquisition(date), file=file, usable=usable), origin))
    with project.edit("Screen and correct the imagery"):
        for acquisition, origin in made:
            project.store.put(acquisition)
            project.choose(f"origin of {acquisition.file}", origin, "")


def _origin(segment: Segment, date: datetime.date) -> _Prepared:
    acquisition = segment.acquisition(date)
    stored = segment.project.chosen(f"origin of {acquisition.file}", _Prepared)
    return stored or _Prepared(acquisition.file, acquisition.usable, Preparation())


def _write(segment: Segment, date: datetime.date, preparation: Preparation) -> tuple[str, float]:
    preview, grid, clear = Preview(segment, date, preparation), segment.grid, 0

    def strips() -> Iterator[tuple[Window, Floats, Bytes]]:
        nonlocal clear
        for top in tracked(range(0, grid.height, _STRIP_ROWS), f"Preparing {date}"):
            window = Window(top, 0, _STRIP_ROWS, grid.width).within(grid.whole)
            image = preview.after(window)
            clear += int(np.sum(image.quality == Quality.CLEAR.value))
            yield window, image.reflectance, image.quality

    file = segment.project.rasters.write_image(
        grid, [Encoding(band) for band in segment.acquisition(date).bands], np.float32, strips()
    )
    return file, clear / (grid.height * grid.width)
