"""Making a project of the simulated county."""

from pathlib import Path

import numpy as np
import rasterio
from numpy.typing import NDArray

from workstation.core.errors import ProjectError
from workstation.core.geometry import Grid
from workstation.core.labeling import CropCalendar
from workstation.core.progress import tracked
from workstation.demo.county import CRS, DEFAULT_SEED, SimulatedSegment, simulate_county
from workstation.demo.covers import BANDS
from workstation.demo.districts import plan_simulated_survey
from workstation.demo.own_map import give_own_map
from workstation.demo.phenology import STAGE_DATES
from workstation.demo.survey import PIXEL_SIZE
from workstation.system.disk import make_folder, move, staging_folder, sync_folder
from workstation.workflows.classification.classifying import classify
from workstation.workflows.clusters.clustering import cluster
from workstation.workflows.estimation.estimating import estimate
from workstation.workflows.imagery.importing import import_imagery
from workstation.workflows.labels.editing import label_from_truth
from workstation.workflows.labels.truth import set_truth
from workstation.workflows.project.keeping import is_project
from workstation.workflows.project.legend import load_legend
from workstation.workflows.project.project import Project, projects_folder
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.crop_calendar import change_background, find_calendar
from workstation.workflows.questionnaire.facts import crops_of, refitted_profile
from workstation.workflows.questionnaire.settings import set_profile
from workstation.workflows.sampling.drawing import draw_dots
from workstation.workflows.survey.cutting import add_to_survey

__all__ = ["DEFAULT_SEED", "build_demo", "default_folder"]

_TRUTH_LEGEND = "code,class\n1,small grains\n2,small grains\n3,corn\n4,soybeans\n5,other\n"
_SHARES = {"wheat": 27.0, "barley": 8.0, "corn": 20.0, "soybeans": 18.0, "hay and pasture": 14.0, "fallow": 4.0}
_NOTES = "Simulated season: planted on time, with normal rain and no frost, hail or drought."
_FMASK_CLOUD = 2
_FMASK_SHADOW = 8


def default_folder() -> Path:
    return projects_folder() / "Simulated county"


def build_demo(folder: Path, seed: int = DEFAULT_SEED) -> None:
    """Build the demo in `folder`, with its first segment worked through. A demo that is there is left as it is."""
    if is_project(folder):
        with Project(folder) as project:
            if project.recall("demo"):
                return
    try:
        if folder.exists() and any(map(_is_users_own, folder.iterdir())):
            raise ProjectError(f"{folder} already holds something else.", "Give the demo a new or empty folder.")
        make_folder(folder)
        # Built out of sight, so that a cancelled build leaves no half of a demo.
        with staging_folder(folder) as scratch:
            with Project(scratch / "project", analyst="demo", create=True) as project:
                _fill(project, scratch, seed)
            # The database goes last, since it makes the folder a project.
            for part in sorted(filter(_is_users_own, project.folder.iterdir()), key=Path.is_file):
                move(part, folder / part.name)
                sync_folder(folder)
    except OSError as error:
        raise ProjectError(f"The demo cannot be built in {folder}: {error.strerror}.", "Choose another.") from error


def _is_users_own(path: Path) -> bool:
    """Finder and Explorer leave files of their own in a folder that looks empty."""
    return path.name not in (".DS_Store", "desktop.ini", "Thumbs.db") and not path.name.startswith("._")


def _fill(project: Project, scratch: Path, seed: int) -> None:
    load_legend(project, "corn-and-soybeans")
    (scratch / "legend.csv").write_text(_TRUTH_LEGEND, encoding="utf-8")
    county = simulate_county(seed)
    corners = plan_simulated_survey(project, county, scratch, seed)
    worked, *_ = [_import(project, each, corners[each.name], scratch) for each in tracked(county, "Simulating")]
    give_own_map(worked, county[0], seed)
    draw_dots(worked, seed=seed)
    label_from_truth(worked)
    for crop in crops_of(worked).values():
        set_profile(project, refitted_profile(worked, crop.profile))
    estimate(worked)
    cluster(worked)
    classify(worked)
    project.remember("demo", {"seed": seed})
    project.remember("place", {"segment": worked.id, "step": "estimate"})


def _import(project: Project, simulated: SimulatedSegment, corner: tuple[float, float], scratch: Path) -> Segment:
    """Go by way of files, as a user's imagery does."""
    height, width = simulated.truth.shape
    west, north = corner
    grid = Grid(height, width, (PIXEL_SIZE, 0, west, 0, -PIXEL_SIZE, north), CRS)
    images = []
    for index, date in enumerate(simulated.dates):
        images.append(scratch / f"simulated_{date}.tif")
        _write(images[-1], grid, (simulated.reflectance[index] * 10_000).round().clip(1).astype(np.int16))
        mask = _FMASK_CLOUD * simulated.cloud[index] + _FMASK_SHADOW * simulated.shadow[index]
        _write(scratch / f"simulated_{date}_Fmask.tif", grid, mask[None].astype(np.uint8))
    segment = import_imagery(project, images, simulated.name, sensor="hls", bands=BANDS, scale=0.0001)
    add_to_survey(segment)
    _write(scratch / "simulated_truth.tif", grid, simulated.truth[None])
    set_truth(segment, scratch / "simulated_truth.tif", legend=scratch / "legend.csv")
    calendars = (
        CropCalendar("spring-small-grains", STAGE_DATES),
        *(find_calendar(segment, crop) for crop in ("corn", "soybeans")),
    )
    change_background(segment, "Set the crop calendars", calendars=calendars, shares=_SHARES, notes=_NOTES)
    return segment


def _write(path: Path, grid: Grid, layers: NDArray[np.generic]) -> None:
    layout = {"count": len(layers), "dtype": layers.dtype, "interleave": "band"}
    with rasterio.open(path, "w", driver="GTiff", **layout, **grid.profile) as dataset:
        dataset.write(layers)
