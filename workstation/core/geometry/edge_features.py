"""What a season shows of a border at each pixel: steps, faint lines, and how far they run straight."""

from dataclasses import dataclass, replace

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.geometry.network import Network
from workstation.core.parallel import in_parallel

_DARKEST = 4.0  # counts added before the logarithm, so that noise in shadows and water is no edge
_USUAL_TEXTURE = 0.02  # of the logarithm
_SAMPLED_ROWS = 64
_DIRECTIONS = 12
_REACHES = (3, 8)  # pixels to either side over which a straight border is followed
_BESIDE = 2.0  # pixels from a border to the ground that it is compared with
_FLOOR = 0.2  # textures
_CONTEXT = 10  # pixels: no feature looks farther
_STRIP = 128  # rows
_THIN_STRIP = 32


@dataclass(frozen=True)
class Contrasts:
    """The local contrasts of a season. Each band of each date is a logarithm, measured in its own texture."""

    season: Floats  # (dates, bands, rows, cols) in counts, NaN where not clear
    textures: Floats  # (dates, bands)
    seen: Booleans  # (rows, cols): clear on some date
    squares: Floats  # (7, rows, cols): the means of what `field_kernels.add_contrasts` sums
    usual: Floats  # (rows, cols): the gradient of a usual date
    greatest: Floats  # (rows, cols): the gradient of the date on which it is steepest

    @classmethod
    def of(cls, season: Floats) -> "Contrasts":
        """Measure a `season` (dates, bands, rows, cols) in counts, which is NaN where it is not clear."""
        from workstation.core.geometry import field_kernels

        shape = season.shape[2:]
        textures = np.array(list(in_parallel(lambda date: list(map(_texture, date)), list(season))), np.float32)
        squares = np.zeros((7, *shape), np.float32)
        counts = np.zeros((3, *shape), np.float32)

        def add_strip(top: int) -> None:
            rows = np.arange(top - 1, min(top + _THIN_STRIP, shape[0]) + 1).clip(0, shape[0] - 1)
            for date, own_textures in zip(season, textures, strict=True):
                field_kernels.add_contrasts(_in_textures(date.take(rows, axis=1), own_textures), top, squares, counts)

        list(in_parallel(add_strip, range(0, shape[0], _THIN_STRIP)))
        clear = np.maximum(counts[0], 1)
        squares /= clear
        return cls(season, textures, counts[0] > 0, squares, (counts[1] / clear) ** 2, counts[2])

    def basin_sums(self, basins: Integers, purity: Floats, count: int) -> tuple[Floats, Floats]:
        """The sums (count, channels) of clear values by `purity`, and of `purity`, over `basins` (rows, cols)."""
        from workstation.core.geometry.field_kernels import add_to_basins

        def of_date(date: int) -> Floats:
            sums = np.zeros((count, 2, self.season.shape[1]), np.float32)
            for top in range(0, len(basins), _THIN_STRIP):
                rows = slice(top, top + _THIN_STRIP)
                bands = _in_textures(self.season[date, :, rows], self.textures[date])
                add_to_basins(bands.reshape(len(bands), -1), basins[rows].ravel(), purity[rows].ravel(), sums)
            return sums

        sums = np.empty((2, count, *self.textures.shape), np.float32)
        for date, found in enumerate(in_parallel(of_date, range(len(self.season)))):
            sums[:, :, date] = found.swapaxes(0, 1)
        return sums[0].reshape(count, -1), sums[1].reshape(count, -1)

    def edge_odds(self, network: Network) -> Floats:
        """The output (rows, cols) of the edge `network`, made in strips that stay in the processor's cache."""

        def of_strip(top: int) -> Floats:
            rows = slice(max(top - _CONTEXT, 0), top + _STRIP + _CONTEXT)
            strip = replace(self, squares=self.squares[:, rows], usual=self.usual[rows], greatest=self.greatest[rows])
            features = strip.features()[:, top - rows.start :][:, :_STRIP]
            return network(features.reshape(len(features), -1)).reshape(features.shape[1:])

        return np.vstack(list(in_parallel(of_strip, range(0, len(self.seen), _STRIP))))

    @property
    def steps(self) -> Floats:
        """The contrast (2, rows, cols) across the crack to the left of each pixel and above it, as in `Edges`."""
        steps: Floats = np.sqrt(self.squares[4:6])
        steps[:, ~self.seen] = steps[0, :, 0] = steps[1, 0] = np.nan
        steps[0, :, 1:][~self.seen[:, :-1]] = steps[1, 1:][~self.seen[:-1]] = np.nan
        return steps

    def features(self) -> Floats:
        """What the edge network reads (features, rows, cols). None depends on which way a border runs."""
        xx, yy, xy, line, left, above, curvature = self.squares
        cracks = left + above
        cracks[:, :-1] += left[:, 1:]
        cracks[:-1] += above[1:]
        gradient = _level(xx + yy)
        fine = [gradient, _level(cracks / 4), _level(line), _level(curvature)]
        return np.array(
            [
                *fine,
                *(_blurred(feature, 3) for feature in fine),
                _level(self.usual**2),
                _level(self.greatest**2),
                np.sqrt((xx - yy) ** 2 + 4 * xy**2) / (xx + yy + _FLOOR**2),
                _blurred(gradient, 7),
                _blurred(gradient, 21),
                _blurred(fine[2], 11),
                *self._straight_runs(),
            ],
            np.float32,
        )

    def _straight_runs(self) -> list[Floats]:
        """For each reach, the contrast along the best straight line through a pixel, and its lead over its sides."""
        from workstation.core.geometry.field_kernels import mean_along

        xx, yy, xy, line, _, _, curvature = self.squares
        lines = (line + curvature) / 4
        margin = max(_REACHES)
        best = np.full((len(_REACHES), 2, *xx.shape), -np.inf, np.float32)
        for angle in np.linspace(0, np.pi, _DIRECTIONS, endpoint=False):
            down = float(np.sin(angle))
            across = float(np.cos(angle))
            contrast = np.pad(_level(down**2 * xx + across**2 * yy - 2 * down * across * xy + lines), margin, "edge")
            beside = np.outer([-_BESIDE, _BESIDE], [across, -down]).round().astype(int)
            for reach, (strongest, lead) in zip(_REACHES, best, strict=True):
                offsets = np.outer(np.arange(-reach, reach + 1), [down, across]).round().astype(int)
                run = mean_along(contrast, offsets, margin)
                np.maximum(strongest, run, out=strongest)
                np.maximum(lead, run - mean_along(np.pad(run, margin, "edge"), beside, margin), out=lead)
        return list(best.reshape(-1, *xx.shape))


