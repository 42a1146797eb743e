"""Multi-block, spectral-spatial and unsupervised ECHO: the methods that look at where a pixel lies."""

import itertools

import numpy as np
import pytest
from scipy.stats import t as student
from scipy.stats import ttest_ind
from sklearn.metrics import adjusted_rand_score, homogeneity_score

from tests.core.test_clustm import CROPS, fields, scene
from workstation.core.classification import separability
from workstation.core.clustering import (
    MultiBlockParameters,
    Signature,
    UnsupervisedEchoParameters,
    multi_block,
    spectral_spatial,
    unsupervised_echo,
)
from workstation.core.clustering.echo import find_fields
from workstation.core.clustering.multi_block import mixed_blocks, pool_by_separability
from workstation.core.clustering.spectral_spatial import find_blobs

METHODS = [multi_block, spectral_spatial, unsupervised_echo]


def patchwork(seed, shape=(21, 26)):
    """Small fields whose means differ by about as much as their pixels do, under a few clouds."""
    random = np.random.default_rng(seed)
    means = random.normal(40, 3, (5, 6, 3)).repeat(5, axis=0).repeat(5, axis=1)[: shape[0], : shape[1]]
    pixels = means + random.normal(size=means.shape)
    pixels[random.random(shape) < 0.02, 0] = np.nan
    return pixels


