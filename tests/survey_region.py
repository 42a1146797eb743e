"""A simulated region of four square counties in a row, each of 2 x 4 cells of 600 m, with planted answers."""

import json

import numpy as np
import rasterio
import shapely

from tests.scenes import DATES, write_farmland

CELL, WEST, NORTH = 600, 499_800, 5_000_400
NAMES = ("Ash", "Birch <b>", "Cedar", "Doña Ana")
STATISTICS = (
    "county,farmland,wheat,farm size\nAsh,280,28,100\nBirch <b>,280,56,190\nCedar,280,140,300\nDoña Ana,280,168,400\n"
)
GRID = {"width": CELL, "height": CELL, "grid_crs": "EPSG:32614", "seed": 3}


def write_polygons(path, shapes, properties):
    features = [
        {"type": "Feature", "geometry": shapely.geometry.mapping(shape), "properties": about}
        for shape, about in zip(shapes, properties, strict=True)
    ]
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32614"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": crs, "features": features}))
    return path


def write_region(folder):
    """Writes counties.geojson and statistics.csv."""
    shapes = [shapely.box(WEST + 2 * CELL * n, NORTH - 4 * CELL, WEST + 2 * CELL * (n + 1), NORTH) for n in range(4)]
    about = [{"NAME": name, "FIPS": f"0{n + 1}"} for n, name in enumerate(NAMES)]
    (folder / "statistics.csv").write_text(STATISTICS, encoding="utf-8")
    return write_polygons(folder / "counties.geojson", shapes, about), folder / "statistics.csv"


def write_scene(folder):
    """Imagery and truth of just the region. Returns the hectares of wheat."""
    truth = write_farmland(folder, 80, 160)
    for path in folder.rglob("*.tif"):
        with rasterio.open(path, "r+") as dataset:
            dataset.transform = rasterio.Affine(30, 0, WEST, 0, -30, NORTH)
    return np.count_nonzero(truth == 0) * 0.09


def write_outline(folder, shape=None):
    """The whole region as one polygon."""
    whole = shapely.box(WEST, NORTH - 4 * CELL, WEST + 8 * CELL, NORTH)
    return write_polygons(folder / "outline.geojson", [shape or whole], [{"name": "Vale"}])


def serve_region(catalogue, dates=DATES):
    """Imagery of the region, and a land-cover map on which only its eastern half is cropland."""
    placed = rasterio.Affine(30, 0, WEST, 0, -30, NORTH)
    if not catalogue.items:
        cover = np.repeat(np.uint8([[10, 40]] * 80), 80, axis=1)
        catalogue.add("worldcover", "2021-01-01", {"map": cover}, transform=placed)
    catalogue.add_farmland(dates, 80, 160, transform=placed)
