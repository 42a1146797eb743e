"""One click in each field, and Propose fields, scored by intersection over union (IoU) against known fields."""

import time
from dataclasses import dataclass

import numpy as np
import rasterio
import rasterio.features
import shapely

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from tests.scenes import sample_data
from workstation.core.geometry.growing import FieldGrower
from workstation.core.geometry.proposing import propose_fields
from workstation.core.imagery import COUNT
from workstation.demo.county import simulate_county
from workstation.workflows.project.channels import choose_channels, telling_dates

LANDSAT_PIXELS_A_HECTARE = 10_000 / 30**2
SENTINEL_PIXELS_A_HECTARE = 10_000 / 10**2
WHEEL = (0.5, 0.7, 1.0, 1.4, 2.0)


@dataclass(frozen=True)
class Scene:
    pixels: np.ndarray
    fields: list[shapely.Polygon]
    least_pixels: int

    @property
    def large_fields(self):
        return [field for field in self.fields if field.area >= self.least_pixels]


def county(dates=slice(None)):
    for segment in simulate_county():
        counts = np.where((segment.cloud | segment.shadow)[:, None], np.nan, segment.reflectance / COUNT)[dates]
        pixels = np.dstack(counts.reshape(-1, *segment.truth.shape)).astype(np.float32)
        yield Scene(pixels, [field.outline for field in segment.fields], round(5 * LANDSAT_PIXELS_A_HECTARE))


def plains():
    with scratch_project() as project:
        for segment in plains_segments(project):
            # The Cropland Data Layer gives crops the codes below 61, and some from 66 to 77 and above 200.
            fields = patches(f"plains/{segment.name}_cdl.tif", lambda it: 0 < it < 61 or 66 <= it <= 77 or it > 200)
            yield Scene(telling_pixels(segment), fields, round(5 * LANDSAT_PIXELS_A_HECTARE))


def flanders(hectares):
    with scratch_project() as project:
        segment = ws.import_imagery(project, sample_data("flanders/s2"), "flanders")
        fields = patches("flanders/truth.tif", lambda code: code != 0)
        yield Scene(telling_pixels(segment), fields, round(hectares * SENTINEL_PIXELS_A_HECTARE))


def telling_pixels(segment):
    return segment.pixels(choose_channels(segment, telling_dates(segment, 4), "bands"), segment.grid.whole)


def patches(name, is_crop):
    """The connected patches of one crop code. A patch may be several fields."""
    with rasterio.open(sample_data(name)) as dataset:
        shapes = rasterio.features.shapes(dataset.read(1).astype(np.int32))
    return [shapely.geometry.shape(shape) for shape, code in shapes if is_crop(code)]


def click_in(field, random):
    """Any pixel whose centre lies a pixel or more inside the field; in a narrower field, any pixel of it."""
    left, top, right, bottom = map(int, field.bounds)
    rows, cols = np.mgrid[top : bottom + 1, left : right + 1].reshape(2, -1)
    inside = shapely.contains_xy(field.buffer(-1), cols + 0.5, rows + 0.5)
    if not inside.any():
        inside = shapely.contains_xy(field, cols + 0.5, rows + 0.5)
    chosen = random.choice(np.flatnonzero(inside))
    return int(rows[chosen]), int(cols[chosen])


def iou(first, second):
    shared = shapely.area(shapely.intersection(first, second))
    return shared / (shapely.area(first) + shapely.area(second) - shared)


def vertices(field):
    return len(field.exterior.coords) - 1


def timed(function, *arguments):
    start = time.perf_counter()
    return function(*arguments), time.perf_counter() - start


def score_clicks(scenes):
    random, clicks, preparations = np.random.default_rng(0), [], []
    for scene in scenes:
        grower, seconds = timed(FieldGrower, scene.pixels)
        preparations.append(seconds)
        for field in scene.large_fields:
            seed = click_in(field, random)
            grown, seconds = timed(grower.grow, *seed)
            best = max(iou(grower.grow(*seed, tolerance), field) for tolerance in WHEEL)
            clicks.append((iou(grown, field), best, grown.area / field.area, vertices(grown), 1000 * seconds))
    if not clicks:
        return [0, *["none"] * 7]
    overlaps, *_, milliseconds = np.transpose(clicks)
    overlap, best, area, corners, typical = np.median(clicks, axis=0)
    return [
        len(clicks),
        f"{overlap:.3f}",
        f"{np.mean(overlaps >= 0.85):.0%}",
        f"{best:.3f}",
        f"{area:.3f}",
        f"{corners:.0f}",
        f"{typical:.1f}, {np.quantile(milliseconds, 0.95):.1f}",
        f"{np.median(preparations):.2f}",
    ]


def score_proposals(scenes):
    overlaps, corners, times = [], [], []
    for scene in scenes:
        proposals, seconds = timed(propose_fields, scene.pixels, scene.least_pixels)
        tree = shapely.STRtree(proposals)
        overlaps += [iou(tree.geometries[tree.query(field)], field).max(initial=0) for field in scene.large_fields]
        corners += map(vertices, proposals)
        times.append(seconds)
    found = [f"{np.median(overlaps):.3f}", f"{np.mean(np.greater(overlaps, 0.5)):.0%}"] if overlaps else ["none"] * 2
    return [len(corners), *found, f"{np.median(corners or 0):.0f}", f"{np.median(times):.1f}"]


def main():
    places = {
        "Simulated county, six dates": list(county()),
        "Simulated county, four dates": list(county([0, 1, 3, 5])),
        "Plains, one date": list(plains()),
        "Flanders, 5 ha or more": list(flanders(5)),
        "Flanders, 1 ha or more": list(flanders(1)),
    }
    header = ["Fields", "Median IoU", "IoU of 0.85 or more", "Median IoU, best of five tolerances", "Area ratio"]
    header += ["Vertices", "Click, ms: median, 95%", "Preparing, s"]
    print_table(["One click", *header], [[name, *score_clicks(scenes)] for name, scenes in places.items()])
    header = ["Proposals", "Median IoU of a field's best", "Fields with IoU over 0.5", "Vertices", "Seconds"]
    print_table(["Propose fields", *header], [[name, *score_proposals(scenes)] for name, scenes in places.items()])


if __name__ == "__main__":
    main()
