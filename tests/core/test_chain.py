import dataclasses
import datetime
import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter
from sklearn.metrics import adjusted_rand_score, homogeneity_score

from workstation.core.clustering import Channel, ClusterInput, chain_pass
from workstation.core.clustering.chain import chain, suggest_threshold
from workstation.core.clustering.chain_pass import ChainParameters
from workstation.core.errors import InputError
from workstation.core.progress import CancelledError, Observer, observed_by

CENTRES = np.array([[20, 20, 20], [60, 20, 30], [20, 70, 40], [70, 70, 90]], float)
DISTANCES = {"euclidean": lambda gaps: np.sqrt(np.sum(gaps**2)), "city-block": lambda gaps: np.sum(np.abs(gaps))}
BARE = ChainParameters(threshold=10, sequential_search=False, strips=False, debris_percent=0)


def scene(pixels, eligible=None):
    pixels = np.atleast_3d(np.asarray(pixels, np.float32))
    channels = tuple(Channel(datetime.date(2024, 6, 1), f"b{index}") for index in range(pixels.shape[-1]))
    return ClusterInput(channels, pixels, eligible=eligible)


def planted():
    random = np.random.default_rng(0)
    groups = random.choice(4, (40, 10), p=(0.4, 0.3, 0.2, 0.1)).repeat(5, axis=1)
    return CENTRES[groups] + random.normal(0, 1.5, (40, 50, 3)), groups


def landscape(channels, size=160):
    """Smooth patches, mixed from four covers, under sensor noise."""
    random = np.random.default_rng(channels)
    covers = gaussian_filter(random.normal(0, 100, (size, size, 4)), (3, 3, 0))
    return 50 + covers @ random.normal(size=(4, channels)) + random.normal(size=(size, size, channels))


def figures(clustering):
    return dict(clustering.listings[0].rows)


class PlainChain:
    """The paper's algorithm, sentence by sentence. A strip or a cluster is a list of (row, col)."""

    def __init__(self, pixels, chosen, parameters):
        self.pixels, self.parameters, self.computations = pixels.astype(float), parameters, 0
        self.strips, self.clusters = [], []
        for row, col in np.argwhere(chosen).tolist():
            self.add_to_strips(row, col)
        for strip in self.strips:
            self.assign(strip)
        self.significant, self.debris = list(self.clusters), []
        while len(self.debris + self.significant[-1]) / chosen.sum() < parameters.debris_percent / 100:
            self.debris += self.significant.pop()

    def distance(self, first, second):
        self.computations += 1
        centres = [self.pixels[tuple(zip(*places, strict=True))].mean(axis=0) for places in (first, second)]
        return DISTANCES[self.parameters.distance](centres[0] - centres[1])

    def add_to_strips(self, row, col):
        if self.parameters.strips and self.strips and (strip := self.strips[-1])[-1] == (row, col - 1):
            self.scatter += self.distance([(row, col)], strip) ** 2 * len(strip) / (len(strip) + 1)
            if np.sqrt(self.scatter) <= self.parameters.strip_ratio * self.parameters.threshold:
                strip.append((row, col))
                return
        self.strips.append([(row, col)])
        self.scatter = 0

    def assign(self, strip):
        distances = []
        for cluster in self.clusters:
            distances.append(self.distance(strip, cluster))
            if self.parameters.sequential_search and distances[-1] < self.parameters.threshold / 2:
                break
        if distances and min(distances) < self.parameters.threshold:
            self.clusters[np.argmin(distances)].extend(strip)
        else:
            self.clusters.append(list(strip))
        self.clusters.sort(key=len, reverse=True)


def assert_agrees_with_the_paper(given_input, parameters):
    plain, found = PlainChain(given_input.pixels, given_input.complete(), parameters), chain(given_input, parameters)
    assert figures(found) == {
        "Threshold, counts": parameters.threshold,
        "Pixels": given_input.complete().sum(),
        "Strips": len(plain.strips),
        "Distance computations": plain.computations,
        "Clusters before debris collection": len(plain.clusters),
        "Clusters after debris collection": len(plain.significant),
    }
    members = [
        np.argwhere((found.membership == index) & given_input.complete()) for index in range(len(found.signatures))
    ]
    expected = [sorted(places) for places in (*plain.significant, plain.debris) if places]
    assert sorted(list(map(tuple, places.tolist())) for places in members) == sorted(expected)


