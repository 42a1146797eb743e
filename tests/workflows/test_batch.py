import json
import shutil
import socket
import subprocess
import sys
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil
import pytest

import workstation as ws
from tests.batch_tasks import die_on_the_first_segment, die_once_on_the_third_segment, findings
from tests.scenes import write_farmland
from workstation.cli import main
from workstation.core.classification import CLASSIFIERS
from workstation.store.records import Result
from workstation.workflows.batch import dask_workers, running, tiles
from workstation.workflows.classification import mapping

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def leaves_no_process(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    before = set(psutil.Process().children())
    yield
    # loky's trackers serve every pool, and end with this process.
    left = set(psutil.Process().children()) - before
    assert [process for process in left if "resource_tracker" not in " ".join(process.cmdline())] == []


@pytest.fixture
def four(project, tmp_path):
    for seed, name in enumerate("abcd"):
        add_segment(project, tmp_path, name, seed)
    return project


@pytest.fixture
def twin(tmp_path):
    """Copies a project, for a plain run to compare with."""
    with ExitStack() as stack:
        yield lambda project: stack.enter_context(
            ws.Project(shutil.copytree(project.folder, tmp_path / "twin"), analyst="Ann")
        )


@pytest.fixture
def cluster(tmp_path):
    """The address of a scheduler, and its two workers: three processes on the loopback address."""
    from distributed import Client

    file = tmp_path / "scheduler.json"
    started = []
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]

    def start(role, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{role}", *common, *options]
        started.append(subprocess.Popen(command, cwd=ROOT, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--no-nanny", "--nthreads", "1", "--local-directory", tmp_path / "dask")
        with Client(scheduler_file=str(file), set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            address = client.scheduler.address
        yield address, started[1:]
    finally:
        for process in started:
            process.kill()
            process.wait()


def add_segment(project, tmp_path, name, seed, *size):
    folder = tmp_path / name
    folder.mkdir()
    write_farmland(folder, *size, seed=seed)
    segment = ws.import_imagery(project, folder / "images", name)
    ws.set_truth(segment, folder / "truth.tif", legend=folder / "legend.csv")
    ws.draw_dots(segment, 100, design="random", seed=seed)
    ws.label_from_truth(segment)
    return segment


def statuses(outcomes):
    return [outcome.status for outcome in outcomes]


def test_dask_survives_a_killed_worker_with_the_results_of_a_local_run(four, twin, cluster, tmp_path, monkeypatch):
    (address, workers) = cluster
    local = twin(four)
    for segment in local.segments:
        ws.estimate(segment, "pixel-count")
    with monkeypatch.context() as patch:
        patch.setattr(running, "work_on", partial(die_once_on_the_third_segment, tmp_path / "killed"))
        assert statuses(ws.run_batch(four, "estimate", "pixel-count", scheduler=address)) == ["done"] * 4
    assert sorted(worker.poll() is None for worker in workers) == [False, True]
    assert findings(four) == findings(local)

    monkeypatch.setattr(tiles, "_MOST_SENT_PIXELS", 0)
    monkeypatch.setattr(tiles, "run_locally", None)
    by_blocks = ws.run_batch(four, "classify", "logistic", segments=["a"], scheduler=address)
    assert statuses(by_blocks) == ["done"]
    ws.classify(local.segment("a"), "logistic")
    for project in (four, local):
        ws.estimate(project.segment("a"), "pixel-count")
    assert findings(four) == findings(local)

    monkeypatch.setattr(dask_workers.DaskWorkers, "_version", property(lambda _: "0.1", lambda *_: None), raising=False)
    with pytest.raises(ws.WorkstationError, match=r"runs version .* not 0\.1"):
        ws.run_batch(four, scheduler=address)


def test_bad_segments_do_not_stop_the_rest(four, tmp_path, monkeypatch):
    ws.import_imagery(four, tmp_path / "a" / "images", "unlabelled")
    (four.folder / four.segment("b").acquisitions[0].file).write_bytes(b"no raster")
    monkeypatch.setattr(running, "work_on", die_on_the_first_segment)
    killer, damaged, *good, unlabelled = ws.run_batch(four, workers=1)
    assert statuses(good) == ["done"] * 2
    assert statuses([killer, damaged, unlabelled]) == ["failed"] * 3
    assert "worker died" in killer.cause
    assert f"{four.folder} is damaged" in damaged.cause
    assert "label" in f"{unlabelled.cause} {unlabelled.remedy}".lower()
    assert {name for name, _ in findings(four)} == {"c", "d"}


def test_a_killed_batch_resumes_and_needs_no_main_guard(four, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os, sys, workstation as ws\n"
        "project = ws.Project(sys.argv[1], analyst='Ann')\n"
        "ws.run_batch(project, 'estimate', 'dots', workers=1, on_outcome=lambda _: os.kill(os.getpid(), 9))\n"
    )
    # The worker inherits the pipe of errors, so this returns only once it, too, is gone.
    assert subprocess.run([sys.executable, script, four.folder], stderr=subprocess.PIPE, timeout=120).returncode
    assert statuses(ws.run_batch(four, "estimate", "dots", workers=1)) == ["already done"] + ["done"] * 3
    assert len(four.store.rows(Result)) == 4


def test_an_extension_equals_a_plain_one_and_is_done_until_something_changes(trainer, hazy, twin):
    project = trainer.project
    local = twin(trainer.project)
    ws.extend(local.segment("hazy"), [local.segment("trainer")])
    assert statuses(ws.run_batch(project, "extend", sources=["trainer"])) == ["done"]
    assert findings(project) == findings(local)
    assert statuses(ws.run_batch(project, "extend", sources=["trainer"])) == ["already done"]
    request = running.Request("extend", None, {}, (trainer.id,))
    assert not running.Request("extend", None, {"carry": "labels"}, (trainer.id,)).is_done(hazy)
    ws.draw_dots(trainer, 10, design="random", seed=5)
    ws.label_from_truth(trainer)
    assert not request.is_done(hazy)


def test_a_tile_resumes_from_its_blocks(project, tmp_path, twin, monkeypatch):
    tile = add_segment(project, tmp_path, "tile", 0, 40, 1600)
    computed = []
    local = twin(project)
    blocks = tile.grid.whole.blocks()

    def counted(most, classifier, windows, read):
        for window, block in zip(windows, mapping.run_locally(classifier, windows, read), strict=True):
            if len(computed) == most:
                raise KeyboardInterrupt
            computed.append(window)
            yield block

    monkeypatch.setattr(tiles, "_MOST_SENT_PIXELS", 0)
    monkeypatch.setattr(tiles, "run_locally", partial(counted, 2))
    with pytest.raises(KeyboardInterrupt):
        ws.run_batch(project, "classify", "max-likelihood")
    damaged, _ = (project.folder / "blocks").rglob("*.npz")
    damaged.write_bytes(damaged.read_bytes()[:100])
    monkeypatch.setattr(tiles, "run_locally", partial(counted, None))
    with ws.Project(project.folder, analyst="Ann") as reopened:
        assert statuses(ws.run_batch(reopened, "classify", "max-likelihood")) == ["done"]
    assert computed == list(blocks)
    assert not (project.folder / "blocks").exists()
    ws.classify(local.segment(), "max-likelihood")
    assert findings(project) == findings(local)


@pytest.mark.parametrize("method", [method.name for method in CLASSIFIERS if method.name != "echo"])
def test_a_classifier_trained_again_finds_its_blocks(labelled, method):
    digests = []

    def note(classifier, windows, read):
        digests.append(tiles._digest_of(classifier))
        return mapping.run_locally(classifier, windows, read)

    with mapping.blocks_run_by(note):
        ws.classify(labelled, method)
        labelled.release()
        ws.classify(labelled, method)
    assert len(digests) == 2
    assert digests[0] == digests[1]


def test_the_command(labelled, tmp_path, capsys):
    def batch(*arguments):
        code = main(["batch", labelled.project.folder, *arguments, "--json"])
        printed = capsys.readouterr()
        return code, [
            outcome["status"] for outcome in json.loads(printed.out)["segments"]
        ] if printed.out else printed.err

    ws.cluster(labelled, "isocls", iterations=3)
    assert batch("cluster", "--method", "isocls", "--iterations", "3") == (0, ["already done"])
    assert batch("cluster", "--method", "isocls", "--iterations", "4") == (0, ["done"])
    ws.import_imagery(labelled.project, tmp_path / "images", "unlabelled")
    assert batch("--segment", "unlabelled") == (2, ["failed"])
    for arguments, words in (
        (["extend"], "--from"),
        (["--method", "isocls"], "no method called"),
        (["cluster", "--trees", "5"], "no parameter trees"),
        (["--workers", "0"], "cannot be 0 workers"),
        (["--segment", "nowhere"], "no segment called"),
    ):
        code, message = batch(*arguments)
        assert code == 2
        assert words in message


def test_a_scheduler_that_cannot_be_had(labelled, monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(ws.InputError, match="No Dask scheduler answers"):
            ws.run_batch(labelled.project, scheduler=address)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ws.InputError, match=r"crop-workstation\[dask\]"):
        ws.run_batch(labelled.project, scheduler=address)
