"""The default model beside extra trees and random forest on all real data: python -m tests.benchmarks.seasons [DRAWS]

Each data set is scored with the constants that do best on the others.
"""

import sys
from contextlib import contextmanager
from functools import partial
from itertools import product
from unittest.mock import patch

import numpy as np
from sklearn.ensemble import ExtraTreesClassifier, RandomForestClassifier

import workstation as ws
from tests.benchmarks.common import print_table, scratch_project
from tests.benchmarks.season_sets import DATA_SETS, FIELD_SIDE, LAID_OUT, counting_only_truth
from workstation.core.classification import SeasonParameters
from workstation.core.classification.whole_season import SURROUNDINGS_SHARE
from workstation.workflows.estimation.model import learn
from workstation.workflows.imagery.seasons import season_of
from workstation.workflows.imagery.surroundings import context_of, described_at
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.project.channels import usual_channels
from workstation.workflows.project.segment import positions
from workstation.workflows.sampling.labelled_sample import Labelled

COUNTS = (20, 50, 100)
GRID = list(product((1.0, 1.3, 1.7), (0.08, 0.16), (0.5, 0.75)))
"""The length scale, the noise and the surroundings' share."""
SHIPPED = GRID.index((SeasonParameters().length_scale, SeasonParameters().noise, SURROUNDINGS_SHARE))
FORESTS = (ExtraTreesClassifier, RandomForestClassifier)
_SCORED_PIXELS = 1500
_ESTIMATES_A_MAP = 3
_DIFFERENCES = (("nir", "red"), ("nir", "swir1"), ("green", "nir"))


@contextmanager
def constants(length_scale, noise, share):
    parameters = partial(SeasonParameters, length_scale=length_scale, noise=noise)
    with (
        patch("workstation.workflows.estimation.model.SeasonParameters", parameters),
        patch("workstation.core.classification.whole_season.SURROUNDINGS_SHARE", share),
    ):
        yield


def plain_features(segment, points):
    """Every date's bands and three normalized differences, and the radar's means. Gaps are filled by straight lines."""
    channels = season_of(segment).channels
    values = segment.pixels(channels, points)
    bands = {}
    for band in dict.fromkeys(channel.band for channel in channels):
        own = [index for index, channel in enumerate(channels) if channel.band == band]
        days = np.array([channels[index].date.toordinal() for index in own])
        bands[band] = np.array([_filled(days, series) for series in values[:, own]])
    pairs = [(bands[one], bands[other]) for one, other in _DIFFERENCES if {one, other} <= set(bands)]
    return np.hstack([*bands.values(), *((one - other) / (one + other + 1e-6) for one, other in pairs)])


def _filled(days, series):
    clear = np.isfinite(series)
    return np.interp(days, days[clear], series[clear]) if clear.any() else np.zeros(len(days))


def draw(segment, count, seed):
    ws.remove_dots(segment, [dot.id for dot in segment.dots])
    ws.draw_dots(segment, count, seed=seed)
    ws.label_from_truth(segment)


def map_accuracies(segment, field_side, draws):
    """The accuracy (counts, draws, models) of each of `GRID`, of the Gaussian process and of the `FORESTS`."""
    points = tuple(np.random.default_rng(0).permutation(np.argwhere(segment.seen()))[:_SCORED_PIXELS].T)
    truth = truth_at(segment, points)
    ids = np.array([crop.id for crop in segment.project.class_tree])
    season = season_of(segment)
    context = context_of(segment, usual_channels(segment))
    features = {description: described_at(segment, description, points) for description in (season, context)}
    plain = plain_features(segment, points)

    def fields_at(points):
        return points[0] // field_side * segment.grid.width + points[1] // field_side

    def predicted(labelled, description):
        model = learn(labelled, description)
        return ids[model.process.predict(features[description], model.prior(points))[0].argmax(axis=1)]

    found = np.empty((len(COUNTS), draws, len(GRID) + 1 + len(FORESTS)))
    for index, seed in np.ndindex(found.shape[:2]):
        draw(segment, COUNTS[index], 100 * segment.id + seed)
        labelled = Labelled.among(segment, segment.dots)
        dots = positions(segment.dots)
        maps = []
        for chosen in GRID:
            with constants(*chosen):
                maps.append(predicted(labelled, season))
        maps.append(predicted(labelled, context))
        training = plain_features(segment, dots), truth_at(segment, dots)
        maps += [forest(200, random_state=seed).fit(*training).predict(plain) for forest in FORESTS]
        scored = ~np.isin(fields_at(points), fields_at(dots))
        found[index, seed] = (np.array(maps) == truth)[:, scored].mean(axis=1)
    return found


