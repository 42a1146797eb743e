"""Whatever is edited or undone, even during a job, a result is either out of date or what computing it now gives."""

import pickle
import random
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import pytest
import shapely

import workstation as ws
from tests.scenes import HAZE, write_varied_farmland
from workstation.core.progress import quietly
from workstation.store.rasters import Rasters
from workstation.store.snapshots import snapshot
from workstation.workflows import results
from workstation.workflows.extension.matching import match_segments
from workstation.workflows.imagery.editing import rename_segment
from workstation.workflows.labels.editing import set_cannot_tell, set_comment
from workstation.workflows.project.legend import set_legend
from workstation.workflows.results import Kind

SIDE = 40
CORNER = (500_000, 4_998_800, 501_200, 5_000_000)


@pytest.fixture(scope="module")
def start(tmp_path_factory):
    """Two small simulated segments, with dots labelled from truth, a field each and a calendar."""
    folder = tmp_path_factory.mktemp("start")
    (folder / "calendar.csv").write_text("stage,date\n1,2024-04-20\n4,2024-06-25\n7,2024-08-10\n")
    with ws.Project(folder / "project", create=True) as project:
        for name, seed, haze in (("north", 1, (1, 0)), ("south", 2, HAZE)):
            write_varied_farmland(folder / name, seed, haze)
            segment = ws.import_imagery(project, folder / name / "images", name, bounds=CORNER)
            ws.set_truth(segment, folder / name / "truth.tif", legend=folder / name / "legend.csv")
            ws.set_calendar(segment, folder / "calendar.csv")
            ws.draw_dots(segment, 30, seed=seed)
            ws.label_from_truth(segment)
            ws.add_field(segment, shapely.box(1, 1, 7, 7), "corn")
    return folder / "project"


@pytest.fixture
def work(start, tmp_path):
    with ws.Project(shutil.copytree(start, tmp_path / "work"), analyst="Ann") as project:
        yield project


def some(chance, records, most=1):
    return [record.id for record in chance.sample(list(records), min(len(records), chance.randint(1, most)))]


def a_class(chance, segment):
    return chance.choice([crop.name for crop in segment.project.legend])


def a_box(chance):
    left, top = chance.randrange(SIDE - 8), chance.randrange(SIDE - 8)
    return shapely.box(left, top, left + 8, top + 8)


def change_a_class(project, called, **changes):
    set_legend(project, [replace(crop, **changes) if crop.name == called else crop for crop in project.legend])


