import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.metrics import adjusted_rand_score

from workstation.core.clustering import Channel, ClusterInput, IsoclsParameters, isocls
from workstation.core.clustering.base import nearest_mean
from workstation.core.errors import InputError
from workstation.core.labeling import label_by_nearest_dot

CHANNELS = tuple(Channel(datetime.date(2024, 6, 1), band) for band in ("green", "red", "nir"))
CENTRES = np.array([[20, 20, 20], [60, 20, 30], [20, 70, 40], [70, 70, 90]], float)


def planted(seed=0):
    random = np.random.default_rng(seed)
    groups = random.choice(4, (40, 50), p=(0.4, 0.3, 0.2, 0.1))
    return CENTRES[groups] + random.normal(0, 2, (40, 50, 3)), groups


@pytest.mark.parametrize("starts", [None, CENTRES[:1], CENTRES + 3, np.array([[20, np.nan, 20], [np.nan] * 3])])
def test_planted_clusters_are_recovered_from_any_start(starts):
    pixels, groups = planted()
    found = isocls(ClusterInput(CHANNELS, pixels, starts))
    assert adjusted_rand_score(groups.ravel(), found.membership.ravel()) == 1
    for index, signature in enumerate(found.signatures):
        assert signature.mean == pytest.approx(pixels[groups == index].mean(axis=0))
        assert signature.covariance == pytest.approx(np.cov(pixels[groups == index].T))


def test_close_clusters_merge():
    pixels = np.random.default_rng(0).normal(50, 0.8, (30, 30, 3))
    given_input = ClusterInput(CHANNELS, pixels, pixels[0, :6])
    assert len(isocls(given_input).signatures) == 1
    assert len(isocls(given_input, IsoclsParameters(merge_distance=0)).signatures) == 6


def test_a_tiny_cluster_is_dropped():
    pixels, _ = planted()
    pixels[0, :3] = [90, 70, 90]
    assert len(isocls(ClusterInput(CHANNELS, pixels, np.vstack([CENTRES, pixels[0, 0]]))).signatures) == 4


def test_clouded_pixels_join_by_their_clear_channels_and_enter_no_statistic():
    pixels, groups = planted()
    pixels[:10, :, 2] = np.nan
    pixels[-1] = np.nan
    found = isocls(ClusterInput(CHANNELS, pixels))
    assert (found.membership[:-1] == groups[:-1]).all()
    assert (found.membership[-1] == -1).all()
    assert sum(signature.pixels for signature in found.signatures) == 29 * 50


def test_no_complete_pixel_is_a_clear_error():
    with pytest.raises(InputError, match="clear on all"):
        isocls(ClusterInput(CHANNELS, np.full((3, 3, 3), np.nan)))


@given(st.integers(0, 1000), st.integers(1, 600), st.integers(1, 9), st.integers(1, 12))
def test_the_compiled_search_agrees_with_a_plain_one(seed, count, channels, clusters):
    random = np.random.default_rng(seed)
    pixels, means = random.integers(0, 99, (count, channels)) * 1.0, random.integers(0, 99, (clusters, channels)) * 1.0
    pixels[random.random(pixels.shape) < 0.3] = np.nan
    plain = np.nansum(np.abs(pixels[:, None] - means), axis=2).argmin(axis=1)
    assert (nearest_mean(pixels, means) == np.where(np.isnan(pixels).all(axis=1), -1, plain)).all()


def test_a_cluster_takes_its_nearest_dots_label_without_favouring_clouded_dots():
    dots = np.array([[22, 22, 22], [25, np.nan, np.nan], [61, 21, 31], [np.nan] * 3])
    assert label_by_nearest_dot(CENTRES[:2], dots, np.array([7, 8, 9, 10])).tolist() == [7, 9]


def test_parameters_are_checked():
    with pytest.raises(InputError, match="split deviation"):
        IsoclsParameters(split_deviation=float("nan"))
