"""Our speed beside the peers', on simulated data: `python -m tests.benchmarks.speed [PART...]`.

Each part runs in a process of its own. A peer that is not installed is skipped. `whole_tile` needs 15 GB of disk.
"""

import importlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from workstation.core.progress import quietly

PARTS = {
    **dict.fromkeys(
        ["in_memory", "file_to_file", "beside_extra_trees", "first_run", "clustering", "on_a_large_segment"],
        "speed_of_methods",
    ),
    **dict.fromkeys(["starting", "panning", "stalls"], "speed_of_window"),
    "growth": "growth",
    "whole_tile": "speed_of_methods",
}


def main(*parts):
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    if len(parts) != 1:
        print("| Work | Ours | Peer |\n| --- | --- | --- |", flush=True)
        for part in parts or PARTS:
            subprocess.run([sys.executable, "-m", __spec__.name, part], check=False)
        return
    with tempfile.TemporaryDirectory() as folder, quietly():
        for row in getattr(importlib.import_module(f"tests.benchmarks.{PARTS[parts[0]]}"), parts[0])(Path(folder)):
            print("| " + " | ".join(row) + " |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