EDITS = [
    lambda chance, segment: ws.label_dot(segment, chance.randint(1, 30), a_class(chance, segment)),
    lambda chance, segment: ws.label_dot(segment, chance.randint(1, 12), a_class(chance, segment)),
    lambda chance, segment: set_cannot_tell(segment, chance.randint(1, 30), True),
    lambda chance, segment: ws.remove_dots(segment, some(chance, segment.dots, 4)),
    lambda chance, segment: ws.remove_dots(segment, [dot.id for dot in segment.dots]),
    lambda chance, segment: ws.draw_dots(segment, 12, design=chance.choice(["balanced", "random"]), seed=3),
    lambda chance, segment: ws.label_from_truth(segment),
    lambda chance, segment: ws.add_field(segment, a_box(chance), a_class(chance, segment)),
    lambda chance, segment: ws.label_fields(segment, some(chance, segment.fields), a_class(chance, segment)),
    lambda chance, segment: ws.designate_fields(segment, some(chance, segment.fields), chance.choice(["DO", "DU"])),
    lambda chance, segment: ws.remove_fields(segment, some(chance, segment.fields)),
    lambda chance, segment: ws.remove_date(segment, chance.choice(segment.dates)),
    lambda chance, segment: ws.set_inset(segment.project, chance.choice([0, 1, 2.5])),
    lambda chance, segment: ws.label_clusters(segment, [chance.randint(1, 3)], a_class(chance, segment)),
    lambda chance, segment: ws.merge_clusters(segment, [1, chance.randint(2, 4)]),
    lambda chance, segment: ws.split_cluster(segment, 1),
    lambda chance, segment: ws.draw_cluster_dots(segment, 1),
    lambda chance, segment: ws.set_cluster_labeling(segment, chance.choice(["dots", "fields", "nearest-dot"])),
    lambda chance, segment: ws.set_decision_rule(segment.project, chance.choice(["trajectory", "canopy"])),
    lambda chance, segment: ws.add_classes(segment.project, [f"crop {chance.randrange(3)}"]),
    lambda chance, segment: change_a_class(segment.project, a_class(chance, segment), name=f"c{chance.random()}"),
    *[lambda chance, segment: segment.project.undo()] * 6,
    *[lambda chance, segment: segment.project.redo()] * 2,
]
JOBS = [
    lambda chance, segment: ws.estimate(segment),
    lambda chance, segment: ws.estimate(segment, chance.choice(["procedure-1", "regression", "dots", "pixel-count"])),
    lambda chance, segment: ws.classify(segment),
    lambda chance, segment: ws.classify(segment, chance.choice(["sum-of-densities", "max-likelihood"])),
    lambda chance, segment: ws.cluster(segment, supervised=chance.random() < 0.2),
    lambda chance, segment: ws.suggest_labels(segment),
    lambda chance, segment: ws.extend(
        segment,
        [other for other in segment.project.segments if other is not segment],
        "masc",
        carry=chance.choice(["classifier", "labels"]),
    ),
    lambda chance, segment: ws.accuracy(segment),
]


def attempt(action, *arguments):
    with suppress(ws.WorkstationError), quietly():
        action(*arguments)


class Meddler:
    """Makes edits from another thread, in the middle of the job's reading of the imagery."""

    def __init__(self, monkeypatch, project):
        self.waiting = []
        self.reads_to_go = 0
        self.interruptions = 0
        read = Rasters._read

        def read_and_meddle(rasters, *arguments, **options):
            self.reads_to_go -= 1
            if self.waiting and self.reads_to_go < 0 and not project.store.is_busy:
                edits = self.waiting
                self.waiting = []
                self.interruptions += 1
                with ThreadPoolExecutor(1) as elsewhere:
                    list(elsewhere.map(lambda edit: attempt(*edit), edits))
            return read(rasters, *arguments, **options)

        monkeypatch.setattr(Rasters, "_read", read_and_meddle)


def findings(segment, kind):
    result = results.latest(segment, kind)
    summary = {name: value for name, value in result.summary.items() if name != "seconds"}
    return summary, result.file and results.map_of(segment, result).tobytes()


def compute_again(segment, result):
    if result.kind == Kind.EXTENSION:
        sources = [segment.project.segment_with_id(source) for source in result.parameters["sources"]]
        match_segments(segment, sources, result.method, result.parameters["carry"], [], result.parameters["settings"])
    else:
        step = {"clusters": ws.cluster, "classes": ws.classify, "estimate": ws.estimate}.get(result.kind)
        (step or ws.suggest_labels)(segment, result.method, **result.parameters)


def check_fresh_results(project, folder):
    """Each in a copy of its own, which has kept nothing in memory. Returns how many there were."""
    fresh = [(segment, kind) for segment in project.segments for kind in Kind if results.fresh(segment, kind)]
    for segment, kind in fresh:
        shutil.rmtree(folder, ignore_errors=True)
        shutil.copytree(project.folder, folder, ignore=shutil.ignore_patterns("backups"))
        with ws.Project(folder, analyst=project.analyst) as copy, quietly():
            twin = copy.segment(segment.name)
            compute_again(twin, results.latest(twin, kind))
            assert findings(twin, kind) == findings(segment, kind), f"the {kind} of {segment.name}"
    return len(fresh)