@given(
    st.integers(0, 1000),
    st.tuples(st.integers(1, 8), st.integers(1, 14), st.integers(1, 12)),
    st.builds(
        ChainParameters,
        threshold=st.floats(1, 40),
        distance=st.sampled_from(list(DISTANCES)),
        sequential_search=st.booleans(),
        strips=st.booleans(),
        strip_ratio=st.sampled_from([0.5, 1, 2]),
        debris_percent=st.sampled_from([0, 5, 30]),
        lump_debris=st.just(True),
    ),
)
def test_the_fast_path_agrees_with_the_paper(seed, shape, parameters):
    random = np.random.default_rng(seed)
    eligible = random.random(shape[:2]) < 0.85
    eligible[0, 0] = True
    assert_agrees_with_the_paper(scene(random.normal(0, 3, shape).cumsum(axis=1), eligible), parameters)


@pytest.mark.parametrize("distance", DISTANCES)
def test_it_agrees_over_many_clusters_and_many_steps(distance, monkeypatch):
    monkeypatch.setattr(chain_pass, "_STRIPS_A_STEP", 7)
    given_input, parameters = (
        scene(landscape(3, size=20)),
        ChainParameters(threshold=5, distance=distance, lump_debris=True),
    )
    assert figures(chain(given_input, parameters))["Clusters before debris collection"] > 64
    assert_agrees_with_the_paper(given_input, parameters)


def test_it_agrees_where_distances_tie():
    pixels = np.random.default_rng(0).integers(0, 12, (12, 12, 2))
    assert_agrees_with_the_paper(scene(pixels), ChainParameters(threshold=4, distance="city-block"))


def test_the_search_takes_a_large_cluster_within_half_the_threshold_though_a_small_one_is_nearer():
    row = scene([[0] * 20 + [10, 6, 6, 4.9]])
    assert chain(row, BARE).membership[0, -1] == 1
    assert chain(row, dataclasses.replace(BARE, sequential_search=True)).membership[0, -1] == 0


def test_a_gap_or_the_end_of_a_row_ends_a_strip():
    pixels, eligible = np.ones((3, 9)), np.ones((3, 9), bool)
    pixels[0, 4], eligible[1, 2] = np.nan, False
    assert figures(chain(scene(pixels, eligible)))["Strips"] == 5


@pytest.mark.parametrize("distance", DISTANCES)
@pytest.mark.parametrize("quick", [False, True])
def test_planted_clusters_are_recovered(distance, quick):
    pixels, groups = planted()
    found = chain(
        scene(pixels), ChainParameters(threshold=25, distance=distance, sequential_search=quick, strips=quick)
    )
    assert (found.membership == groups).all()
    assert np.array([signature.mean for signature in found.signatures]) == pytest.approx(CENTRES, abs=0.4)


def test_a_suggested_threshold_does_not_mix_planted_clusters():
    pixels, groups = planted()
    found = chain(scene(pixels), ChainParameters(lump_debris=False))
    assert homogeneity_score(groups.ravel(), found.membership.ravel()) == pytest.approx(1)
    found = chain(scene(pixels), ChainParameters(most_clusters=4, debris_percent=0))
    assert adjusted_rand_score(groups.ravel(), found.membership.ravel()) == 1


def test_debris_is_lumped_or_joins_the_nearest_clusters_or_is_kept():
    pixels, _ = planted()
    pixels[0, :2] = [[-30, 20, 20], [70, 70, 150]]
    lumped = chain(scene(pixels), ChainParameters(threshold=25, lump_debris=True))
    assert lumped.membership[0, :2].tolist() == [4, 4]
    assert "number 5" in lumped.listings[0].remark
    joined = chain(scene(pixels), ChainParameters(threshold=25, lump_debris=False))
    assert joined.membership[0, :2].tolist() == [0, 3]
    assert sum(signature.pixels for signature in joined.signatures) == 40 * 50 - 2
    assert len(chain(scene(pixels), ChainParameters(threshold=25, debris_percent=0)).signatures) == 6


