"""How time grows when one thing is ten times its usual size."""

import datetime
import json
import sys
from pathlib import Path

import numpy as np
import shapely

import workstation as ws
from tests.benchmarks.timing import process, seconds
from tests.scenes import BANDS, farmland, scaled, write_raster
from workstation.store.records import Field
from workstation.workflows.fields.editing import encoded
from workstation.workflows.questionnaire.interview import Interview

USUAL = {"side": 320, "dates": 6, "dots": 100, "fields": 300}


def whole_job(folder, side, dates, dots, fields):
    """The seconds from importing to the exports, by way of LIST's proposals, clusters, the map and the estimate."""
    folder.mkdir()
    images, truth = farmland(side, side)
    stack = write_raster(folder / "s.tif", scaled(images[np.arange(dates) * 3 // dates]), interleave="band")
    days = [datetime.date(2024, 4, 1) + datetime.timedelta(180 * index // dates) for index in range(dates)]
    corners = np.random.default_rng(0).permutation(list(np.ndindex(64, 64)))[:fields] * 5

    def work():
        segment = ws.import_imagery(project, stack, dates=days, bands=BANDS)
        ws.set_truth(segment, write_raster(folder / "truth.tif", truth.astype(np.uint8)))
        shapes = [(encoded(shapely.box(x, y, x + 5, y + 5)), int(truth[y, x]) + 1) for y, x in corners]
        project.store.put(*(Field(segment.id, number, *entry) for number, entry in enumerate(shapes, start=1)))
        ws.draw_dots(segment, dots, seed=0)
        ws.label_from_truth(segment)
        Interview.of(segment)
        ws.cluster(segment)
        ws.classify(segment)
        ws.estimate(segment)
        for export, name in (
            (lambda segment, file: ws.export(segment, "map", file), "map.tif"),
            (lambda segment, file: ws.export(segment, "dots", file), "dots.csv"),
            (lambda segment, file: ws.export(segment, "fields", file), "fields.gpkg"),
        ):
            export(segment, folder / name)

    with ws.Project(folder / "project", create=True) as project:
        return seconds(work)


def in_own_process(folder, sizes):
    """The seconds and the peak megabytes of the job, after a small one that loads the libraries."""
    command = [sys.executable, "-m", __spec__.name, folder, json.dumps(sizes)]
    _, megabytes = process(*command)
    return float((folder / "seconds").read_text()), megabytes


def growth(folder):
    usual, usual_megabytes = in_own_process(folder / "usual", USUAL)
    for title, name, size in (
        ("pixels", "side", 1012),
        ("dates", "dates", 60),
        ("dots", "dots", 1000),
        ("fields", "fields", 3000),
    ):
        taken, megabytes = in_own_process(folder / title, USUAL | {name: size})
        cost = f"{taken / usual:.1f} × its {usual:.1f} s; {megabytes:.0f} MiB for its {usual_megabytes:.0f}"
        yield [f"The whole job, with ten times the {title}", cost, ""]


if __name__ == "__main__":
    own = Path(sys.argv[1])
    own.mkdir()
    whole_job(own / "warming", **USUAL | {"fields": 30})
    (own / "seconds").write_text(str(whole_job(own / "timed", **json.loads(sys.argv[2]))))
