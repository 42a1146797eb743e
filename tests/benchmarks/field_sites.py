"""The real sites on which field outlines are fitted and scored."""

from dataclasses import dataclass

import numpy as np
import rasterio
import rasterio.features
import shapely

import workstation as ws
from tests.benchmarks.common import plains_segments, scratch_project
from tests.scenes import sample_data
from workstation.workflows.fields.growing import edge_season

SENTINEL_HECTARE = 100  # pixels
LANDSAT_FIVE_HECTARES = 56


@dataclass(frozen=True)
class Scene:
    season: np.ndarray
    bands: list
    fields: list
    least_pixels: int

    @classmethod
    def of(cls, segment, fields, least_pixels):
        return cls(*edge_season(segment, (), segment.grid.whole), fields, least_pixels)

    @property
    def large_fields(self):
        return [field for field in self.fields if field.area >= self.least_pixels]


def outlined(imagery, outlines):
    with scratch_project() as project:
        segment = ws.import_imagery(project, sorted(imagery), "site")
        fields = [field.shape for field in ws.import_fields(segment, outlines)]
        return Scene.of(segment, fields, SENTINEL_HECTARE)


def plains():
    with scratch_project() as project:
        for segment in plains_segments(project):
            yield Scene.of(segment, patches(f"plains/{segment.name}_cdl.tif", is_crop), LANDSAT_FIVE_HECTARES)


def flanders():
    with scratch_project() as project:
        segment = ws.import_imagery(project, sample_data("flanders/s2"), "flanders")
        return Scene.of(segment, patches("flanders/truth.tif", bool), SENTINEL_HECTARE)


def is_crop(code):
    """Of a code of the Cropland Data Layer."""
    return 0 < code < 61 or 66 <= code <= 77 or code > 200


def patches(name, is_wanted):
    """The connected patches of one crop code. A patch may be several fields."""
    with rasterio.open(sample_data(name)) as dataset:
        shapes = rasterio.features.shapes(dataset.read(1).astype(np.int32))
    return [shapely.geometry.shape(shape) for shape, code in shapes if is_wanted(code)]


def load_sites():
    """Each site's scenes, by its name."""
    sites = {"herault": [outlined(sample_data("herault").rglob("*.SAFE"), sample_data("herault/parcels.shp"))]}
    for name in ("coast", "magdeburg"):
        folder = sample_data(f"outlines/{name}")
        sites[name] = [outlined(folder.glob("*.tif"), folder / "fields.geojson")]
    return sites | {"plains": list(plains()), "flanders": [flanders()]}


def coarsened(scene, factor, dates=slice(None)):
    """The scene with pixels `factor` times as wide."""
    season = scene.season[dates]
    rows, cols = np.array(season.shape[2:]) // factor
    blocks = season[..., : rows * factor, : cols * factor].reshape(*season.shape[:2], rows, factor, cols, factor)
    fields = [shapely.affinity.scale(field, 1 / factor, 1 / factor, origin=(0, 0)) for field in scene.fields]
    return Scene(blocks.mean(axis=(3, 5)), scene.bands, fields, LANDSAT_FIVE_HECTARES)
