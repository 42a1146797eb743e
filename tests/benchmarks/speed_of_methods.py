"""The methods' speed and memory, beside their peers'. Each function gives rows of the table."""

import os
import shutil
import sys
from functools import partial
from importlib.util import find_spec

import numpy as np

import workstation as ws
from tests.benchmarks import extra_trees, season_speed
from tests.benchmarks.tiled_season import write_season
from tests.benchmarks.timing import (
    best_time,
    channels,
    counts,
    fields,
    medians,
    process,
    seconds,
    workstation,
    write_tile,
)
from workstation.core.classification import Training, max_likelihood
from workstation.core.clustering import ChainParameters, ClusterInput, IsoclsParameters, chain, isocls
from workstation.store.kept_arrays import CACHE
from workstation.workflows.labels.dots import remove_dots


def beside(work, ours, peer, theirs):
    return [work, f"{ours:.3g} s", f"{peer}: {theirs:.3g} s, {theirs / ours:.3g} × ours"]


def in_memory(_):
    from sklearn.discriminant_analysis import QuadraticDiscriminantAnalysis

    labels = fields(2000, 2000, 20).ravel()
    pixels, some = counts(labels, 12, noise=8), slice(None, None, 101)
    classifier = max_likelihood(Training.from_samples(channels(12), pixels[some], labels[some]))
    peer = QuadraticDiscriminantAnalysis(priors=np.full(20, 0.05)).fit(pixels[some], labels[some])
    work = "Maximum likelihood in memory"
    timing = partial(seconds, lambda: classifier.classify(pixels))
    ours, theirs = medians(timing, partial(seconds, lambda: peer.predict(pixels)))
    yield beside(work, ours, "scikit-learn's QDA", theirs)
    exact = peer.fit(pixels[some].astype(float), labels[some]).predict(pixels.astype(float))
    differing = (classifier.classify(pixels).classes != exact).sum()
    yield ["Its labels that differ from float64", str(differing), ""]
    if find_spec("spectral"):
        import spectral

        image = pixels.reshape(2000, 2000, 12)
        known = spectral.GaussianClassifier(
            spectral.create_training_classes(image[::10], labels.reshape(2000, -1)[::10] + 1)
        )
        ours, theirs = medians(timing, partial(seconds, lambda: known.classify_image(image)))
        yield beside(work, ours, "Spectral Python", theirs)


def labelled_tile(folder, side, dates, dots):
    write_tile(folder, side, dates)
    imported = workstation("import", folder / "project", folder / "images")
    with ws.Project(folder / "project") as project:
        ws.set_truth(segment := project.segment(), folder / "truth.tif")
        ws.draw_dots(segment, dots, design="random", seed=0)
        ws.label_from_truth(segment)
    return imported


def file_to_file(folder):
    """Each starts from imagery in its own format and signatures made before, and ends with a map in that format."""
    labelled_tile(folder, 3660, 2, 2000)
    with ws.Project(folder / "project") as project:
        ws.classify(segment := project.segment(), "max-likelihood")
        ws.export(segment, "signatures", folder / "signatures.json")
        remove_dots(segment, [dot.id for dot in segment.dots])
    command = "classify", folder / "project", "--method", "max-likelihood", "--signatures", folder / "signatures.json"
    work = "The same, file to file, 3660 × 3660"
    if not shutil.which("grass"):
        yield [work, f"{medians(lambda: workstation(*command)[0])[0]:.3g} s", "GRASS is absent"]
        return
    grass, group = ("grass", folder / "grass/PERMANENT", "--exec"), ("group=all", "subgroup=all", "signaturefile=known")
    process("grass", "-c", folder / "truth.tif", folder / "grass", "-e")
    for name, path in zip("abt", [*sorted((folder / "images").iterdir()), folder / "truth.tif"], strict=True):
        process(*grass, "r.in.gdal", "-k", f"input={path}", f"output={name}")
    process(
        *grass, "i.group", *group[:2], "input=" + ",".join(f"{date}.{band}" for date in "ab" for band in range(1, 7))
    )
    process(*grass, "i.gensig", "trainingmap=t", *group)
    theirs = *grass, "i.maxlik", *group, "output=map", "--overwrite"
    ours, theirs = medians(lambda: workstation(*command)[0], lambda: process(*theirs)[0])
    yield beside(work, ours, "GRASS i.maxlik", theirs)


