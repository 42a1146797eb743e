"""The IBM paper's experiments with chain clustering (its Tables 4, 7 and 8), repeated on the twelve real segments.

Accuracy is the share of pixels whose cluster's majority class is their own, in four classes, averaged over segments.
"""

import math
import time
from dataclasses import dataclass, replace

import numpy as np

from tests.benchmarks.common import plains_segments, print_table, scratch_project
from workstation.core.clustering import Channel, ClusterInput
from workstation.core.clustering.chain import chain, suggest_threshold
from workstation.core.clustering.chain_pass import ChainParameters
from workstation.workflows.clusters.editing import dots_by_cluster
from workstation.workflows.labels.truth import NO_TRUTH, truth_at

# Each with the relative computations and the accuracy of the paper's Table 4.
VARIANTS = {
    "Plain": (ChainParameters(sequential_search=False, strips=False), "1.00, 52"),
    "Sequential search": (ChainParameters(strips=False), "0.60, 51"),
    "Strips": (ChainParameters(sequential_search=False), "0.30, 56"),
    "Both": (ChainParameters(), "0.19, 54"),
}
SHARES = (1, 0.05, 0.01)
DRAWS = 10
SIGNIFICANT = "Clusters after debris collection"


@dataclass(frozen=True)
class Scene:
    given: ClusterInput
    truth: np.ndarray


def plains():
    with scratch_project() as project:
        for segment in plains_segments(project):
            channels, whole = tuple(Channel(segment.dates[0], band) for band in segment.bands), segment.grid.whole
            yield Scene(ClusterInput(channels, segment.pixels(channels, whole)), truth_at(segment, whole))


def figures(clustering):
    return dict(clustering.listings[0].rows)


def classes_by_cluster(scene, clustering, shuffler=None):
    """The true classes of each cluster's pixels; with a `shuffler`, of random clusters of the same sizes."""
    known = (scene.truth != NO_TRUTH) & (clustering.membership >= 0)
    truth, membership = scene.truth[known], clustering.membership[known]
    if shuffler:
        truth = shuffler.permutation(truth)
    return [truth[membership == cluster] for cluster in np.unique(membership)]


def accuracy(clusters, share=1, random=None):
    """The percentage of pixels that are right when each cluster takes the majority class of a `share` of them."""
    return voted_accuracy(clusters, [math.ceil(share * len(classes)) for classes in clusters], random)


def voted_accuracy(clusters, counts, random):
    """As `accuracy`, when the cluster at each index has so many voters."""
    right = 0
    for index, classes in enumerate(clusters):
        sample = classes if counts[index] >= len(classes) else random.choice(classes, counts[index], replace=False)
        right += np.count_nonzero(classes == np.bincount(sample).argmax())
    return 100 * right / sum(map(len, clusters))


def measure(scenes, settings):
    """Means over the scenes, each with its own parameters: clusters, pixels a strip, computations a pixel, accuracy."""
    rows = []
    for scene, parameters in zip(scenes, settings, strict=True):
        found = chain(scene.given, parameters)
        listed = figures(found)
        work = listed["Pixels"] / listed["Strips"], listed["Distance computations"] / listed["Pixels"]
        rows.append([listed[SIGNIFICANT], *work, accuracy(classes_by_cluster(scene, found))])
    return np.mean(rows, axis=0)


def for_a_hundred_clusters(scene, parameters):
    """As in the paper, every variant gets the threshold that gives it about 100 significant clusters."""
    high = 2 * suggest_threshold(scene.given, parameters)
    low = high / 4
    for _ in range(7):
        middle = math.sqrt(low * high)
        too_many = figures(chain(scene.given, replace(parameters, threshold=middle)))[SIGNIFICANT] > 100
        low, high = (middle, high) if too_many else (low, middle)
    return replace(parameters, threshold=high)


def speed_ups(scenes):
    rows = []
    for distance in ("euclidean", "city-block"):
        plain = None
        for name, (parameters, paper) in VARIANTS.items():
            settings = [for_a_hundred_clusters(scene, replace(parameters, distance=distance)) for scene in scenes]
            clusters, strip, work, right = measure(scenes, settings)
            plain = plain or work
            cells = f"{clusters:.0f}", f"{strip:.1f}", f"{work:.1f}", f"{work / plain:.2f}", f"{right:.1f}"
            rows.append([distance, name, *cells, paper if distance == "euclidean" else ""])
    header = ["Distance", "Algorithm", "Clusters", "Pixels a strip", "Computations a pixel", "Relative", "Accuracy, %"]
    print_table([*header, "Paper"], rows)


