"""The simulated county's districts with their statistics, and a survey of them. The names are invented."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from workstation.core.geometry.grid import SQUARE_METRES_PER_HECTARE
from workstation.demo.county import CLASSES, CRS, PIXEL_SIZE, SimulatedSegment
from workstation.formats.tables import write_table
from workstation.formats.vectors import write_features
from workstation.workflows.project import Project
from workstation.workflows.survey.planning import plan_survey

_SOUTH_WEST = np.array([46, 563])
"""The county's corner, in cells from the origin of `CRS`. Its borders follow the cells, as section lines would."""
_BORDER = shapely.Polygon([(0, 0), (7, 0), (7, 1), (8, 1), (8, 7), (1, 7), (1, 5), (0, 5)])
_DISTRICTS = {
    # The middle in cells, the share that is farmed, and corn's share of that.
    "Sand Hills": ((0.9, 0.9), 0.02, 0.03),
    "Antelope": ((1.0, 3.9), 0.84, 0.06),
    "Northfork": ((2.4, 6.0), 0.88, 0.09),
    "Buffalo Gap": ((3.2, 3.4), 0.9, 0.12),
    "Stony Butte": ((3.9, 0.8), 0.86, 0.1),
    "Clearwater": ((5.0, 5.7), 0.91, 0.2),
    "Meadowlark": ((5.4, 2.9), 0.93, 0.22),
    "Elm Valley": ((7.2, 5.0), 0.89, 0.25),
    "Prairie Rose": ((6.8, 1.4), 0.92, 0.23),
}
_TONNES_OF_CORN_A_HECTARE = 7.5


def plan_simulated_survey(
    project: Project, segments: Sequence[SimulatedSegment], scratch: Path, seed: int
) -> dict[str, tuple[float, float]]:
    """Draw two cells at random from each of two strata, and give each segment the west and north of one.

    The segments with less corn go to the stratum with less.
    """
    size = PIXEL_SIZE * np.array(segments[0].truth.shape[::-1])
    middles = shapely.multipoints([middle for middle, _, _ in _DISTRICTS.values()])
    areas = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(middles, extend_to=_BORDER)), _BORDER)
    features, rows = [], []
    for name, (middle, farmed, corn) in _DISTRICTS.items():
        (area,) = areas[shapely.contains_xy(areas, *middle)]
        outline = shapely.transform(area, lambda cells: (cells + _SOUTH_WEST) * size)
        farmland = farmed * outline.area / SQUARE_METRES_PER_HECTARE
        features.append((outline, {"name": name}))
        rows.append([name, round(farmland), round(corn * farmland * _TONNES_OF_CORN_A_HECTARE)])
    districts, statistics = scratch / "simulated_districts.geojson", scratch / "simulated_statistics.csv"
    write_features(districts, CRS, features, "name")
    write_table(statistics, ["name", "farmland", "corn tonnes"], rows)
    survey = plan_survey(
        project,
        districts,
        statistics,
        strata=["corn tonnes / farmland: 1.2"],
        farmland_column="farmland",
        segments=len(segments),
        allocation="equal",
        width=float(size[0]),
        height=float(size[1]),
        grid_crs=CRS,
        seed=seed,
    )
    by_corn = sorted(segments, key=lambda it: float(np.mean(it.truth == CLASSES.index("corn") + 1)))
    return {
        it.name: (site.shape.bounds[0], site.shape.bounds[3]) for it, site in zip(by_corn, survey.sites, strict=True)
    }
