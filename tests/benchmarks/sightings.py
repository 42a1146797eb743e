"""Finding cloud, haze and shadow from the time series, on real seasons. A sighting is found if it is doubtful."""

import csv
import datetime
import time
from dataclasses import dataclass
from unittest.mock import patch

import numpy as np
import rasterio

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.scenes import BANDS, sample_data
from workstation.core.imagery import Image, sightings
from workstation.core.imagery.screening import screen
from workstation.core.imagery.sightings import DOUBTFUL_BELOW, sighting_weights

SCENE_CLASSES = {"Cloud": (8, 9), "Cirrus": (10,), "Shadow": (3,), "Clear": (4, 5)}
BLUE_LIMIT = 0.12
# Dates with no cloud, haze or shadow to be seen (model-labelled). The quality band calls much else clear too.
CLOUDLESS = {
    "flanders": "01-21 02-15 02-25 03-22 04-01 04-21 05-16 07-05 07-25 07-30 08-24 10-13 10-18 10-28",
    "herault": "04-18 06-27 07-07 08-06 08-26 09-20",
}


@dataclass
class Site:
    """`reflectance` is (dates, rows, cols, bands), unmasked, and `classes` the quality band (dates, rows, cols)."""

    name: str
    dates: list
    reflectance: np.ndarray
    classes: np.ndarray

    def doubted(self, bands=BANDS, dates=slice(None), masked=False):
        values = self.reflectance[dates][..., [BANDS.index(band) for band in bands if band in BANDS]]
        if masked:
            values[np.isin(self.classes[dates], (3, 8, 9, 10, 11))] = np.nan
        if bands == ("ndvi",):
            red, nir = np.moveaxis(self.reflectance[dates][..., 2:4], -1, 0)
            values = ((nir - red) / np.maximum(nir + red, 0.01))[..., None]
        days = np.array([date.toordinal() for date in self.dates])[dates]
        weights = sighting_weights(days, values.reshape(len(days), -1, len(bands)), bands)
        return (weights.reshape(values.shape[:3]) < DOUBTFUL_BELOW) & np.isfinite(values).all(axis=-1)

    def screened(self):
        planes = np.moveaxis(self.reflectance, -1, 1)
        images = (Image(BANDS, bands, np.isnan(bands).any(axis=0).astype(np.uint8)) for bands in planes)
        return np.array([screen(image) > 1 for image in images])

    def shares(self, found):
        """The share found of each of `SCENE_CLASSES`, and of the land on cloudless dates."""
        groups = [np.isin(self.classes, codes) for codes in SCENE_CLASSES.values()]
        cloudless = np.array([f"{date:%m-%d}" in CLOUDLESS[self.name] for date in self.dates])
        groups.append(groups[-1] & cloudless[:, None, None])
        return [found[group].mean() if group.any() else np.nan for group in groups]


def load_site(name, folder):
    with scratch_project() as project:
        segment = ws.import_imagery(project, sample_data(folder), name)
        dates = segment.dates
        reflectance = np.array([np.moveaxis(segment.image(date).select(BANDS), 0, -1) for date in dates])
    classes = []
    for path in sorted(sample_data(folder).rglob("*_SCL*")):
        with rasterio.open(path) as dataset:
            step = round(dataset.res[0] / 10)
            classes.append(dataset.read(1).repeat(step, 0).repeat(step, 1)[: reflectance.shape[1]])
    return Site(name, dates, reflectance, np.where(np.isfinite(reflectance).all(axis=-1), classes, 0))


