"""How long CROP-A takes, and how often it and MASC recover a planted haze from synthetic clusters.

A haze is recovered when every gain is within 2 % and every offset within 1 count.
"""

import datetime
import time

import numpy as np

from tests.benchmarks.common import print_table
from workstation.core.extension.base import MatchInput, Transform
from workstation.core.extension.crop_a import crop_a
from workstation.core.extension.masc import masc
from workstation.core.signature import Channel, Signature

SEEDS = 200
# Clusters with a partner, and those without one in the training scene and in the target.
CASES = {
    "None, 20 against 20": (20, 0, 0),
    "Training only, 16 against 12": (12, 4, 0),
    "Training only, 20 against 15": (15, 5, 0),
    "Target only, 15 against 20": (15, 0, 5),
    "Training only, 28 against 21": (21, 7, 0),
    "Both sides, 16 against 16": (12, 4, 4),
    "Both sides, 20 against 20": (15, 5, 5),
}


def clusters(means, pixels=None):
    means = np.asarray(means, float)
    channels = tuple(Channel(datetime.date(2024, 6, 1), f"b{index}") for index in range(means.shape[1]))
    pixels = [100] * len(means) if pixels is None else pixels
    return tuple(
        Signature(channels, int(size), mean, np.eye(len(mean))) for size, mean in zip(pixels, means, strict=True)
    )


def planted(seed, shared, training_only, target_only, channels=6, noise=0.2):
    """Two scenes and the haze between them. Neither size nor spectrum gives away a cluster without a partner."""
    random = np.random.default_rng(seed)
    count = shared + training_only + target_only
    # Brightness is common to the channels, as in real imagery.
    means = random.uniform(25, 75, (count, 1)) + random.uniform(-15, 15, (count, channels))
    haze = Transform(random.uniform(0.8, 0.95, channels), random.uniform(1, 12, channels))
    training = means[: shared + training_only]
    target = haze.forward(means[training_only:]) + random.normal(0, noise, (shared + target_only, channels))
    sides = (clusters(random.permutation(side), random.integers(500, 1000, len(side))) for side in (training, target))
    return MatchInput(*sides), haze


def recovered(match, haze):
    found = match.transform
    return bool(
        np.all(np.abs(found.gains / haze.gains - 1) <= 0.02) & np.all(np.abs(found.offsets - haze.offsets) <= 1)
    )


def recovery_rate(matcher, case, seeds, noise=0.2):
    scenes = (planted(seed, *case, noise=noise) for seed in range(seeds))
    return float(np.mean([recovered(matcher(given), haze) for given, haze in scenes]))


def seconds(channels):
    given, _ = planted(0, 22, 8, 4, channels)
    times = []
    for _ in range(3):
        start = time.perf_counter()
        crop_a(given)
        times.append(time.perf_counter() - start)
    return min(times)


def main():
    print_table(("Channels", "Seconds, 30 against 26"), [(count, f"{seconds(count):.2f}") for count in (6, 18, 36)])
    rows = [
        (name, *(f"{recovery_rate(matcher, case, SEEDS):.2f}" for matcher in (crop_a, masc)))
        for name, case in CASES.items()
    ]
    print_table(("Clusters without a partner", "CROP-A recovers", "MASC recovers"), rows)


if __name__ == "__main__":
    main()