def sampling(scenes):
    random, rows = np.random.default_rng(0), []
    for most in (30, 100):
        found = [chain(scene.given, ChainParameters(most_clusters=most)) for scene in scenes]
        count = np.mean([len(clustering.signatures) for clustering in found])
        for name, shuffler in (("Chain", None), ("Random", random)):
            clusters = [classes_by_cluster(*pair, shuffler) for pair in zip(scenes, found, strict=True)]
            scores = [[accuracy(clustering, share, random) for clustering in clusters * DRAWS] for share in SHARES]
            rows.append([name, f"{count:.0f}", *(f"{score:.1f}" for score in np.mean(scores, axis=1))])
    print_table(["Clusters", "How many", *(f"Accuracy from a {100 * share:.0f} % sample" for share in SHARES)], rows)


def allotting(scenes):
    """The same number of dots from every cluster, against the paper's equal share with no more dots in all."""
    random = np.random.default_rng(0)
    clustered = [classes_by_cluster(scene, chain(scene.given)) for scene in scenes]
    rows = []
    for each in (1, 3, 10):
        scores = []
        for clusters in clustered:
            sizes = dict(enumerate(map(len, clusters)))
            percent = 100 * each * len(sizes) / sum(sizes.values())
            while sum(dots_by_cluster(sizes, each, percent).values()) > each * len(sizes):
                percent *= 0.99
            allotments = [dots_by_cluster(sizes, each, share) for share in (None, percent)]
            scores += [[voted_accuracy(clusters, counts, random) for counts in allotments] for _ in range(DRAWS)]
        rows.append([each, *(f"{score:.1f}" for score in np.mean(scores, axis=0))])
    print_table(["Dots a cluster", "The same number from each", "The same share of each"], rows)


def options(scenes):
    """What the reconstructed strip threshold and the fate of the debris are worth."""
    rows = []
    for name, parameters in {
        "Defaults": ChainParameters(),
        "Debris is lumped": ChainParameters(lump_debris=True),
        "Strip ratio 0.5": ChainParameters(strip_ratio=0.5),
        "Strip ratio 2": ChainParameters(strip_ratio=2),
        "Strip ratio 4": ChainParameters(strip_ratio=4),
    }.items():
        rows.append([name, *(f"{figure:.1f}" for figure in measure(scenes, [parameters] * len(scenes)))])
    print_table(["Parameters", "Clusters", "Pixels a strip", "Computations a pixel", "Accuracy, %"], rows)


def millions_a_second(given, parameters):
    """The best of three runs, in processor time, signatures included."""
    times = []
    for _ in range(3):
        start = time.process_time()
        chain(given, parameters)
        times.append(time.process_time() - start)
    return given.complete().sum() / min(times) / 1e6


def speed(scenes):
    # The segments have too few bands, so the mosaic repeats some to make the paper's ten.
    first = scenes[0].given
    bands = np.arange(10) % len(first.channels)
    pixels = np.vstack([scene.given.pixels[..., bands] for scene in scenes])
    rows = []
    for place, given in {
        f"One segment, {len(first.channels)} channels": first,
        "Mosaic of twelve, 10 channels": ClusterInput(tuple(first.channels[band] for band in bands), pixels),
    }.items():
        for name, (parameters, _) in VARIANTS.items():
            listed = figures(chain(given, parameters))
            fixed = replace(parameters, threshold=listed["Threshold, counts"])
            rates = (f"{millions_a_second(given, settings):.1f}" for settings in (fixed, parameters))
            rows.append([place, name, listed["Clusters before debris collection"], listed[SIGNIFICANT], *rates])
    header = ["Scene", "Algorithm", "Clusters formed", "Kept", "Million pixels a second, threshold given", "Suggested"]
    print_table(header, rows)


def main():
    scenes = list(plains())
    for experiment in (speed_ups, sampling, allotting, options, speed):
        experiment(scenes)


if __name__ == "__main__":
    main()
