"""Kill a labeling run at random moments, and look for every acknowledged edit.

python -m tests.benchmarks.kills [KILLS]
"""

import itertools
import os
import random
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import workstation as ws
from tests.scenes import write_farmland
from workstation.store import backups
from workstation.store.integrity import verify
from workstation.store.records import Label
from workstation.workflows.labels.editing import set_comment

DOTS = 50
CLASSES = ("wheat", "corn", "other")
LONGEST_RUN_SECONDS = 0.15


def planned(step):
    """The dot and class of an edit. Its comment is its number."""
    return step % DOTS + 1, CLASSES[step % len(CLASSES)]


def label_until_killed(folder, first, acknowledgements):
    # Backups run all the time, so that kills hit them too.
    backups._SECONDS_BETWEEN = backups._LEAST_DELAY_SECONDS = 0.01
    project = ws.Project(folder, analyst="Ann")
    segment = project.segment()
    for step in itertools.count(first):
        dot, name = planned(step)
        with project.edit(f"step {step}"):
            ws.label_dot(segment, dot, name)
            set_comment(segment, dot, str(step))
        os.write(acknowledgements, b".")
        if step % 7 == 0:
            time.sleep(0.005)


def killed_run(folder, first, seconds):
    """The number of edits that a forked analyst acknowledged before the kill."""
    reading, writing = os.pipe()
    if (child := os.fork()) == 0:
        try:
            label_until_killed(folder, first, writing)
        finally:
            traceback.print_exc()
            os._exit(1)
    os.close(writing)
    time.sleep(seconds)
    os.kill(child, signal.SIGKILL)
    assert os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]) == -signal.SIGKILL, "the run failed by itself"
    with os.fdopen(reading, "rb") as pipe:
        return len(pipe.read())


def steps_stored(folder):
    """How many edits the project holds, once its labels and its history prove to be exactly those planned."""
    with ws.Project(folder) as project:
        history = project.store._database.execute("SELECT description FROM edits WHERE description LIKE 'step %'")
        steps = sorted(int(description.split()[1]) for (description,) in history)
        assert steps == list(range(len(steps)))
        found = {
            label.dot: (project.legend[label.class_id].name, label.comment) for label in project.segment().rows(Label)
        }
        assert found == {planned(step)[0]: (planned(step)[1], str(step)) for step in steps}
    return len(steps)


def run_kills(scratch, kills, seed=0):
    write_farmland(scratch)
    folder, chance, tally, stored = scratch / "project", random.Random(seed), Counter(), 0
    with ws.Project(folder, create=True) as project:
        segment = ws.import_imagery(project, scratch / "images", "north")
        ws.set_truth(segment, scratch / "truth.tif", legend=scratch / "legend.csv")
        ws.draw_dots(segment, DOTS, design="random", seed=seed)
    for _ in range(kills):
        acknowledged = killed_run(folder, stored, chance.uniform(0, LONGEST_RUN_SECONDS))
        tally["kills inside a transaction"] += (folder / "project.sqlite-journal").exists()
        expected, stored = stored + acknowledged, steps_stored(folder)
        tally.update({"kills": 1, "acknowledged edits": acknowledged, "lost edits": max(expected - stored, 0)})
    tally["kills inside a backup"] = len(list(folder.glob("backups/*.partial")))
    for file in (folder / "project.sqlite", *(backup.file for backup in backups.list_backups(folder))):
        verify(folder, file)
    return tally


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        result = run_kills(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 200)
    for name, count in result.items():
        print(f"{name}: {count}")
    sys.exit(bool(result["lost edits"]))
