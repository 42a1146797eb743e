"""Labelled pixels on which machine labeling is measured, imported as a user's imagery is."""

import csv
import datetime
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import rasterio

import workstation as ws
from tests.scenes import BANDS, sample_data, write_raster
from workstation.core.labeling.calendar import CropCalendar, day_numbers
from workstation.core.labeling.season import Season
from workstation.core.signature import Channel
from workstation.demo.county import simulate_county
from workstation.demo.covers import CLASSES
from workstation.demo.phenology import STAGE_DATES
from workstation.workflows.labels.truth import NO_TRUTH, truth_at


def calendar(crop, harvest_year, days):
    """The calendar of seven days written month-day. Those later in the year than harvest fall in the year before."""
    days = days.split()
    dates = (datetime.date.fromisoformat(f"{harvest_year - (day > days[-1])}-{day}") for day in days)
    return CropCalendar(crop, tuple(dates))


# Each region's usual dates, estimated from general agronomy and not adjusted to any score.
FRANCE = calendar("winter-small-grains", 2023, "10-20 11-05 03-25 05-12 06-12 07-01 07-15")
FRANCE_SPRING_GRAINS = calendar("spring-small-grains", 2023, "03-05 03-22 04-28 05-30 06-25 07-12 07-25")
FRANCE_CORN = calendar("corn", 2023, "04-22 05-05 06-05 07-15 08-28 09-22 10-15")
FRANCE_SOYBEANS = calendar("soybeans", 2023, "05-08 05-20 07-01 07-22 08-30 09-15 10-01")
FLANDERS = calendar("winter-small-grains", 2019, "10-25 11-15 04-10 05-28 06-30 07-20 08-01")
CANADA = calendar("spring-small-grains", 2017, "05-12 05-24 06-20 07-10 08-02 08-20 09-03")
CANADA_WINTER_GRAINS = calendar("winter-small-grains", 2017, "10-05 10-20 05-05 06-05 06-28 07-12 07-25")
CANADA_CORN = calendar("corn", 2017, "05-15 05-29 06-25 07-28 09-12 10-08 11-05")
CANADA_SOYBEANS = calendar("soybeans", 2017, "05-26 06-07 07-15 08-03 09-10 09-24 10-12")
HERAULT = calendar("winter-small-grains", 2018, "11-01 11-20 03-15 04-28 05-28 06-15 06-28")
COUNTY = CropCalendar("spring-small-grains", STAGE_DATES)

_NO_DATA = -9999
_FLANDERS_SMALL_GRAINS = (1110, 1500, 1510)
_COUNTY_PIXELS = 1000


@dataclass(frozen=True, eq=False)
class LabelledPoints:
    """Pixels `where` (rows, cols) of a segment. The other arrays are (pixels,). Score only those `held_out`."""

    segment: ws.Segment
    calendar: CropCalendar
    where: tuple[np.ndarray, np.ndarray]
    labels: np.ndarray
    small_grains: np.ndarray
    held_out: np.ndarray

    def only(self, chosen):
        return replace(
            self,
            where=(self.where[0][chosen], self.where[1][chosen]),
            labels=self.labels[chosen],
            small_grains=self.small_grains[chosen],
            held_out=self.held_out[chosen],
        )

    def season(self):
        dates = self.segment.dates
        brightness, wetness = (
            self.segment.pixels([Channel(date, axis) for date in dates], self.where).T
            for axis in ("brightness", "wetness")
        )
        return Season(day_numbers(dates), self.segment.green_numbers(self.where), brightness, wetness)


def france(project):
    """Ten-day composites, mostly of winter grains, grass and maize."""
    return _composites(project, "france-2023", FRANCE, days_to_middle=5)


def canada(project):
    """Monthly composites with cloud left in. The calendar is the spring grains'; a fifth of the grains are winter."""
    return _composites(project, "canada-2017", CANADA, days_to_middle=14)


def flanders(project):
    """Every pixel of the declared fields. Nothing was fitted to them."""
    segment = ws.import_imagery(project, sample_data("flanders/s2"), "flanders")
    with rasterio.open(sample_data("flanders/truth.tif")) as dataset:
        truth = dataset.read(1)
    codes = truth[truth != 0]
    small_grains = np.isin(codes, _FLANDERS_SMALL_GRAINS)
    return LabelledPoints(segment, FLANDERS, truth.nonzero(), codes.astype(str), small_grains, codes != 0)


def herault(project):
    """Every tenth pixel of the declared parcels, among vines, fallow and grass. Nothing was fitted to them."""
    segment = ws.import_imagery(project, sorted(sample_data("herault").rglob("*.SAFE")), "herault")
    ws.set_truth(segment, sample_data("herault/parcels.shp"), class_field="EC_hcat_n")
    truth = truth_at(segment, segment.grid.whole)
    where = tuple(places[::10] for places in np.nonzero(truth != NO_TRUTH))
    labels = np.array([project.legend[class_id].name for class_id in truth[where].tolist()])
    small_grains = np.array([any(grain in label for grain in ("wheat", "barley")) for label in labels])
    return LabelledPoints(segment, HERAULT, where, labels, small_grains, np.ones(len(labels), bool))


def county(project):
    """Random pixels of each segment of the simulated county, with no cloud mask. Nothing was fitted to them."""
    random = np.random.default_rng(0)
    for simulated in simulate_county():
        segment = _import(project, simulated.name, simulated.dates, simulated.reflectance * 10_000)
        where = tuple(random.integers(size, size=_COUNTY_PIXELS) for size in simulated.truth.shape)
        labels = np.array(CLASSES)[simulated.truth[where] - 1]
        small_grains = np.isin(labels, ("wheat", "barley"))
        yield LabelledPoints(segment, COUNTY, where, labels, small_grains, np.ones(_COUNTY_PIXELS, bool))


def accuracies(decided, truth):
    """Accuracy and balanced accuracy of yes-or-no decisions."""
    return np.mean(decided == truth), (decided[truth].mean() + (~decided[~truth]).mean()) / 2


def _composites(project, name, crop_calendar, days_to_middle):
    """A pixel for each point. The table dates a composite by its first day; its middle is nearer the truth."""
    with sample_data(f"trajectories/{name}.csv").open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    ids, first_rows, pixels = np.unique([int(row["id"]) for row in rows], return_index=True, return_inverse=True)
    starts, layers = np.unique([row["date"] for row in rows], return_inverse=True)
    images = np.full((len(starts), len(BANDS), 1, len(ids)), _NO_DATA)
    images[layers, :, 0, pixels] = [
        [int(row[band]) for band in ("B02", "B03", "B04", "B08", "B11", "B12")] for row in rows
    ]
    dates = [datetime.date.fromisoformat(start) + datetime.timedelta(days_to_middle) for start in starts]
    return LabelledPoints(
        _import(project, name, dates, images),
        crop_calendar,
        where=(np.zeros(len(ids), int), np.arange(len(ids))),
        labels=np.array([rows[first]["label"] for first in first_rows]),
        small_grains=np.array([rows[first]["small_grain"] == "1" for first in first_rows]),
        held_out=ids % 2 == 0,
    )


def _import(project, name, dates, images):
    with tempfile.TemporaryDirectory() as folder:
        for date, image in zip(dates, images, strict=True):
            write_raster(Path(folder) / f"{date}.tif", image.round().astype(np.int16), names=BANDS, nodata=_NO_DATA)
        return ws.import_imagery(project, folder, name, sensor="msi", bands=BANDS, scale=0.0001, offset=0)
