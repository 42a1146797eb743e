import datetime
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2, norm
from sklearn.metrics import homogeneity_score

from workstation.core.clustering.base import ClusterInput
from workstation.core.clustering.character_map import character_map
from workstation.core.clustering.lsdp.clusters import Peak, initial_clusters, merged, significant
from workstation.core.clustering.lsdp.kernels import regions_of
from workstation.core.clustering.lsdp.method import lsdp
from workstation.core.clustering.lsdp.regions import resolved_limits
from workstation.core.clustering.lsdp.space import Space
from workstation.core.signature import Channel


def scene(pixels, **rest):
    channels = tuple(Channel(datetime.date(2024, 6, 1), f"b{index}") for index in range(pixels.shape[-1]))
    return ClusterInput(channels, pixels, **rest)


def planted(channels=4, spread=1.0, shape=(100, 120)):
    random = np.random.default_rng(0)
    groups = random.choice(4, shape, p=(0.4, 0.3, 0.2, 0.1))
    centres = random.permuted(np.tile([[15], [40], [60], [90]], channels), axis=0)
    return centres[groups] + random.normal(0, spread, (*shape, channels)), groups


def cluster(mean, s, q=10, n=100, values=5, number=0):
    return Peak(np.array(mean, float), np.array(s, float), q, n, values, (number,))


def random_clusters(seed, count):
    random = np.random.default_rng(seed)
    heights = sorted(random.integers(5, 50, count), reverse=True)
    return [
        cluster(random.uniform(0, 12, 3), random.uniform(0.5, 2, 3), q, random.integers(5, 500), number=number)
        for number, q in enumerate(heights)
    ]


def plain_initial_clusters(values, frequencies, radii, confidence):
    """Steps 3 and 4, measuring each cluster afresh from its pixels."""
    tail = (1 - confidence) / 2
    c = norm.isf(tail)

    def measure(members):
        pixels = np.repeat(values[members], frequencies[members], axis=0)
        return len(pixels), pixels.mean(axis=0), pixels.std(axis=0, ddof=1).clip(0.001)

    accepted = set()
    for seed in range(len(values)):
        if seed in accepted or frequencies[seed] <= 4:
            continue
        candidates = [index for index in range(len(values)) if frequencies[index] <= frequencies[seed]]
        members = [index for index in candidates if all(abs(values[index] - values[seed]) <= radii + 1e-9)]
        for index in [index for index in candidates if index not in members]:
            (n, _, s), (_, new_mean, new_s) = measure(members), measure([*members, index])
            r = n - 1
            if all(abs(new_mean - values[index]) <= c * new_s):
                low, high = r * s**2 / chi2.isf(tail, r), r * s**2 / chi2.ppf(tail, r)
                members += [index] * all((low <= new_s**2) & (new_s**2 <= high))
        accepted.update(members)
        yield frequencies[seed], *measure(members)


def plain_merged(clusters):
    """Step 5, testing every pair afresh after each merge."""
    clusters = [(peak.q, peak.n, peak.mean, peak.s) for peak in clusters]

    def separation(pair):
        (q1, _, y1, s1), (q2, _, y2, s2) = clusters[pair[0]], clusters[pair[1]]
        a1, a2 = q1 * s1.prod(), q2 * s2.prod()
        return sum((y1 - y2) ** 2 / ((a1 + a2) / a1 * s1**2 + (a1 + a2) / a2 * s2**2))

    while pairs := [pair for pair in itertools.combinations(range(len(clusters)), 2) if separation(pair) <= 1]:
        first, second = min(pairs, key=separation)
        (q1, n1, y1, s1), (_, n2, y2, s2) = clusters[first], clusters.pop(second)
        variance = ((n1 - 1) * s1**2 + (n2 - 1) * s2**2) / (n1 + n2 - 2)
        clusters[first] = (q1, n1 + n2, (n1 * y1 + n2 * y2) / (n1 + n2), np.sqrt(variance))
    return clusters


