"""Small simulated rasters with planted answers, and the way to the real sample data."""

import datetime
import os
from pathlib import Path

import numpy as np
import pytest
import rasterio
from affine import Affine

import workstation as ws

BANDS = ("blue", "green", "red", "nir", "swir1", "swir2")
SOIL = np.array([0.08, 0.11, 0.14, 0.21, 0.30, 0.25])
CANOPY = np.array([0.03, 0.06, 0.035, 0.45, 0.18, 0.08])
WATER = np.array([0.05, 0.06, 0.04, 0.02, 0.01, 0.01])
CLOUD = np.array([0.55, 0.54, 0.55, 0.58, 0.45, 0.35])
DATES = [datetime.date(2024, 5, 10), datetime.date(2024, 6, 25), datetime.date(2024, 8, 15)]
COVER = {"wheat": (0.3, 1.0, 0.0), "corn": (0.0, 0.3, 1.0), "other": (0.5, 0.5, 0.5)}
UTM = Affine(30, 0, 500_000, 0, -30, 5_000_000)


def sample_folder():
    return Path(os.environ.get("WORKSTATION_SAMPLE_DATA") or Path(__file__).parents[2] / "shared" / "data")


def sample_data(name=""):
    folder = sample_folder()
    if not (folder / name).exists():
        pytest.skip(f"the real sample data is not in {folder}; set WORKSTATION_SAMPLE_DATA")
    return folder / name


def mixture(cover):
    """Spectra (bands, ...) between bare soil and full canopy."""
    return np.multiply.outer(SOIL, 1 - np.asarray(cover)) + np.multiply.outer(CANOPY, cover)


def farmland(height=60, width=80, seed=0):
    """Reflectance (dates, bands, rows, cols) of fields of 10 x 10 pixels, and each pixel's index in COVER."""
    random = np.random.default_rng(seed)
    fields = random.choice(3, (-(-height // 10), -(-width // 10)), p=(0.4, 0.35, 0.25))
    truth = fields.repeat(10, 0).repeat(10, 1)[:height, :width]
    covers = np.array(list(COVER.values())).T[:, truth]
    reflectance = np.array([mixture(cover) for cover in covers])
    return reflectance + random.normal(0, 0.003, reflectance.shape), truth


def write_raster(path, layers, crs="EPSG:32614", transform=UTM, names=None, tags=None, driver="GTiff", **options):
    layers = np.asarray(layers).reshape(-1, *np.shape(layers)[-2:])
    count, height, width = layers.shape
    with rasterio.open(path, "w", driver, width, height, count, crs, transform, layers.dtype, **options) as dataset:
        dataset.write(layers)
        dataset.update_tags(**(tags or {}))
        if names:
            dataset.descriptions = names
    return path


def scaled(reflectance):
    return (np.asarray(reflectance) * 10_000).round().astype(np.int16)


def write_farmland(folder, height=60, width=80, seed=0):
    """An image for each date in `folder`/images, with truth.tif and legend.csv beside them. Returns the truth."""
    reflectance, truth = farmland(height, width, seed)
    (folder / "images").mkdir(parents=True)
    for date, image in zip(DATES, reflectance, strict=True):
        write_raster(folder / "images" / f"scene_{date}.tif", scaled(image), names=BANDS)
    write_raster(folder / "truth.tif", (truth * 10).astype(np.uint8))
    (folder / "legend.csv").write_text("code,class\n0,wheat\n10,corn\n*,other\n")
    return truth


HAZE = np.array([0.80, 0.82, 0.85, 0.90, 0.93, 0.95]), np.array([12, 9, 6, 4, 1.5, 1])
"""Gains, and offsets in counts."""


def write_varied_farmland(folder, seed, haze=(1, 0), dates=DATES):
    """Like `write_farmland`, with six varieties of each class, so that there are clusters to match."""
    reflectance, truth = farmland(120, 120, seed)
    varieties = np.random.default_rng(0).normal(0, 0.012, (3, 6, 3, 6))
    variety = np.random.default_rng(seed).integers(0, 6, (12, 12)).repeat(10, 0).repeat(10, 1)
    reflectance += varieties[truth, variety].transpose(2, 3, 0, 1) + 0.03
    reflectance = reflectance * np.reshape(haze[0], (-1, 1, 1)) + 0.004 * np.reshape(haze[1], (-1, 1, 1))
    (folder / "images").mkdir(parents=True)
    for date, image in zip(dates, reflectance, strict=False):
        write_raster(folder / "images" / f"scene_{date}.tif", scaled(image), names=BANDS)
    write_raster(folder / "truth.tif", (truth * 10).astype(np.uint8))
    (folder / "legend.csv").write_text("code,class\n0,wheat\n10,corn\n*,other\n")


def import_with_truth(project, folder, name):
    """The segment of the files that `write_farmland` or `write_varied_farmland` left in `folder`."""
    segment = ws.import_imagery(project, folder / "images", name)
    ws.set_truth(segment, folder / "truth.tif", legend=folder / "legend.csv")
    return segment