def load_points(name):
    """Days, reflectance (dates, points, bands) and labels (points,) of a table of composites."""
    with sample_data(f"trajectories/{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    _, firsts, points = np.unique([row["id"] for row in rows], return_index=True, return_inverse=True)
    dates, layers = np.unique([row["date"] for row in rows], return_inverse=True)
    reflectance = np.full((len(dates), len(firsts), len(BANDS)), np.nan, np.float32)
    reflectance[layers, points] = [[row[band] for band in ("B02", "B03", "B04", "B08", "B11", "B12")] for row in rows]
    days = np.array([datetime.date.fromisoformat(date).toordinal() for date in dates])
    return days, reflectance / 10_000, np.array([rows[first]["label"] for first in firsts])


def load_modis():
    folder = sample_data("mato-grosso")
    layers = []
    for name in ("blue", "red", "nir", "mir"):
        with rasterio.open(folder / f"{name}.tif") as dataset:
            layers.append(dataset.read(masked=True).filled(np.nan).reshape(dataset.count, -1))
    dates = (folder / "timeline").read_text(encoding="utf-8").split()
    return np.array([datetime.date.fromisoformat(date).toordinal() for date in dates]), np.stack(layers, axis=-1)


def percent(shares):
    return ["" if np.isnan(share) else f"{100 * share:.1f}" for share in shares]


def in_few_dates(site, count):
    """The dates dealt into seasons of about `count`, each judged alone."""
    found = np.zeros(site.classes.shape, bool)
    hands = max(len(site.dates) // count, 1)
    for hand in range(hands):
        found[hand::hands] = site.doubted(dates=slice(hand, None, hands))
    return found


def with_limits(site, haze, shadow):
    with patch.multiple(sightings, _HAZE_RISE=haze, _SHADOW_LOSS=shadow):
        return site.doubted()


def best_limits(site):
    """The limits that find most cloud, cirrus and shadow while doubting under 1 % of the cloudless dates."""

    def score(limits):
        *found, _, false_alarms = site.shares(with_limits(site, *limits))
        return (false_alarms < 0.01) * np.nanmean(found)

    grid = [(haze, shadow) for haze in (0.006, 0.008, 0.01, 0.012, 0.016) for shadow in (0.15, 0.2, 0.25, 0.3, 0.4)]
    return max(grid, key=score)


def print_sites(sites):
    rows = []
    for site, other in zip(sites, sites[::-1], strict=True):
        limits = best_limits(other)
        methods = {
            "Time series": site.doubted(),
            f"Limits chosen on {other.name} {limits}": with_limits(site, *limits),
            "Screening": site.screened(),
            f"Blue over {BLUE_LIMIT}": site.reflectance[..., 0] > BLUE_LIMIT,
            "Five dates at a time": in_few_dates(site, 5),
            "No shortwave infrared": site.doubted(BANDS[:4]),
            "No blue": site.doubted(BANDS[1:]),
            "NDVI alone": site.doubted(("ndvi",)),
        }
        rows += [[site.name, name, *percent(site.shares(found))] for name, found in methods.items()]
    print_table(["Site", "Method", *SCENE_CLASSES, "Cloudless dates"], rows)
    for site in sites:
        usable = np.isin(site.classes, (2, 4, 5, 6, 7)).sum(axis=(1, 2))
        shares = site.doubted(masked=True).sum(axis=(1, 2)) / usable.clip(1)
        listed = [f"{date:%m-%d} {share:.0%}" for date, share in zip(site.dates, shares, strict=True) if share > 0.05]
        print(f"Doubted of what the mask of {site.name} lets through: {', '.join(listed)}\n")


def print_composites():
    """These have no quality band. Blue over 0.2 is surely cloud or snow, and the rest is mostly clear."""
    seasons = {name: (*load_points(name)[:2], BANDS) for name in ("canada-2017", "france-2023", "arkansas-2021")}
    seasons["mato-grosso"] = (*load_modis(), ("blue", "red", "nir", "swir2"))
    rows = []
    for name, (days, reflectance, bands) in seasons.items():
        doubted = sighting_weights(days, reflectance, bands) < DOUBTFUL_BELOW
        blue, red, nir = (reflectance[..., bands.index(band)] for band in ("blue", "red", "nir"))
        index = (nir - red) / np.maximum(nir + red, 0.01)
        # Cut or harvested: NDVI has fallen by 0.25, and the shortwave infrared has risen more than the blue.
        change = np.diff(reflectance, axis=0, prepend=np.nan)
        cut = (np.diff(index, axis=0, prepend=np.nan) < -0.25) & (change[..., -1] > 2 * change[..., 0].clip(0))
        groups = np.isfinite(blue), blue > 0.2, cut, (index < 0.25) & (reflectance[..., -1] > 2 * blue)
        rows.append([name, *percent(doubted[group].mean() if group.any() else np.nan for group in groups)])
    print_table(["Doubted", "All", "Blue over 0.2", "Just cut", "Bare soil"], rows)
    days, reflectance, labels = load_points("arkansas-2021")
    flooded = (labels == "rice") & (reflectance[..., 4] < 0.12) & (reflectance[..., 3] < 0.25)
    doubted = sighting_weights(days, reflectance, BANDS) < DOUBTFUL_BELOW
    print(f"Doubted of {flooded.sum()} sightings of rice fields under water: {doubted[flooded].mean():.1%}\n")


def print_speed(site):
    reflectance = np.tile(site.reflectance.reshape(len(site.dates), -1, len(BANDS)), (1, 25, 1))
    start = time.process_time()
    sighting_weights([date.toordinal() for date in site.dates], reflectance, BANDS)
    seconds = (time.process_time() - start) * 1e6 / reflectance.shape[1]
    print(f"A million pixels on {len(site.dates)} dates take {seconds:.1f} s of one core.")


def main():
    sites = load_site("flanders", "flanders/s2"), load_site("herault", "herault/eodata/Sentinel-2/L2A/2018")
    print_sites(sites)
    print_composites()
    print_speed(sites[0])


if __name__ == "__main__":
    main()
