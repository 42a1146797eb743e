"""Shared by the tests of batches: what a project holds, and tasks that end their workers."""

import os
import tempfile
import time
from pathlib import Path

from workstation.store.inputs import identity
from workstation.store.records import Result
from workstation.workflows import results
from workstation.workflows.batch.payloads import work_on


def findings(project):
    """Every segment's latest results and maps, without what differs from run to run."""
    found = {}
    for segment in project.segments:
        for kind in {result.kind for result in segment.rows(Result)}:
            result = results.fresh(segment, kind)
            assert result, f"the {kind} of {segment.name} are stale"
            summary = {name: value for name, value in result.summary.items() if name != "seconds"}
            codes = result.file and results.map_of(segment, result).tobytes()
            found[segment.name, kind] = (identity(result), result.inputs, summary, codes)
    return found


def die_on_the_first_segment(payload):
    if payload.segment == 1:
        os._exit(1)
    return work_on(payload)


def die_once_on_the_third_segment(marker, payload):
    if payload.segment == 3 and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), 9)
    return work_on(payload)


def work_for_ever():
    (Path(tempfile.gettempdir()) / f"working-{os.getpid()}").touch()
    time.sleep(600)
