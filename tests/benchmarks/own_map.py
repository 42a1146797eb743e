"""What an own map of known quality does to the estimate on the real plains segments, with 100 dots labelled from truth.

The maps are made from the truth. Every map meets the same dots, but for the stratified design, which draws by the map.
"""

import sys
from collections import defaultdict

import numpy as np

import workstation as ws
from tests.benchmarks.common import plains_segments, print_table, scratch_project
from tests.own_maps import wrong_in_patches
from workstation.store.records import OwnClass
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.own_map.state import store_own_map

GOOD = "right on 90 %, wrong in patches"
MAPS = {
    GOOD: lambda truth, seed: wrong_in_patches(truth, 4, seed),
    "the same with its codes permuted": lambda truth, seed: (wrong_in_patches(truth, 4, seed) + 1) % 4,
    "shifted by 40 pixels": lambda truth, seed: np.roll(truth, (40, 40), (0, 1)),
    "random": lambda truth, seed: np.random.default_rng(seed).integers(4, size=truth.shape),
}
PLANNED_MARGIN = 0.04


def trials(segment, seed):
    """Each procedure's name and estimate, on one draw."""
    legend = list(segment.project.legend)
    truth = np.searchsorted([crop.id for crop in legend], truth_at(segment, segment.grid.whole))

    def load(name):
        store_own_map(segment, MAPS[name](truth, seed), [OwnClass(crop.name) for crop in legend], name)

    def draw(**options):
        ws.remove_dots(segment, [dot.id for dot in segment.dots])
        ws.draw_dots(segment, seed=seed, **options)
        ws.label_from_truth(segment)

    draw(count=100)
    yield "no map", ws.estimate(segment)
    for name in MAPS:
        load(name)
        yield name, ws.estimate(segment)
    load(GOOD)
    draw(count=100, design="stratified")
    yield "90 %: stratified dots, stratified estimate", ws.estimate(segment, "stratified")
    yield "90 %: stratified dots, assisted estimate", ws.estimate(segment)
    ws.remove_dots(segment, [dot.id for dot in segment.dots])
    draw(allocation=ws.plan_sample(segment, PLANNED_MARGIN).allocation)
    yield f"90 %: planned for ±{100 * PLANNED_MARGIN:g} points, stratified estimate", ws.estimate(segment, "stratified")
    ws.remove_map(segment)


def main(draws=10, first_seed=1000):
    found = defaultdict(list)
    with scratch_project() as project:
        for segment in plains_segments(project):
            shares = ws.true_proportions(segment)
            for draw in range(draws):
                for name, estimate in trials(segment, first_seed + 100 * segment.id + draw):
                    for crop, share in shares.items():
                        row = estimate.classes[crop]
                        found[name].append(
                            (row.proportion - share, row.low <= share <= row.high, estimate.margin, estimate.dots)
                        )
            segment.release()
    rms = {name: np.sqrt(np.mean(np.array(values)[:, 0] ** 2)) for name, values in found.items()}
    rows = []
    for name, values in found.items():
        _, cover, margin, dots = np.mean(values, axis=0)
        change = f"{100 * (rms[name] / rms['no map'] - 1):+.0f}"
        rows.append(
            [name, f"{dots:.0f}", f"{100 * rms[name]:.2f}", change, f"{100 * cover:.1f}", f"{100 * margin:.1f}"]
        )
    print_table(["Map", "Dots", "RMS error", "Change, %", "Cover, %", "Widest margin"], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