def beside_extra_trees(folder):
    """From the season's imagery and 100 labelled dots to a map, with the project's cache and without it."""
    project = folder / "project"
    write_season(folder)
    workstation("import", project, folder / "s2")
    workstation("dots", project, "--seed", 1)
    season_speed.write_labels(project, folder / "truth.tif", folder / "labels.csv")
    workstation("label", project, "--from", folder / "labels.csv")
    workstation("export", project, "dots", folder / "dots.csv")

    def without_cache():
        shutil.rmtree(project / CACHE)
        return workstation("classify", project)[0]

    peer = sys.executable, extra_trees.__file__, folder / "s2", folder / "dots.csv", folder / "map.tif"
    anew, ours, theirs = medians(without_cache, lambda: workstation("classify", project)[0], lambda: process(*peer)[0])
    yield beside("The default classifier, file to file, 48 dates", ours, "Extra trees", theirs)
    yield beside("The same, with the cache deleted", anew, "Extra trees", theirs)


def first_run(folder):
    """What each command waits for the compiler, once after installing."""
    write_season(folder)
    os.environ["NUMBA_CACHE_DIR"] = str(folder / "compiled")
    first, _ = season_speed.one_run(folder, folder / "project")
    later, _ = season_speed.one_run(folder, folder / "project")
    for work in list(first)[1:]:
        yield [f"The first run of {work}", f"{first[work][0]:.3g} s", f"Later: {later[work][0]:.3g} s"]


def clustering(_):
    from sklearn.cluster import KMeans

    pixels = counts(fields(1000, 1000, 20), 12, noise=8)
    flat, starts = pixels.reshape(-1, 12), pixels[0, 0] + np.random.default_rng(0).normal(0, 9, (30, 12))

    def ours(passes):
        settings = IsoclsParameters(
            split_deviation=1e6, merge_distance=0, least_pixels=1, most_clusters=30, iterations=passes
        )
        return best_time(lambda: isocls(ClusterInput(channels(12), pixels, starts), settings))

    def theirs(passes):
        return best_time(lambda: KMeans(30, init=starts, n_init=1, max_iter=passes, tol=0).fit(flat))

    each = [(run(21) - run(1)) / 20 for run in (ours, theirs)]
    yield beside("An ISOCLS iteration, a million pixels", each[0], "scikit-learn's KMeans", each[1])
    given = ClusterInput(channels(10), counts(fields(2000, 2000, 100), 10, noise=1))
    settings = ChainParameters(threshold=9.0)
    found = chain(given, settings)
    taken = best_time(lambda: chain(given, settings))
    yield [f"Chain, 10 channels, {len(found.signatures)} clusters", f"{4 / taken:.1f} million pixels/s", ""]


def on_a_large_segment(folder):
    labelled_tile(folder, 1000, 4, 600)
    with ws.Project(folder / "project") as project:
        segment = project.segment()
        for title, run, method in (
            ("LSDP", ws.cluster, "lsdp"),
            ("ECHO", ws.classify, "echo"),
            ("CLUSTM", ws.cluster, "clustm"),
        ):
            taken = best_time(lambda run=run, method=method: run(segment, method), 1)
            yield [f"{title}, 1000 × 1000 pixels, 4 dates", f"{taken:.2g} s", ""]


def whole_tile(folder):
    project, costs = folder / "project", {"Import": labelled_tile(folder, 10_980, 4, 300)}
    shutil.rmtree(folder / "images")
    costs["View"] = process(sys.executable, "-m", "tests.benchmarks.speed_of_window", project)
    for method in ("max-likelihood", "echo", "gaussian-process", "whole-season"):
        costs[f"Classify by {method}"] = workstation("classify", project, "--method", method)
    costs |= {"Cluster": workstation("cluster", project), "Estimate": workstation("estimate", project)}
    with ws.Project(project) as opened:
        remove_dots(opened.segment(), [dot.id for dot in opened.segment().dots[100:]])
    costs["Classify by whole-season from 100 dots"] = workstation("classify", project, "--method", "whole-season")
    costs["Estimate from 100 dots"] = workstation("estimate", project)
    for work, (taken, megabytes) in costs.items():
        yield [f"{work}, 10980 × 10980 pixels, 4 dates", f"{megabytes:,.0f} MiB, {taken:.0f} s", ""]