def estimate_errors(segment, draws):
    """For each count, draw and class: the error, whether the interval covers, and the squared error of random dots."""
    truth = ws.true_proportions(segment)
    found = np.empty((len(COUNTS), draws, len(truth), 3))
    for index, seed in np.ndindex(found.shape[:2]):
        draw(segment, COUNTS[index], 100 * segment.id + seed)
        classes = ws.estimate(segment).classes
        found[index, seed] = [
            (classes[name].proportion - share, classes[name].low <= share <= classes[name].high, share * (1 - share))
            for name, share in truth.items()
        ]
        found[index, seed, :, 2] /= COUNTS[index]
    return found


def over_segments(name, measure, draws):
    """A data set of several segments has three times the draws, which they share."""
    with scratch_project() as project:
        segments = DATA_SETS[name](project)
        each = draws if len(segments) == 1 else max(3 * draws // len(segments), 1)
        found = []
        for segment in segments:
            with counting_only_truth(segment):
                found.append(measure(segment, draws=each))
            segment.release()
    return np.concatenate(found, axis=1)


def chosen_without(name, accuracies):
    """Flanders counts once, and neither of its forms chooses for the other."""
    left_out = name.removesuffix(" with radar"), "flanders with radar"
    others = [found for other, found in accuracies.items() if other not in left_out]
    return int(np.mean([found[..., : len(GRID)].mean(axis=(0, 1)) for found in others], axis=0).argmax())


def main(draws=8):
    accuracies = {
        name: over_segments(name, partial(map_accuracies, field_side=FIELD_SIDE if name in LAID_OUT else 1), draws)
        for name in DATA_SETS
    }
    chosen = {name: chosen_without(name, accuracies) for name in DATA_SETS}
    rows = []
    for name, found in accuracies.items():
        for count, percent in zip(COUNTS, 100 * found, strict=True):
            leads = percent[:, chosen[name]] - percent[:, len(GRID) + 1]
            lead = f"{leads.mean():+.1f} ± {leads.std(ddof=1) / len(leads) ** 0.5:.1f}"
            means = percent.mean(axis=0)[[chosen[name], SHIPPED, -2, -1, -3]]
            rows.append([name, count, *(f"{mean:.1f}" for mean in means), lead])
    header = ["Whole season", "As shipped", "Extra trees", "Random forest", "Gaussian process", "Lead on extra trees"]
    print_table(["Data", "Dots", *header], rows)
    print_table(["Data", "Length scale, noise, share"], [(name, GRID[index]) for name, index in chosen.items()])
    rows = []
    for name in DATA_SETS:
        with constants(*GRID[chosen[name]]):
            found = over_segments(name, estimate_errors, _ESTIMATES_A_MAP * draws)
        cells = [
            f"{100 * np.mean(errors**2) ** 0.5:.1f} ({100 * of_random.mean() ** 0.5:.1f}); {100 * covers.mean():.0f} %"
            for errors, covers, of_random in np.moveaxis(found, -1, 1)
        ]
        rows.append([name, *cells])
    print_table(["RMS error (of counting random dots); coverage", *(f"{count} dots" for count in COUNTS)], rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
