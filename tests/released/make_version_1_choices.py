"""How `version-1-choices.zip` was made. It runs only in a checkout of release 1, with the archive's name as argument.

The project is made from simulated data. It holds what `version-1.zip` lacks: every kind of choice, in the rows and in
the history, and results that are out of date. Its facts are what release 1 itself said of each result.
"""

import json
import shutil
import sys
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely
from workstation.workflows.labeling import background, colour_trend, methods

import workstation as ws
from tests.scenes import DATES, HAZE, write_varied_farmland
from workstation.formats.sensors import caps_for
from workstation.store.records import Result, Truth
from workstation.workflows import labels, results
from workstation.workflows.classification import classifying, training
from workstation.workflows.clusters import editing, labeling
from workstation.workflows.extension.state import latest_extension
from workstation.workflows.fields.editing import designate_fields
from workstation.workflows.fields.measuring import set_inset
from workstation.workflows.imagery.editing import set_tasselled_cap
from workstation.workflows.registration import checking, shifting


def import_segments(project, folder):
    for name, seed, haze in (("north", 1, (1, 0)), ("south", 2, HAZE), ("east", 3, (1, 0))):
        write_varied_farmland(folder / name, seed, haze)
        ws.import_imagery(project, folder / name / "images", name, bounds=(500_000, 4_999_100, 500_900, 5_000_000))
        segment = project.segment(name)
        ws.set_truth(segment, folder / name / "truth.tif", legend=folder / name / "legend.csv")
        ws.draw_dots(segment, 30, seed=1)
        ws.label_from_truth(segment)


def make_choices(north, folder):
    project = north.project
    (folder / "calendar.csv").write_text("stage,date\n1,2024-04-20\n4,2024-06-25\n7,2024-08-10\n")
    ws.set_calendar(north, folder / "calendar.csv")
    background.change_background(north, "Note the weather", shares={"wheat": 40}, rain={DATES[0]: 3}, notes="it's wet")
    designate_fields(north, [ws.add_field(north, shapely.box(25, 25, 28, 28)).id], "DU", dates=DATES[:1])
    ws.add_field(north, shapely.box(1, 1, 9, 9), "corn")
    set_inset(project, 2)
    project.undo()
    set_inset(project, 0.5)
    methods.set_decision_rule(project, "canopy")
    methods.set_profile(project, replace(methods.profile_of(project, "spring-small-grains"), title="Our grains"))
    colour_trend.set_colour_trend(north, weights={2: 0.25})
    checking.set_registration_date(north, DATES[2])
    labeling.set_cluster_labeling(north, "dots")
    project.choose("a script's own", {"kept": True}, "Keep a value")
    labels.set_comment(north, 1, "edge")
    # As `shift_truth` stores it. The simulated truth has no shift to find.
    (truth,) = north.rows(Truth)
    moved = np.roll(project.rasters.read_codes(truth.file, north.grid.whole), 1, axis=0)
    file = project.rasters.write_codes("truth", north.grid, moved)
    with project.edit("Shift the truth"):
        project.store.put(replace(truth, file=file))
        project.choose(f"origin of {file}", shifting._Original(truth.file, (1, 0)), "")


def make_results(north, south, east, folder):
    project = north.project
    ws.cluster(north)
    ws.rename_cluster(north, 1, "on the twin")
    # Another input, and the same pixels: the next clusters are the same, under another identity.
    set_tasselled_cap(north, next(iter(caps_for(north.bands))))
    ws.cluster(north)
    ws.rename_cluster(north, 1, "early")
    editing.label_clusters(north, [2], "wheat")
    editing.merge_clusters(north, [3, 4])
    ws.classify(north, "sum-of-densities")
    ws.estimate(north, "procedure-1")
    ws.suggest_labels(north)
    ws.estimate(south)
    ws.extend(south, [north])
    (transfer,) = latest_extension(south).transfers
    ws.review_match(south, reject=[(transfer.link.training.numbers[0], transfer.link.target.numbers[0])])
    classifying.current_class_map(south)
    ws.cluster(east, seed=9)
    ws.rename_cluster(east, 1, "on clusters since dropped")
    for seed in range(5):
        ws.cluster(east, seed=seed, most_clusters=4)
    ws.classify(east, "sum-of-densities", training="dots")
    training.save_signatures(east, classifying.current_training(east), folder / "signatures.json")
    training.load_signatures(east, folder / "signatures.json")
    ws.classify(east, "sum-of-densities", training="signatures")
    ws.estimate(east)
    labels.set_cannot_tell(east, 1, True)
    checking.set_registration_date(east, DATES[1])
    project.undo()


def changed_inputs(project):
    return {
        result.id: results.changed_inputs(segment, result)
        for segment in project.segments
        for result in segment.rows(Result)
    }


def main(archive):
    with tempfile.TemporaryDirectory() as inputs, tempfile.TemporaryDirectory() as sample:
        with ws.Project(Path(sample, "project"), analyst="simulated analyst", create=True) as project:
            import_segments(project, Path(inputs))
            make_choices(project.segment("north"), Path(inputs))
            make_results(*project.segments, Path(inputs))
            Path(sample, "facts.json").write_text(json.dumps({"changed inputs": changed_inputs(project)}))
        shutil.rmtree(Path(sample, "project/backups"), ignore_errors=True)
        shutil.make_archive(archive, "zip", sample)


if __name__ == "__main__":
    main(*sys.argv[1:])
