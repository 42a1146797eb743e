"""Every real data set with truth, as segments of a project. Point series are laid out as square fields."""

import csv
import datetime
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np
import pyproj
import rasterio

import workstation as ws
from tests.benchmarks.common import plains_segments
from tests.benchmarks.radar import moved_truth
from tests.scenes import BANDS, sample_data, write_raster
from workstation.workflows.labels.truth import NO_TRUTH, truth_at

FIELD_SIDE = 8
LAID_OUT = ("France", "Eastern Canada", "Arkansas", "Mato Grosso")
_MOST_FIELDS_A_SIDE = 30
_NOISE = 0.002
_NO_DATA = -9999
_CROP_WORDS = {"maize": "maize", "meadow": "grass", "grass": "grass", "soy": "soybeans", "rape": "rapeseed"}


def france(project):
    return [_laid_out(project, "france", *_series("france-2023", _crop))]


def eastern_canada(project):
    return [_laid_out(project, "canada", *_series("canada-2017", _crop, longitudes=(-84, -74)))]


def arkansas(project):
    return [_laid_out(project, "arkansas", *_series("arkansas-2021", lambda row: row["label"]))]


def mato_grosso(project):
    """The labelled MODIS points of the season with the most classes."""
    folder = sample_data("mato-grosso")
    scene = ws.import_imagery(project, folder, "modis", season=("2011-09-01", "2012-09-01"))
    with (folder / "samples.csv").open(encoding="utf-8", newline="") as file:
        points = [row for row in csv.DictReader(file) if row["from"] == "2011-09-01"]
    with rasterio.open(folder / "red.tif") as dataset:
        to_grid = pyproj.Transformer.from_crs(4326, dataset.crs, always_xy=True)
        places = [dataset.index(*to_grid.transform(row["longitude"], row["latitude"])) for row in points]
    images = [scene.image(date, tuple(np.transpose(places))) for date in scene.dates]
    values = np.array([np.where(image.usable, image.reflectance, np.nan) for image in images])
    labels = [row["label"] for row in points]
    return [_laid_out(project, "mato-grosso", scene.dates, values, labels, images[0].bands)]


def flanders(project, name="flanders"):
    """The truth lies one or two pixels north of the imagery, and is moved south by one."""
    segment = ws.import_imagery(project, sample_data("flanders/s2"), name)
    ws.set_truth(segment, moved_truth(project.folder, 1), legend=sample_data("flanders/legend.csv"))
    return [segment]


def flanders_with_radar(project):
    (segment,) = flanders(project, "flanders-radar")
    ws.add_layer(segment, sample_data("flanders/s1"))
    return [segment]


def herault(project):
    segment = ws.import_imagery(project, sorted(sample_data("herault").rglob("*.SAFE")), "herault")
    ws.set_truth(segment, sample_data("herault/parcels.shp"), class_field="EC_hcat_n")
    return [segment]


DATA_SETS = {
    "France": france,
    "Eastern Canada": eastern_canada,
    "Arkansas": arkansas,
    "plains": lambda project: list(plains_segments(project)),
    "flanders": flanders,
    "flanders with radar": flanders_with_radar,
    "herault": herault,
    "Mato Grosso": mato_grosso,
}


@contextmanager
def counting_only_truth(segment):
    """Dots then fall only where they can be labelled, as in herault's parcels. The imagery around them stays."""
    counted = segment.seen() & (truth_at(segment, segment.grid.whole) != NO_TRUTH)
    with patch.object(ws.Segment, "seen", lambda _: counted):
        yield


def _crop(row):
    named = (crop for word, crop in _CROP_WORDS.items() if word in row["label"].lower())
    return "small grains" if row["small_grain"] == "1" else next(named, "other")


def _series(name, class_of, longitudes=(-180, 180)):
    """The dates, the reflectance (dates, bands, points) and the points' classes."""
    with sample_data(f"trajectories/{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if longitudes[0] < float(row["lon"]) < longitudes[1]]
    _, first_rows, points = np.unique([int(row["id"]) for row in rows], return_index=True, return_inverse=True)
    dates, layers = np.unique([row["date"] for row in rows], return_inverse=True)
    values = np.full((len(dates), len(BANDS), len(first_rows)), np.nan)
    values[layers, :, points] = [
        [int(row[band]) for band in ("B02", "B03", "B04", "B08", "B11", "B12")] for row in rows
    ]
    labels = [class_of(rows[index]) for index in first_rows]
    return [datetime.date.fromisoformat(date) for date in dates], values / 10_000, labels


def _laid_out(project, name, dates, values, labels, bands=BANDS):
    random = np.random.default_rng(0)
    side = min(int(len(labels) ** 0.5), _MOST_FIELDS_A_SIDE)
    fields = random.permutation(len(labels))[: side**2].reshape(side, side)
    points = fields.repeat(FIELD_SIDE, axis=0).repeat(FIELD_SIDE, axis=1)
    classes, codes = np.unique(labels, return_inverse=True)
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        files = [folder / f"{date}.tif" for date in dates]
        for file, of_date in zip(files, values, strict=True):
            image = 10_000 * random.normal(of_date[:, points], _NOISE)
            write_raster(
                file, np.nan_to_num(image.round(), nan=_NO_DATA).astype(np.int16), names=bands, nodata=_NO_DATA
            )
        segment = ws.import_imagery(project, files, name, bands=bands, scale=0.0001, offset=0)
        legend = folder / "legend.csv"
        legend.write_text("code,class\n" + "".join(f"{code},{crop}\n" for code, crop in enumerate(classes, start=1)))
        ws.set_truth(segment, write_raster(folder / "truth.tif", (codes[points] + 1).astype(np.uint8)), legend=legend)
    return segment
