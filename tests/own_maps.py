"""Maps of known quality, and the published examples as files."""

import numpy as np
import scipy
from affine import Affine

from tests.scenes import write_raster

OLOFSSON_CLASSES = ("deforestation", "forest gain", "stable forest", "stable non-forest")
OLOFSSON_PIXELS = (200_000, 150_000, 3_200_000, 6_450_000)
OLOFSSON_DOTS = ((66, 0, 5, 4), (0, 55, 8, 12), (1, 0, 153, 11), (2, 1, 9, 313))
STEHMAN_PIXELS = (40_000, 30_000, 20_000, 10_000)
STEHMAN_MAP = "AAAAAAABBB ABBBBBBBBB BBCCCCCCBB DDDDDDDDDD"
STEHMAN_REFERENCE = "AAAAACBABC ABBBBBAABB CCCCCDDBBA DDDDDDDCCB"
ALBERS = Affine(30, 0, 0, 0, -30, 2_000_000)


def wrong_in_patches(truth, classes, seed, wrong=0.1, side=12):
    """`truth` (rows, cols), with another class on patches about `side` pixels wide that make up the share `wrong`."""
    random = np.random.default_rng(seed)
    noise = scipy.ndimage.gaussian_filter(random.normal(size=truth.shape), side / 2.5)
    patches, count = scipy.ndimage.label(noise > np.quantile(noise, 1 - wrong))
    steps = np.concatenate([[0], random.integers(1, classes, count)])
    return np.where(truth < 0, truth, (truth + steps[patches]) % classes)


def write_olofsson(folder):
    """Olofsson et al. (2014): map.tif on an equal-area grid, legend.csv, and sample.csv with codes for labels."""
    codes = np.repeat(np.arange(1, 5, dtype=np.uint8), OLOFSSON_PIXELS).reshape(2500, 4000)
    write_raster(folder / "map.tif", codes[None], "EPSG:5070", ALBERS, compress="deflate")
    legend = [f"{code},{name}" for code, name in enumerate(OLOFSSON_CLASSES, start=1)]
    (folder / "legend.csv").write_text("\n".join(["code,class", *legend]))
    random = np.random.default_rng(0)
    lines = ["x,y,label"]
    for start, size, counts in zip(np.cumsum([0, *OLOFSSON_PIXELS]), OLOFSSON_PIXELS, OLOFSSON_DOTS, strict=False):
        rows, cols = np.divmod(start + random.choice(size, sum(counts), replace=False), 4000)
        labels = np.repeat([1, 2, 3, 4], counts)
        lines += [
            f"{30 * col + 15},{1_999_985 - 30 * row},{label}"
            for row, col, label in zip(rows, cols, labels, strict=True)
        ]
    (folder / "sample.csv").write_text("\n".join(lines))


def write_stehman(folder):
    """Stehman (2014): map.tif, legend.csv, sample.csv, and the strata both as strata.tif and as sizes.csv."""
    strata = np.repeat(np.arange(1, 5, dtype=np.uint8), STEHMAN_PIXELS).reshape(100, 1000)
    codes = np.empty(strata.shape, np.uint8)
    lines = ["x,y,stratum,label"]
    for stratum, (mapped, labels) in enumerate(
        zip(STEHMAN_MAP.split(), STEHMAN_REFERENCE.split(), strict=True), start=1
    ):
        rows = np.flatnonzero(strata[:, 0] == stratum)
        codes[rows] = np.repeat(["ABCD".index(name) + 1 for name in mapped], 100)
        lines += [f"{3000 * dot + 1515},{1_999_985 - 30 * rows[dot]},{stratum},{labels[dot]}" for dot in range(10)]
    write_raster(folder / "map.tif", codes[None], "EPSG:5070", ALBERS)
    write_raster(folder / "strata.tif", strata[None], "EPSG:5070", ALBERS)
    (folder / "legend.csv").write_text("code,class\n1,A\n2,B\n3,C\n4,D")
    sizes = [f"{stratum},{size}" for stratum, size in enumerate(STEHMAN_PIXELS, start=1)]
    (folder / "sizes.csv").write_text("\n".join(["stratum,pixels", *sizes]))
    (folder / "sample.csv").write_text("\n".join(lines))
