"""How often an import asks, and whether it ever reads wrong: `python -m tests.benchmarks.importing [COUNT [FIRST]]`."""

import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from tests.packed_scenes import places, trial


def main(count=1000, first=100_000):
    verdicts = []
    for seed in range(first, first + count):
        with tempfile.TemporaryDirectory() as folder:
            verdicts.append(trial(seed, Path(folder)))
        if verdicts[-1].outcome not in ("right", "asked"):
            print(seed, verdicts[-1], flush=True)
    print(f"Pixels of {', '.join(places())}; {time.process_time():.0f} s of processor time")
    for topic in ("packing", "dates", "naming"):
        for value in sorted({getattr(verdict, topic) for verdict in verdicts}):
            own = Counter(verdict.outcome[:7] for verdict in verdicts if getattr(verdict, topic) == value)
            print(f"{topic} {value}: {dict(own)}")
    print("all:", dict(Counter(verdict.outcome[:7] for verdict in verdicts)))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
