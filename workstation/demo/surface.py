"""The reflectance of the simulated ground on any date, without haze, cloud or noise."""

from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import ArrayLike

from workstation.core.arrays import Floats, Integers
from workstation.demo.covers import BANDS, COVERS, SOIL, STRAW, Spectrum
from workstation.demo.landscape import SHAPE, Fragments
from workstation.demo.phenology import GRASS, day_of_year
from workstation.demo.survey import Patch
from workstation.demo.texture import mottle

# How fast leaves hide the ground, by band. They pass much of the near infrared, so it is the last to saturate.
EXTINCTION = np.array([0.95, 0.85, 0.95, 0.45, 0.60, 0.80], dtype=np.float32)[:, None]
_UNEVEN_DAYS = 5  # how far a part of a field may run ahead of the rest, or behind
_OWN_VARIANCE = 0.1


class Surface:
    """A segment's ground with its chance properties drawn: each field's timing and vigour, each spot's soil.

    Its arrays hold a value for each fragment, with bands first where there are bands.
    """

    def __init__(self, rng: np.random.Generator, patches: Sequence[Patch], fragments: Fragments, delay: float) -> None:
        """`delay` is the number of days by which the whole segment's season runs late."""
        self._rng = rng
        self._fragments = fragments
        self._covers = covers = [COVERS[patch.cover] for patch in patches]
        self._cover_names = np.array([patch.cover for patch in patches])
        self._sown_with = _first_sown_alike(patches)
        self._delays = delay + self._normal() * [cover.delay_spread for cover in covers]

        relief = self._mottle(size=11, smoothness=1.7)
        tilled = self._by_patch([cover.tilled for cover in covers])
        streaks = tilled * self._streaks()

        # Crops thin out on dry knolls, and drown in spots where rain stands.
        thinning = 0.7 * relief + 0.6 * self._mottle(size=4, smoothness=1.0) + 0.3 * streaks
        drowned = tilled * np.clip(self._mottle(size=7, smoothness=2.2) - 2.2, 0, None)
        self._vigour = self._by_patch(np.exp(0.17 * self._normal() + [0.25 * patch.irrigated for patch in patches]))
        self._vigour *= np.exp(-self._by_patch([cover.patchiness for cover in covers]) * thinning - 3 * drowned)

        # Soils change within a field, some of them sharply. On the lighter ones a crop is thinner, and ripens sooner.
        light_soil = tilled * (np.tanh(4 * self._mottle(size=22, smoothness=2.4) - 2) + 0.4) / 2
        self._vigour *= np.exp(-0.3 * light_soil)
        self._earliness = np.clip(0.5 + 0.5 * light_soil + 0.15 * relief, 0, 1)

        # Weeds thrive in damp hollows, and show once the crop around them has ripened.
        self._weediness = tilled * self._chance(0.6) * 0.16 * np.clip(-relief - 0.6, 0, None) ** 1.5

        # Hollows hold dark, moist soil, and some farmers leave much of last year's straw lying on it.
        ground = self._spectra([cover.ground for cover in covers], spread=0.09)
        is_soil = self._by_patch([cover.ground == SOIL for cover in covers])
        ground *= np.exp(is_soil * (0.10 * relief + 0.14 * light_soil + 0.018 * streaks))
        ground *= np.exp(is_soil * 0.10 * self._mottle(size=120, smoothness=2.0))
        residue = tilled * self._by_patch(0.8 * rng.beta(1.0, 3.0, len(covers))[self._sown_with])
        self._ground = _blend(ground, np.array(STRAW, dtype=np.float32)[:, None], residue)
        dead = self._spectra([cover.dead for cover in covers], spread=0.07)
        self._dead = dead * np.exp(0.05 * relief + 0.02 * streaks)
        self._leaf = self._spectra([cover.leaf for cover in covers], spread=0.045) * np.exp(-0.025 * thinning)

    def reflectance(self, when: date) -> Floats:
        """An image (bands, rows, columns), by Beer's law: the more leaf, the less shows of what lies under it."""
        day = day_of_year(when)
        leaf_area, dead_share = _blend(
            self._by_patch(self._growth(day - _UNEVEN_DAYS)),
            self._by_patch(self._growth(day + _UNEVEN_DAYS)),
            self._earliness,
        )

        # Showers, spraying and tillage keep any field from following its calendar exactly.
        leaf_area *= self._vigour * self._chance(0.08)
        leaf_area += self._weediness * GRASS.on(day)[0]
        background = _blend(self._ground, self._dead, dead_share) * self._chance(0.05)
        spectra = _blend(self._leaf, background, np.exp(-EXTINCTION * leaf_area))
        return np.stack([self._fragments.mix(band) for band in spectra])

    def _growth(self, day: int) -> Floats:
        """Leaf area and dead share (2, patches), with each patch as far through its calendar as its delay allows."""
        growth = np.empty((2, len(self._covers)), dtype=np.float32)
        for name, cover in COVERS.items():
            members = self._cover_names == name
            growth[:, members] = cover.calendar.on(day - self._delays[members])
        return growth

    def _by_patch(self, values: ArrayLike) -> Floats:
        return np.asarray(values, dtype=np.float32).take(self._fragments.patch, axis=-1)

    def _mottle(self, size: float, smoothness: float = 1.5) -> Floats:
        return mottle(self._rng, SHAPE, size, smoothness).take(self._fragments.pixel)

    def _chance(self, spread: float) -> Floats:
        """A factor near 1 for each patch."""
        return self._by_patch(np.exp(spread * self._normal()))

    def _normal(self) -> Floats:
        """A standard normal value for each patch. Those of patches that were sown alike differ only a little."""
        shared, own = self._rng.standard_normal((2, len(self._covers)))
        return np.asarray(np.sqrt(1 - _OWN_VARIANCE) * shared[self._sown_with] + np.sqrt(_OWN_VARIANCE) * own)

    def _spectra(self, typical: Sequence[Spectrum], spread: float) -> Floats:
        """Each patch's own version of its typical spectrum, which differs in brightness and less so in colour."""
        colour = np.exp([0.03 * self._normal() for _ in BANDS])
        return self._by_patch(np.transpose(typical) * colour) * self._chance(spread)

    def _streaks(self) -> Floats:
        """The lines that machinery leaves, along the rows in some patches and along the columns in others."""
        count = len(self._covers)
        patch = self._fragments.patch
        row, column = np.divmod(self._fragments.pixel, SHAPE[1])
        across = np.where(self._rng.random(count)[patch] < 0.5, row, column)
        return self._rng.standard_normal((count, max(SHAPE)), dtype=np.float32)[patch, across]


def _first_sown_alike(patches: Sequence[Patch]) -> Integers:
    """For each patch, the index of the first with its farm and cover, or else its own."""
    firsts: dict[tuple[int, str], int] = {}
    return np.array(
        [
            index if patch.farm is None else firsts.setdefault((patch.farm, patch.cover), index)
            for index, patch in enumerate(patches)
        ]
    )


def _blend(first: Floats, second: Floats, share_of_second: Floats) -> Floats:
    return first + (second - first) * share_of_second