@pytest.mark.parametrize("seed", [0, 1, 9, 21])
def test_every_result_is_out_of_date_or_equal_to_computing_it_afresh(work, tmp_path, monkeypatch, seed):
    chance = random.Random(seed)
    meddler = Meddler(monkeypatch, work)
    checked = 0
    segments = work.segments
    work.store._database.execute("DELETE FROM edits")  # Undo stops short of the imagery.
    for _ in range(14):
        segment = segments[chance.random() < 0.3]
        edits = [(chance.choice(EDITS), random.Random(chance.random()), segments[chance.random() < 0.3]) for _ in "ab"]
        meddler.waiting = edits[: chance.randrange(3)]
        meddler.reads_to_go = chance.randrange(5)
        attempt(chance.choice(JOBS), chance, segment)
        meddler.waiting = []
        attempt(chance.choice(EDITS), chance, segments[chance.random() < 0.3])
        checked += check_fresh_results(work, tmp_path / "copy")
    assert meddler.interruptions
    assert checked


@pytest.mark.parametrize("program", ["this", "another"])
def test_an_estimate_survives_the_removal_of_its_dots_and_is_fresh_again_after_undo(work, monkeypatch, program):
    north = work.segment("north")
    meddler = Meddler(monkeypatch, work)
    undisturbed = ws.estimate(north)
    north.release()
    with ws.Project(work.folder) as other:
        edited = north if program == "this" else other.segment("north")
        meddler.waiting = [(ws.remove_dots, edited, range(1, 31))]
        assert ws.estimate(north) == undisturbed
    assert north.dots == ()
    assert results.changed_inputs(north, results.latest(north, Kind.ESTIMATE)) == ["dots", "labels"]
    work.undo()
    assert results.fresh(north, Kind.ESTIMATE)


def test_a_field_that_is_relabelled_during_the_fit_leaves_the_map_out_of_date(work, monkeypatch):
    north = work.segment("north")
    Meddler(monkeypatch, work).waiting = [(ws.label_fields, north, [1], "wheat")]
    ws.classify(north)
    assert results.changed_inputs(north, results.latest(north, Kind.CLASSES)) == ["fields"]


def test_extending_puts_the_estimate_out_of_date(work):
    north, south = work.segments
    ws.estimate(south)
    ws.extend(south, [north], "masc")
    assert results.changed_inputs(south, results.latest(south, Kind.ESTIMATE)) == ["class map"]


@pytest.mark.parametrize("method", ["assisted", "procedure-1"])
def test_what_cannot_change_a_result_leaves_it_fresh(work, method):
    north, south = work.segments
    ws.cluster(north)
    ws.estimate(north, method)
    ws.classify(north)
    ws.extend(south, [north], "masc")
    set_comment(north, 1, "by the barn")
    change_a_class(work, "corn", colour="#123456", key="Z")
    rename_segment(north, "far north")
    ws.label_dot(south, 1, "corn")
    made = [(north, Kind.CLUSTERS), (north, Kind.CLASSES), (north, Kind.ESTIMATE), (south, Kind.CLASSES)]
    assert [results.changed_inputs(segment, results.latest(segment, kind)) for segment, kind in made] == [[]] * 4


def test_work_that_reaches_a_second_segment_after_another_program_changed_the_legend_is_refused(work):
    north, south = work.segments
    with snapshot(), ws.Project(work.folder) as other:
        assert north.dots
        ws.add_classes(other, ["rice"])
        assert work.legend.find("rice") is None
        with pytest.raises(ws.ProjectError, match="Another program"):
            south.rows(ws.Dot)


def test_every_view_is_known_to_whoever_can_check_a_result():
    code = "from workstation.workflows import results; print(*sorted(results.VIEWS))"
    known = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert ws.__all__
    assert known == sorted(results.VIEWS)


def test_a_public_function_can_be_sent_to_another_process():
    assert pickle.loads(pickle.dumps(ws.estimate)) is ws.estimate
