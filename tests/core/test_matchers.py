import datetime
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from sklearn.cluster import KMeans

from workstation.core.errors import InputError
from workstation.core.extension.assignment import AssignmentParameters, assignment
from workstation.core.extension.base import Match, MatchInput, Transform
from workstation.core.extension.crown import CrownParameters, crown
from workstation.core.extension.rooster import RoosterParameters, rooster
from workstation.core.signature import Channel, Signature, signatures_of_groups

HAZE = Transform(np.array([0.8, 0.82, 0.85, 0.9, 0.93, 0.95]), np.array([12, 9, 6, 4, 1.5, 1]))
every_matcher = pytest.mark.parametrize("matcher", [assignment, crown, rooster])


def channels(count):
    return tuple(Channel(datetime.date(2024, 6, 1), f"b{index}") for index in range(count))


def clusters(means):
    means = np.asarray(means, float)
    return tuple(Signature(channels(len(mean)), 500, mean, 4 * np.eye(len(mean))) for mean in means)


def planted(seed, count=40, strangers=0, noise=0.0, transform=HAZE, strangers_from=(10, 90)):
    """The scenes, and the true pairs."""
    random, bands = np.random.default_rng(seed), len(transform.gains)
    training = random.uniform(10, 90, (count, bands))
    target = training + random.normal(0, noise, training.shape)
    target[:strangers] = random.uniform(*strangers_from, (strangers, bands))
    order = random.permutation(count)
    partners = {(int(origin), place) for place, origin in enumerate(order) if origin >= strangers}
    return MatchInput(clusters(training), clusters(transform.forward(target[order]))), partners


def continuum(seed):
    """Pixels with no modes for clusters to find."""
    random = np.random.default_rng(seed)
    return (
        50
        + random.uniform(-1, 1, (8000, 2)) @ [[8, 10, 15, 5, 20, 18], [-2, -3, -8, 25, -5, -9]]
        + random.normal(0, 3, (8000, 6))
    )


def cut(pixels, seed, count=40):
    return signatures_of_groups(channels(6), pixels, KMeans(count, n_init=1, random_state=seed).fit_predict(pixels))


def counted(match):
    return {(pair.training, pair.target) for pair in match.pairs if pair.counts}


def assert_recovers(match, transform, gains=0.02, offsets=1.0):
    np.testing.assert_allclose(match.transform.gains, transform.gains, rtol=gains)
    np.testing.assert_allclose(match.transform.offsets, transform.offsets, atol=offsets)


@every_matcher
def test_the_same_clusters_under_haze_give_the_haze_exactly(matcher):
    scenes, partners = planted(0)
    match = matcher(scenes)
    assert_recovers(match, HAZE, 1e-6, 1e-6)
    assert counted(match) <= partners
    assert match.mismatch < 1e-6


@every_matcher
@pytest.mark.parametrize("seed", range(5))
def test_haze_is_recovered_when_a_quarter_of_the_clusters_have_no_partner(matcher, seed):
    scenes, partners = planted(seed, strangers=10)
    match = matcher(scenes)
    assert_recovers(match, HAZE)
    assert counted(match) <= partners


