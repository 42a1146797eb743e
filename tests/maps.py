"""Simulated scans of a painted map, with the truth about each pixel."""

import warnings
from dataclasses import dataclass

import numpy as np
import rasterio
import scipy

from workstation.core.geometry import Window
from workstation.core.geometry.colour_map import Swatch
from workstation.core.geometry.shapes import burn

# The last five are dark and close together, which the LARS report expected to be the difficulty.
_PAINTS = (
    "e6194b 3cb44b ffe119 4363d8 f58231 911eb4 46d0e0 f032e6 bcf60c fabebe 008080 d6beff 9a6324 aaffc3 "
    "5a2828 46322d 28325a 284632 3c2850"
)
PAINTS = np.reshape(list(bytes.fromhex(_PAINTS)), (-1, 3))
PAPER, INK = (245, 242, 232), (18, 18, 20)


@dataclass
class PaintedMap:
    picture: np.ndarray
    truth: np.ndarray  # the index of each pixel's area, or -1 on the paper
    samples: list  # one in each area

    def share_right(self, outlines):
        """Of all pixels of the areas, lines included: those in the polygon that holds their own area's sample."""
        found = burn(outlines, Window(0, 0, *self.truth.shape))
        expected = np.array([found[sample.row, sample.col] for sample in self.samples])
        owned = (expected >= 0) & (np.bincount(expected + 1)[expected + 1] == 1)
        return ((found == expected[self.truth]) & owned[self.truth])[self.truth >= 0].mean()


def painted_map(seed, shape=(450, 600), *, noise=8, light=0, halftone=0, line=3, margin=0, paints=PAINTS, ink=INK):
    """Winding areas with lines, lettering and specks. `light` is the share of the light lost in the dimmest corner."""
    random, size = np.random.default_rng(seed), np.array(shape)
    cells = random.permutation(20)[: len(paints)]
    centres = (np.column_stack(np.divmod(cells, 5)) + random.uniform(0.25, 0.75, (len(paints), 2))) / (4, 5)
    down, across = np.indices(shape) / size[:, None, None]
    phases = random.uniform(0, 7, 2)
    bent = np.stack([down + 0.02 * np.sin(17 * across + phases[0]), across + 0.02 * np.sin(13 * down + phases[1])], -1)
    truth = scipy.spatial.KDTree(centres).query(bent)[1]
    if margin:
        truth = np.pad(truth[margin:-margin, margin:-margin], margin, constant_values=-1)
    picture = np.vstack([paints, PAPER]).astype(np.float32)[truth]
    borders = scipy.ndimage.maximum_filter(truth, 3) != scipy.ndimage.minimum_filter(truth, 3)
    depth = scipy.ndimage.distance_transform_edt(~np.pad(borders, 1, constant_values=True))[1:-1, 1:-1]
    middles = scipy.ndimage.maximum_position(depth, truth + 1, np.arange(len(paints)) + 1)
    if halftone:
        picture += (halftone * np.sin(down * shape[0] * 1.6) * np.sin(across * shape[1] * 1.6))[..., None]
    if line:
        cover = (line / 2 - scipy.ndimage.distance_transform_edt(~borders)).clip(0, 1)[..., None]
        picture += cover * (np.array(ink) - picture)
    for row, col in middles:
        letters = picture[row + 7 : row + 18, col - 12 : col + 12]
        letters[:, [0, 1, 7, 8, 14, 15]] = letters[[0, 1, 9, 10], :9] = letters[[9, 10], 14:] = ink
    for row, col in random.integers(size - 3, size=(60, 2)):
        picture[row : row + 3, col : col + 3] = random.integers(256, size=3)
    picture = scipy.ndimage.gaussian_filter(picture, 0.8, axes=(0, 1))
    picture *= 1 - light * (((down - 0.2) ** 2 + (across - 0.1) ** 2) / 1.45)[..., None]
    picture += random.normal(0, noise, picture.shape)
    samples = [Swatch(int(row), int(col), f"stand {index + 1}") for index, (row, col) in enumerate(middles)]
    return PaintedMap(picture.clip(0, 255).round().astype(np.uint8), truth, samples)


def write_picture(path, picture, **options):
    height, width, _ = picture.shape
    with (
        warnings.catch_warnings(action="ignore", category=rasterio.errors.NotGeoreferencedWarning),
        rasterio.open(path, "w", height=height, width=width, count=3, dtype="uint8", **options) as file,
    ):
        file.write(np.moveaxis(picture, 2, 0))
    return path


def write_samples(path, samples):
    path.write_text(
        "row,col,class\n" + "".join(f"{sample.row},{sample.col},{sample.name}\n" for sample in samples),
        encoding="utf-8",
    )
    return path