def assert_same(clusters, plain):
    for found, (q, n, mean, s) in zip(clusters, plain, strict=True):
        assert (found.q, found.n) == (q, n)
        assert np.append(found.mean, found.s) == pytest.approx(np.append(mean, s))


@given(st.integers(0, 1000), st.integers(1, 3), st.sampled_from([0.8, 0.95, 0.99]))
def test_clusters_form_as_in_a_plain_version(seed, channels, confidence):
    space = Space.of(np.random.default_rng(seed).normal(40, 3, (400, channels)).round(), 0.5)
    arguments = space.values, space.frequencies, space.radii, confidence
    assert_same(initial_clusters(*arguments), plain_initial_clusters(*arguments))


@given(st.integers(0, 1000), st.integers(1, 15))
def test_clusters_merge_as_in_a_plain_version(seed, count):
    assert_same(merged(random_clusters(seed, count)), plain_merged(random_clusters(seed, count)))


def test_small_and_single_valued_clusters_are_deleted():
    clusters = [cluster([0], [1], n=29), cluster([9], [1], n=30), cluster([20], [0.001], values=1)]
    assert significant(clusters) == [clusters[1]]


def test_an_overlap_is_parted_where_the_likelihoods_are_equal():
    lows, highs = resolved_limits([cluster([0, 0], [1, 1], q=20), cluster([1, 4], [1, 1], q=10)])
    boundary = 2 + np.log(2) / 4
    assert lows == pytest.approx(np.array([[-3, -3], [-2, boundary]]))
    assert highs == pytest.approx(np.array([[3, boundary], [4, 7]]))


@given(st.integers(0, 1000), st.integers(1, 12))
def test_no_value_lies_in_two_regions(seed, count):
    lows, highs = resolved_limits(random_clusters(seed, count))
    values = np.random.default_rng(seed).uniform(-3, 15, (500, 3))
    holds = ((lows <= values[:, None]) & (values[:, None] < highs)).all(axis=2)
    assert holds.sum(axis=1).max() <= 1
    assert (regions_of(values, lows, highs) == np.where(holds.any(axis=1), holds.argmax(axis=1), -1)).all()


def test_four_bands_of_whole_counts_are_used_as_they_are():
    pixels = planted()[0].round().reshape(-1, 4)
    space = Space.of(pixels, 0.5)
    unique, frequencies = np.unique(pixels, axis=0, return_counts=True)
    assert space.interval == 1
    assert space.frequencies.tolist() == sorted(frequencies[frequencies > 3], reverse=True)
    assert space.values[0] @ space.rotation.T == pytest.approx(unique[frequencies.argmax()])
    assert np.cov(space.values.T, fweights=space.frequencies, bias=True) == pytest.approx(
        np.diag(space.eigenvalues), rel=1e-6, abs=1e-9
    )


@pytest.mark.parametrize(("channels", "whole"), [(4, True), (2, False), (6, False), (24, False)])
def test_planted_clusters_are_found_unmixed(channels, whole):
    pixels, groups = planted(channels)
    found = lsdp(scene(pixels.round() if whole else pixels)).membership.ravel()
    assert homogeneity_score(groups.ravel(), found) == pytest.approx(1)
    # A value on a cluster's flank may seed a second cluster, which the paper's test does not always merge.
    assert len(set(found)) <= 8


def test_only_eligible_clear_pixels_are_measured_and_all_with_data_are_mapped():
    pixels, groups = planted(6)
    pixels[:10, :, 2], pixels[-1] = np.nan, np.nan
    found = lsdp(scene(pixels, eligible=groups == 0))
    assert (found.membership[:-1] >= 0).all()
    assert (found.membership[-1] == -1).all()
    for signature in found.signatures:
        assert signature.mean == pytest.approx(np.nanmean(pixels[groups == 0], axis=0), abs=3)


