import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2
from sklearn.metrics import adjusted_rand_score

from workstation.core.clustering.base import ClusterInput
from workstation.core.clustering.clustm import ClustmParameters, clustm, nearest_by_variances
from workstation.core.clustering.clustm_kernels import grow_clusters
from workstation.core.clustering.mean_image import mean_image
from workstation.core.signature import Channel, Signature

CROPS = np.array([[20, 20, 20], [60, 20, 30], [20, 70, 40], [70, 70, 90]], float)


def scene(pixels, **rest):
    channels = tuple(Channel(datetime.date(2024, 6, 1), f"b{index}") for index in range(pixels.shape[-1]))
    return ClusterInput(channels, pixels, **rest)


def fields(spread=0.7):
    """Four fields side by side, with a column of mixed pixels, numbered -1, where two meet."""
    crops = np.tile(np.arange(4).repeat(20), (60, 1))
    pixels = CROPS[crops] + np.random.default_rng(0).normal(0, spread, (60, 80, 3))
    pixels[:, 20::20] = (pixels[:, 19:-1:20] + pixels[:, 21::20]) / 2
    crops[:, 20::20] = -1
    return pixels, crops


def test_a_small_noisy_scene_is_not_left_to_the_few_clusters_that_are_large_enough():
    random = np.random.default_rng(0)
    crops = np.arange(3).repeat(100).reshape(15, 20)
    spreads = np.array([0.5, 5, 5])[crops][..., None]
    pixels = 60 * crops[..., None] + spreads * random.normal(size=(15, 20, 12))
    found = clustm(scene(pixels), ClustmParameters(rejected=0))
    assert all(len(set(crops[found.membership == index])) == 1 for index in range(len(found.signatures)))


def test_fields_are_recovered_and_their_mixed_edges_blanked():
    pixels, crops = fields()
    found = clustm(scene(pixels))
    pure = crops >= 0
    assert len(found.signatures) == 4
    assert adjusted_rand_score(crops[pure], found.membership[pure]) == 1
    assert (found.membership >= 0).all()
    image = mean_image(found.signatures, found.membership, pixels)
    shown = np.isfinite(image).all(axis=-1)
    assert not shown[~pure].any()
    assert shown[pure].mean() > 0.98
    assert image[shown] == pytest.approx(CROPS[crops[shown]], abs=0.3)
    window = np.s_[5:9, 15:30]
    np.testing.assert_array_equal(mean_image(found.signatures, found.membership[window], pixels[window]), image[window])


def test_without_grad_the_mixtures_form_clusters():
    assert len(clustm(scene(fields()[0]), ClustmParameters(rejected=0)).signatures) == 7


def test_only_eligible_clear_pixels_are_measured_and_all_with_data_are_mapped():
    pixels, crops = fields()
    pixels[:10, :, 2], pixels[-1] = np.nan, np.nan
    found = clustm(scene(pixels, eligible=(crops == 0) | (crops == 3)))
    assert [signature.pixels for signature in found.signatures] == [49 * 20, 49 * 19]
    assert (found.membership[:-1, :20] == 0).all()
    assert (found.membership[:-1, 61:] == 1).all()
    assert (found.membership[-1] == -1).all()


def test_clusters_widen_to_the_limit_and_repeat_for_a_seed():
    noise = scene(np.random.default_rng(0).uniform(0, 100, (80, 80, 3)), seed=5)
    found, again = (clustm(noise, ClustmParameters(most_clusters=20)) for _ in range(2))
    assert 15 <= len(found.signatures) <= 20
    assert (found.membership == again.membership).all()


@given(st.integers(0, 1000), st.integers(1, 120), st.integers(1, 4), st.integers(1, 20))
def test_the_compiled_pass_agrees_with_a_plain_one(seed, count, channels, room):
    pixels = np.random.default_rng(seed).normal(0, 4, (count, channels))
    clusters = []
    for pixel in pixels:
        if len(clusters) == room:
            break
        values = [
            sum((pixel - np.mean(members, axis=0)) ** 2 / np.var(members, axis=0).clip(1)) for members in clusters
        ]
        if min(values, default=np.inf) <= 5:
            clusters[np.argmin(values)].append(pixel)
        elif min(values, default=np.inf) > 12:
            clusters.append([pixel])
    sizes, means, variances = grow_clusters(pixels, 1.0, 5.0, 12.0, room)
    assert sizes.tolist() == [len(members) for members in clusters]
    assert means == pytest.approx(np.array([np.mean(members, axis=0) for members in clusters]))
    assert variances == pytest.approx(np.array([np.var(members, axis=0).clip(1) for members in clusters]))


@given(st.integers(0, 1000), st.integers(1, 5), st.integers(1, 8), st.sampled_from([0, 0.001, 0.1]))
def test_the_assignment_and_the_mean_image_agree_with_plain_ones(seed, channels, clusters, level):
    random = np.random.default_rng(seed)
    pixels = random.normal(50, 6, (100, channels))
    pixels[random.random(pixels.shape) < 0.3] = np.nan
    means, variances = random.normal(50, 6, (clusters, channels)), random.uniform(1, 9, (clusters, channels))
    signatures = [Signature((), 100, mean, np.diag(spread)) for mean, spread in zip(means, variances, strict=True)]
    nearest = nearest_by_variances(pixels, means, variances)
    image = mean_image(signatures, nearest[None], pixels[None], level)[0]
    for pixel, cluster, shown in zip(pixels, nearest, image, strict=True):
        values, clear = np.nansum((pixel - means) ** 2 / variances, axis=1), np.isfinite(pixel).sum()
        assert cluster == (values.argmin() if clear else -1)
        pure = clear and values.min() <= chi2.isf(level, clear)
        assert shown == pytest.approx(means[cluster] if pure else np.full(channels, np.nan), nan_ok=True)


def test_the_mean_image_is_blank_without_a_cluster():
    pixels = np.ones((1, 2, 3))
    signature = Signature.of((), pixels[0, :1])
    assert np.isnan(mean_image([signature], np.array([[0, -1]]), pixels)[0, :, 0]).tolist() == [False, True]
    assert np.isnan(mean_image([], np.array([[-1, -1]]), pixels)).all()


@pytest.mark.parametrize(
    ("pixels", "clusters"),
    [
        (np.full((20, 20, 6), 7.3), 1),
        (fields()[0][..., [0, 1, 1, 2]], 4),
        (fields()[0][..., 2:], 4),
        (fields()[0][:1, :5], 1),
        (fields(spread=0)[0], 4),
    ],
    ids=["constant", "duplicated band", "one channel", "five pixels", "no noise"],
)
def test_degenerate_images_give_a_usable_result(pixels, clusters):
    found = clustm(scene(pixels))
    assert set(found.membership.ravel()) == set(range(clusters))
    assert np.isfinite(mean_image(found.signatures, found.membership, pixels)).mean() > 0.9