def test_clouded_and_ineligible_pixels_get_a_cluster_and_enter_no_statistic():
    pixels, groups = planted()
    pixels[:10, :, 2] = pixels[-1] = np.nan
    eligible = np.indices(groups.shape).sum(axis=0) % 2 == 0
    found = chain(scene(pixels, eligible), ChainParameters(threshold=25))
    assert adjusted_rand_score(groups[:-1].ravel(), found.membership[:-1].ravel()) == 1
    assert (found.membership[-1] == -1).all()
    assert sum(signature.pixels for signature in found.signatures) == 29 * 25


@pytest.mark.parametrize("channels", [1, 4, 48])
@pytest.mark.parametrize("distance", DISTANCES)
def test_the_suggested_threshold_gives_dozens_of_clusters_and_can_be_typed_in(channels, distance):
    given_input, parameters = scene(landscape(channels)), ChainParameters(distance=distance)
    found = chain(given_input, parameters)
    assert 36 <= figures(found)["Clusters after debris collection"] <= 100
    shown = float(found.listings[0].text(figures(found)["Threshold, counts"]))
    assert shown == suggest_threshold(given_input, parameters)
    assert (chain(given_input, dataclasses.replace(parameters, threshold=shown)).membership == found.membership).all()


def test_the_suggestion_is_raised_when_the_sample_misleads(monkeypatch):
    monkeypatch.setattr(
        chain_pass.ScanLines, "sample", lambda scan, **_: type(scan)(scan.pixels[:9], scan.adjoining[:9])
    )
    assert 36 <= figures(chain(scene(landscape(4))))["Clusters after debris collection"] <= 100


@settings(max_examples=20)
@given(st.integers(0, 1000), st.integers(1, 30), st.sampled_from([1e-4, 1, 1e4]))
def test_any_scene_in_any_units_is_covered_by_few_enough_clusters(seed, most, scale):
    random = np.random.default_rng(seed)
    pixels = scale * random.standard_t(2, random.integers(1, 30, 3))
    found = chain(scene(pixels), ChainParameters(most_clusters=most, lump_debris=True))
    assert figures(found)["Clusters after debris collection"] <= most
    assert np.bincount(found.membership.ravel()).tolist() == [signature.pixels for signature in found.signatures]


@pytest.mark.parametrize(
    ("pixels", "clusters"),
    [
        pytest.param(np.full((20, 20, 3), 7), 1, id="constant"),
        pytest.param([[[1, 2]]], 1, id="one pixel"),
        pytest.param([[10, 11, 10, 50, 51]], 2, id="five pixels"),
        pytest.param(CENTRES[planted()[1]][..., :1], 3, id="one channel"),
        pytest.param(CENTRES[planted()[1]][..., [0, 1, 1]], 4, id="a duplicated band"),
    ],
)
def test_degenerate_scenes_give_usable_clusters(pixels, clusters):
    found = chain(scene(pixels))
    assert len(found.signatures) == clusters
    assert all(np.isfinite(signature.covariance).all() for signature in found.signatures)
    assert figures(found)["Threshold, counts"] > 0
    json.dumps(found.listings[0].as_records())


def test_a_threshold_far_too_small_is_refused_with_a_better_one():
    given_input = scene(landscape(4, size=70))
    with pytest.raises(InputError, match="more than 4,000 clusters") as refusal:
        chain(given_input, ChainParameters(threshold=0.01))
    assert f"about {suggest_threshold(given_input):g}," in refusal.value.remedy


def test_it_can_be_cancelled_partway():
    class Impatient(Observer):
        def progress(self, activity, fraction):
            if fraction > 0:
                raise CancelledError

    with observed_by(Impatient()), pytest.raises(CancelledError):
        chain(scene(landscape(2)), BARE)
