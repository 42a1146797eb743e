"""The keys that each dot of the simulated county needs to get its true class, with its path recorded."""

import tempfile
from pathlib import Path

import numpy as np

import workstation as ws
from workstation.demo.build import build_demo
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.project.segment import positions
from workstation.workflows.questionnaire.interview import Interview


def main():
    """Enter if the proposal is right; Enter and a class's key if it names no class; three or more if it is wrong."""
    keys = []
    with tempfile.TemporaryDirectory() as folder:
        build_demo(Path(folder))
        with ws.Project(folder) as project:
            for segment in project.segments[1:]:
                dots, interview = ws.draw_dots(segment, 200, seed=1), Interview.of(segment).withholding(())
                for dot, true in zip(dots, truth_at(segment, positions(dots)).tolist(), strict=True):
                    outcome = interview.questionnaire.outcomes[interview.path(dot.id).outcome]
                    name = interview.verdict(dot.id, outcome).name
                    keys.append(1 if name == project.legend[true].name else 2 if name is None else 3)
    print(f"Median {np.median(keys):g}. Enter alone is right for {np.mean(np.equal(keys, 1)):.0%} of {len(keys)} dots.")


if __name__ == "__main__":
    main()