def _in_textures(bands: Floats, textures: Floats) -> Floats:
    """The logarithms of `bands` (bands, rows, cols), over their `textures` (bands,)."""
    logarithms = _logarithms(bands)
    logarithms *= 1 / textures[:, None, None]
    return logarithms


def _logarithms(counts: Floats) -> Floats:
    lifted: Floats = np.add(counts, _DARKEST, dtype=np.float32, order="C")
    np.maximum(lifted, _DARKEST, out=lifted)
    np.log(lifted, out=lifted)
    return lifted


def _texture(band: Floats) -> float:
    """The contrast between ordinary neighbours. Equal ones, as in an enlarged image, do not count."""
    steps = np.abs(np.diff(_logarithms(band[:: max(1, len(band) // _SAMPLED_ROWS)])))
    steps = steps[steps > 0]
    # Small fields inflate the measure and large ones deflate it, so it is only half trusted.
    return float(np.sqrt(np.median(steps) * _USUAL_TEXTURE)) if steps.size > band.shape[1] else _USUAL_TEXTURE


def _level(squared: Floats) -> Floats:
    level: Floats = np.log(squared + np.float32(_FLOOR**2)) / 2
    return level


def _blurred(image: Floats, width: int) -> Floats:
    blurred: Floats = scipy.ndimage.uniform_filter(image, width)
    return blurred
