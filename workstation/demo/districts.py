"""The simulated county's districts with their statistics, and a survey of them. The names are invented."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from workstation.core.geometry.grid import SQUARE_METRES_PER_HECTARE
from workstation.demo.county import CRS, SimulatedSegment
from workstation.demo.covers import CLASSES
from workstation.demo.survey import PIXEL_SIZE
from workstation.formats.tables import write_table
from workstation.formats.vectors import write_features
from workstation.workflows.project.project import Project
from workstation.workflows.survey.planning import plan_survey

_SOUTH_WEST = np.array([46, 563])
"""The county's corner, in cells from the origin of `CRS`. Its borders follow the cells, as section lines would."""
_BORDER = shapely.Polygon([(0, 0), (4, 0), (4, 1), (5, 1), (5, 4), (1, 4), (1, 3), (0, 3)])
_DISTRICTS = {
    # The middle in cells, the share that is farmed, and wheat's share of that.
    "Sand Hills": ((0.5, 0.55), 0.02, 0.3),
    "Antelope": ((0.7, 2.1), 0.84, 0.42),
    "Northfork": ((1.9, 3.4), 0.88, 0.38),
    "Buffalo Gap": ((2.1, 1.9), 0.9, 0.36),
    "Stony Butte": ((1.9, 0.4), 0.86, 0.4),
    "Clearwater": ((3.6, 3.3), 0.91, 0.27),
    "Prairie Rose": ((3.5, 0.8), 0.93, 0.25),
    "Elm Valley": ((4.5, 2.1), 0.89, 0.22),
}
_TONNES_OF_WHEAT_A_HECTARE = 3.0


def plan_simulated_survey(
    project: Project, segments: Sequence[SimulatedSegment], scratch: Path, seed: int
) -> dict[str, tuple[float, float]]:
    """Draw two cells at random from each of two strata, and give each segment the west and north of one.

    The segments with less wheat go to the stratum with less.
    """
    size = PIXEL_SIZE * np.array(segments[0].truth.shape[::-1])
    middles = shapely.multipoints([middle for middle, _, _ in _DISTRICTS.values()])
    areas = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(middles, extend_to=_BORDER)), _BORDER)
    features = []
    rows = []
    for name, (middle, farmed, wheat) in _DISTRICTS.items():
        (area,) = areas[shapely.contains_xy(areas, *middle)]
        outline = shapely.transform(area, lambda cells: (cells + _SOUTH_WEST) * size)
        farmland = farmed * outline.area / SQUARE_METRES_PER_HECTARE
        features.append((outline, {"name": name}))
        rows.append([name, round(farmland), round(wheat * farmland * _TONNES_OF_WHEAT_A_HECTARE)])
    districts = scratch / "simulated_districts.geojson"
    statistics = scratch / "simulated_statistics.csv"
    write_features(districts, CRS, features, "name")
    write_table(statistics, ["name", "farmland", "wheat (t)"], rows)
    survey = plan_survey(
        project,
        districts,
        statistics,
        strata=["wheat / farmland: 0.85"],
        farmland_column="farmland",
        segments=len(segments),
        allocation="equal",
        width=float(size[0]),
        height=float(size[1]),
        grid_crs=CRS,
        seed=seed,
    )
    by_wheat = sorted(segments, key=lambda segment: float(np.mean(segment.truth == CLASSES.index("wheat") + 1)))
    corners = {}
    for segment, site in zip(by_wheat, survey.sites, strict=True):
        west, _, _, north = site.shape.bounds
        corners[segment.name] = west, north
    return corners