@pytest.mark.parametrize("strangers_from", [(10, 90), (120, 220)])
@pytest.mark.parametrize(("count", "bands"), [(16, 4), (60, 6), (60, 36)])
@pytest.mark.parametrize("seed", range(3))
def test_assignment_finds_just_the_true_pairs_through_noise_and_strong_gains(seed, count, bands, strangers_from):
    random = np.random.default_rng(seed + 100)
    transform = Transform(random.uniform(0.6, 1.4, bands), random.uniform(-10, 15, bands))
    scenes, partners = planted(seed, count, count // 4, 0.2, transform, strangers_from)
    match = assignment(scenes)
    assert_recovers(match, transform)
    assert counted(match) <= partners
    assert len(counted(match)) >= 0.9 * len(partners)
    assert len(match.pairs) == count


def test_assignment_does_not_shrink_the_gains_when_clusters_are_arbitrary_cuts():
    match = assignment(MatchInput(cut(continuum(0), 1), cut(HAZE.forward(continuum(2)), 3)))
    np.testing.assert_allclose(match.transform.gains, HAZE.gains, rtol=0.05)


def test_assignment_ignores_a_cloud_that_only_the_target_has():
    training, target = cut(continuum(0), 1), cut(HAZE.forward(continuum(2)), 3)
    cloudy = assignment(MatchInput(training, target + clusters([[level] * 6 for level in (140, 170, 200)])))
    assert_recovers(cloudy, assignment(MatchInput(training, target)).transform)
    assert all(place < len(target) for _, place in counted(cloudy))


def test_assignment_can_be_made_to_keep_every_pair():
    assert len(counted(assignment(planted(0, strangers=10)[0], AssignmentParameters(kept_percent=100)))) == 40


def test_rooster_regresses_on_five_of_ten_pairs():
    scenes, _ = planted(0, noise=1)
    assert (len(rooster(scenes).pairs), len(counted(rooster(scenes)))) == (10, 5)
    match = rooster(scenes, RoosterParameters(candidate_pairs=20, kept_pairs=12))
    assert (len(match.pairs), len(counted(match))) == (20, 12)


@pytest.mark.parametrize(("shift", "state"), [(2, "kept"), (9, "restored"), (20, "deleted")])
def test_crown_deletes_a_pair_by_one_band_and_restores_it_by_all(shift, state):
    means = np.random.default_rng(0).uniform(10, 90, (20, 6))
    moved = means.copy()
    moved[7, 2] += shift
    match = crown(MatchInput(clusters(means), clusters(moved)), CrownParameters(candidates=1))
    assert {pair.training: pair.state for pair in match.pairs} == dict.fromkeys(range(20), "kept") | {7: state}


def test_crown_deletes_by_rms_distance_what_the_bands_let_through():
    means = np.random.default_rng(0).uniform(10, 90, (20, 6))
    moved = means.copy()
    moved[7] += 9
    match = crown(MatchInput(clusters(means), clusters(moved)), CrownParameters(band_threshold=100))
    assert [pair.training for pair in match.pairs if not pair.counts] == [7]


def test_crown_tries_as_many_candidates_of_as_many_pairs_as_asked():
    match = crown(planted(0, noise=1)[0], CrownParameters(candidates=4, candidate_pairs=12))
    assert (match.candidates, len(match.pairs), len(match.runners_up)) == (4, 12, 3)


@every_matcher
@settings(max_examples=20, deadline=None, derandomize=True)
@given(seed=st.integers(0, 999), counts=st.tuples(st.integers(3, 20), st.integers(3, 20)), bands=st.integers(1, 8))
def test_any_scenes_give_a_consistent_match(matcher, seed, counts, bands):
    random = np.random.default_rng(seed)
    # Coarse values make ties and twins.
    scenes = MatchInput(*(clusters(20 * random.integers(0, 5, (count, bands))) for count in counts))
    best = matcher(scenes)
    matches = (best, *best.runners_up)
    assert len({frozenset(counted(match)) for match in matches}) == len(matches) <= min(6, best.candidates)
    for match in matches:
        assert (
            len({pair.training for pair in match.pairs})
            == len({pair.target for pair in match.pairs})
            == len(match.pairs)
        )
        assert len(counted(match)) >= 3
        assert np.isfinite([match.transform.gains, match.transform.offsets]).all()
        assert match.mismatch == pytest.approx(Match.of(scenes, match.pairs, match.transform).mismatch)
    assert matcher(scenes).pairs == best.pairs


@every_matcher
def test_a_channel_without_spread_gets_only_an_offset(matcher):
    means = np.random.default_rng(0).uniform(10, 90, (12, 3))
    means[:, 1] = 30
    transform = Transform(np.array([0.8, 1, 1.2]), np.array([5, 7, -3]))
    assert_recovers(matcher(MatchInput(clusters(means), clusters(transform.forward(means)))), transform)


@every_matcher
def test_identical_single_pixel_clusters_give_an_offset(matcher):
    def scene(level):
        return tuple(replace(cluster, pixels=1, covariance=np.zeros((2, 2))) for cluster in clusters([[level] * 2] * 4))

    assert_recovers(matcher(MatchInput(scene(20), scene(25))), Transform(np.ones(2), np.full(2, 5)))


@every_matcher
@pytest.mark.parametrize(("training", "target", "short"), [(2, 9, "training"), (9, 0, "target")])
def test_too_few_clusters_are_refused(matcher, training, target, short):
    with pytest.raises(InputError, match=f"the {short} segment has"):
        matcher(MatchInput(clusters(np.ones((training, 3))), clusters(np.ones((target, 3)))))