def plain_blobs(pixels, width, weight):
    places = [place for place in np.ndindex(pixels.shape[:2]) if np.isfinite(pixels[place]).all()]
    vectors = {place: np.append(pixels[place] / 3**0.5, weight * np.array(place)) for place in places}
    squares = {(row, col): (row // width, col // width) for row, col in places}
    blobs = dict(squares)
    for _ in range(5):
        means = {
            blob: np.mean([vectors[place] for place in places if blobs[place] == blob], axis=0)
            for blob in set(blobs.values())
        }
        for place, (down, across) in squares.items():
            near = [blob for blob in means if abs(blob[0] - down) <= 1 and abs(blob[1] - across) <= 1]
            blobs[place] = near[np.argmin([np.sum((vectors[place] - means[blob]) ** 2) for blob in near])]
    return [str(blobs.get(place)) for place in np.ndindex(pixels.shape[:2])]


def plain_fields(pixels, roughness, level):
    corners = itertools.product(range(0, len(pixels) - 1, 2), range(0, pixels.shape[1] - 1, 2))
    cells = {(row, col): pixels[row : row + 2, col : col + 2].reshape(4, -1) for row, col in corners}
    limit = roughness * np.nanmedian([cell.var(axis=0).sum() for cell in cells.values()])
    found = np.full(pixels.shape[:2], -1)
    for (row, col), cell in cells.items():
        if cell.var(axis=0).sum() <= limit:
            beside = {found[row - 1, col] if row else -1, found[row, col - 1] if col else -1} - {-1}
            margins = {}
            for field in beside:
                test = ttest_ind(pixels[found == field], cell)
                if test.pvalue.min() > level / pixels.shape[-1]:
                    margins[field] = np.abs(test.statistic).max() / student.isf(level / 6, test.df[0])
            found[row : row + 2, col : col + 2] = min(margins, key=margins.get) if margins else found.max() + 1
    return found


@pytest.mark.parametrize("seed", range(2))
def test_blobs_agree_with_plain_k_means_on_channels_row_and_column(seed):
    pixels = patchwork(seed)
    assert adjusted_rand_score(plain_blobs(pixels, 6, 0.7), find_blobs(pixels, 6, 0.7).ravel()) == 1


@pytest.mark.parametrize("seed", range(2))
def test_echo_fields_agree_with_scipys_t_test(seed):
    pixels = patchwork(seed)
    found = find_fields(pixels, UnsupervisedEchoParameters(roughness=2, level=0.01))
    assert np.array_equal(found, plain_fields(pixels, 2, 0.01))
    assert 10 < found.max() < 30


@pytest.mark.parametrize("method", [spectral_spatial, unsupervised_echo])
def test_whole_objects_part_crops_whose_pixels_overlap(method):
    crops = np.tile(np.arange(2).repeat(32), (64, 1))
    pixels = 40 + 12 * crops[..., None] + np.random.default_rng(0).normal(0, 6, (64, 64, 2))
    best_by_pixel = pixels.mean(axis=-1) > 46
    assert np.mean(best_by_pixel == crops) < 0.93
    membership = method(scene(pixels)).membership
    right = sum(np.bincount(crops[membership == index]).max() for index in np.unique(membership))
    assert right / crops.size > 0.96


@pytest.mark.parametrize("method", [spectral_spatial, unsupervised_echo])
def test_mixed_edges_enter_no_signature(method):
    found = method(scene(fields()[0]))
    means = sorted(signature.mean.round().tolist() for signature in found.signatures)
    assert means == sorted(CROPS.tolist())
    assert max(signature.covariance.max() for signature in found.signatures) < 0.8**2


def test_blocks_are_chosen_for_their_mixture_and_then_for_what_is_missing():
    contents = [[0, 0, 0, 0], [0, 1, 2, 2], [0, 1, 1, 0], [3, 3, 3, 3]]
    assert mixed_blocks(np.arange(4).repeat(4), np.ravel(contents), 2) == [1, 3]
    assert sorted(mixed_blocks(2 * np.arange(4).repeat(4), np.ravel(contents), 9)) == [0, 2, 4, 6]


def test_a_crop_that_several_blocks_hold_is_pooled_into_one_cluster():
    random = np.random.default_rng(0)
    crops = random.integers(0, 3, (8, 8)).repeat(8, axis=0).repeat(8, axis=1)
    crops[-6:, -6:] = 3
    pixels = CROPS[crops] + random.normal(size=(64, 64, 3))
    found = multi_block(scene(pixels), MultiBlockParameters(blocks=4, block_width=16))
    assert adjusted_rand_score(crops.ravel(), found.membership.ravel()) == 1
    assert sum(signature.pixels for signature in found.signatures) == 4 * 16**2
    apart = multi_block(scene(pixels), MultiBlockParameters(blocks=4, block_width=16, separability=0))
    assert len(apart.signatures) == sum(row["Clusters found"] for row in found.listings[0].as_records()) > 8


@pytest.mark.parametrize("seed", range(3))
def test_pooling_ends_when_all_the_pools_are_separable(seed):
    random = np.random.default_rng(seed)
    samples = random.normal(0, 3, (20, 1, 3)) + random.normal(size=(20, 50, 3))
    channels = scene(samples).channels
    pools = pool_by_separability([Signature.of(channels, sample) for sample in samples], 1.5)
    measured = [Signature.of(channels, np.vstack(samples[pools == pool])) for pool in np.unique(pools)]
    assert 1 < len(measured) < 20
    assert separability(measured)[1][np.triu_indices(len(measured), 1)].min() >= 1.5


@pytest.mark.parametrize("method", METHODS)
def test_clouded_pixels_join_by_their_clear_channels_and_blank_ones_none(method):
    pixels, crops = fields()
    pixels[:9, :, 2] = np.nan
    pixels[-3:] = np.nan
    found = method(scene(pixels))
    assert (found.membership[-3:] == -1).all()
    pure = crops[:-3] >= 0
    assert homogeneity_score(crops[:-3][pure], found.membership[:-3][pure]) == pytest.approx(1)


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (3, 3)])
@pytest.mark.parametrize("method", METHODS)
def test_an_image_too_small_for_cells_or_blocks_is_still_clustered(method, shape):
    found = method(scene(np.random.default_rng(0).normal(40, 1, (*shape, 2))))
    assert np.array_equal(found.membership, np.zeros(shape))