def test_output_items_3_4_9_and_13_agree_with_a_plain_count():
    pixels = np.rint(planted(4, 3)[0])
    tables = {listing.title: np.array(listing.rows, object) for listing in lsdp(scene(pixels)).listings}
    flat = pixels.reshape(-1, 4)
    history = tables["Collect table history"].astype(float)
    for interval, *figures in history:
        values, counts = np.unique(np.rint(flat / interval) * interval, axis=0, return_counts=True)
        assert figures == pytest.approx([len(values), sum(counts >= 4), 100 * counts[counts >= 4].sum() / len(flat)])
    assert (history[:, -1] >= 50).tolist() == [False] * (len(history) - 1) + [True]
    assert len(history) > 1

    data_set = values[counts >= 4].repeat(counts[counts >= 4], axis=0)
    expected = np.column_stack([data_set.mean(axis=0), np.cov(data_set.T, bias=True)])
    assert tables["Mean and covariance of the data set"][:, 1:].astype(float) == pytest.approx(expected)

    sample = tables["Sample of the input"][:, 1:].astype(float)
    assert all((flat == pixel).all(axis=1).any() for pixel in sample)
    rotated = np.rint(sample / interval) * interval @ tables["Eigenvectors"][:, 4:].astype(float).T
    assert tables["Sample on the rotated axes"][:, 1:].astype(float) == pytest.approx(rotated)


def test_the_tables_are_plain_follow_the_signatures_and_repeat_for_a_seed():
    given_input = scene(planted(6, 4, (150, 150))[0], seed=3)
    found = lsdp(given_input)
    assert found.listings == lsdp(given_input).listings
    tables = {listing.title: listing.as_records() for listing in found.listings}
    cells = {type(cell) for table in tables.values() for row in table for cell in row.values()}
    assert cells <= {str, int, float, type(None)}
    for number, signature in enumerate(found.signatures, 1):
        rows = [row for row in tables["Signatures in the original channels"] if row["Cluster"] == number]
        assert [row["Mean"] for row in rows] == pytest.approx(signature.mean)
        region = tables["Limits before overlaps are resolved"][number - 1]
        for row in tables["Signatures on the rotated axes"][4 * number - 4 : 4 * number]:
            assert region[f"{row['Along']} low"] < row["Mean"] < region[f"{row['Along']} high"]
        parts = [row["Pixels"] for row in tables["Clusters before merging"] if row["Ends in cluster"] == number]
        assert sum(parts) == tables["Clusters after merging"][number - 1]["Pixels"]


@pytest.mark.parametrize(
    ("pixels", "least", "most"),
    [
        (np.full((20, 20, 6), 7.3), 1, 1),
        (planted()[0][..., [0, 1, 1, 2]], 4, 30),
        (planted()[0][..., :1], 4, 4),
        (planted(6, shape=(1, 5))[0], 1, 1),
        (planted(6, spread=0)[0], 4, 4),
        (np.arange(2500.0).reshape(-1, 1, 1).repeat(6, axis=1) * 10, 250, 250),
    ],
    ids=["constant", "duplicated band", "one channel", "five pixels", "no noise", "many lone values"],
)
def test_degenerate_images_give_a_usable_result(pixels, least, most):
    found = lsdp(scene(pixels))
    assert least <= len(found.signatures) <= most
    assert set(found.membership.ravel()) == set(range(len(found.signatures)))


@given(st.integers(0, 1000), st.integers(1, 300), st.integers(1, 7), st.sampled_from([0.01, 1, 100]))
def test_any_small_image_is_clustered(seed, count, channels, spread):
    found = lsdp(scene(np.random.default_rng(seed).normal(50, spread, (1, count, channels))))
    assert set(found.membership.ravel()) == set(range(len(found.signatures)))


def test_the_character_map_has_numbers_blanks_and_a_key():
    assert character_map(np.array([[0] * 6 + [1] * 5, [-1] * 10 + [200]])).splitlines() == [
        "            1",
        "  01234567890",
        "0 AAAAAABBBBB",
        "1           ?",
        "",
        "Symbol  Cluster     Pixels  Percent",
        "A             1          6     27.3",
        "B             2          5     22.7",
        "?           201          1      4.5",
        "blank      none         10     45.5",
    ]
