import itertools
import math

import numpy as np
import pytest

from tests.benchmarks.crop_a import clusters, planted, recovered, recovery_rate
from workstation.core.errors import InputError
from workstation.core.extension.base import MatchInput
from workstation.core.extension.crop_a import CropAParameters, crop_a
from workstation.core.extension.masc import MascParameters, masc
from workstation.core.extension.ordered import candidates
from workstation.core.progress import Observer, observed_by


def plain_regression(x, y, live):
    """Equations 8 and 9, and what they leave of every pair."""
    n, u, v = len(live), x[live], y[live]
    below = n * (u * u).sum(0) - u.sum(0) ** 2
    a = (n * (u * v).sum(0) - u.sum(0) * v.sum(0)) / below
    b = ((u * u).sum(0) * v.sum(0) - u.sum(0) * (u * v).sum(0)) / below
    return a, b, np.abs(a * x + b - y)


def plain_candidate(x, y, parameters):
    def rms():
        return np.sqrt((plain_regression(x, y, live)[2] ** 2).mean(1))

    live, before = list(range(len(x))), None
    while live != before:
        before = list(live)
        for band in range(x.shape[1]):
            while len(live) > 3:
                gaps = plain_regression(x, y, live)[2][live, band]
                if gaps.max() <= parameters.band_threshold:
                    break
                del live[gaps.argmax()]
    while (greatest := rms()[live].max()) > parameters.rms_threshold:
        staying = [pair for pair in live if rms()[pair] <= (greatest + parameters.rms_threshold) / 2]
        if len(staying) < 3:
            break
        live = staying
    states = [
        "kept" if pair in live else "restored" if distance < parameters.restore_threshold else "deleted"
        for pair, distance in enumerate(rms())
    ]
    live = [pair for pair, state in enumerate(states) if state != "deleted"]
    best = np.sort(rms())[: round(len(x) * parameters.best_percent / 100)]
    return np.sqrt(np.mean(best**2)), states, plain_regression(x, y, live)[:2]


def plain_crop_a(given, parameters):
    """Every candidate's score, pairs and coefficients, best first."""
    sides = [
        sorted(
            (
                index
                for index, cluster in enumerate(side)
                if cluster.pixels >= 0.01 * sum(cluster.pixels for cluster in side)
            ),
            key=lambda index, side=side: -side[index].pixels,
        )
        for side in (given.training, given.target)
    ]
    exclusions = [
        (dropped, -side)
        for side in (0, 1)
        for dropped in range(len(sides[side]))
        if abs(len(sides[side]) - dropped - len(sides[1 - side])) == parameters.forced_difference
    ]
    dropped, side = min(exclusions)
    sides[-side] = sides[-side][: len(sides[-side]) - dropped]
    x, y = given.means
    axis = np.linalg.eigh(np.cov(x[sides[0]].T))[1][:, -1]
    training, target = sorted(sides[0], key=lambda i: x[i] @ axis), sorted(sides[1], key=lambda i: y[i] @ axis)
    count, results = min(len(training), len(target)), []
    for left, right in itertools.product(*(itertools.combinations(row, count) for row in (training, target))):
        score, states, coefficients = plain_candidate(x[list(left)], y[list(right)], parameters)
        results.append((score, set(zip(left, right, states, strict=True)), coefficients))
    return sorted(results, key=lambda result: result[0])


def triples(match):
    return {(pair.training, pair.target, pair.state) for pair in match.pairs}


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("case", [(8, 2, 2), (7, 1, 3), (7, 5, 0)])
@pytest.mark.parametrize(
    "parameters",
    [
        CropAParameters(forced_difference=3),
        # The paper's band threshold leaves the second threshold nothing to delete.
        CropAParameters(forced_difference=2, band_threshold=15, rms_threshold=3, restore_threshold=4),
    ],
)
def test_agrees_with_a_plain_reading_of_the_paper(seed, case, parameters):
    given, _ = planted(seed, *case, channels=4, noise=2)
    match, plain = crop_a(given, parameters), plain_crop_a(given, parameters)
    _, _, (gains, offsets) = plain[0]
    assert match.candidates == len(plain)
    assert match.transform.gains == pytest.approx(gains)
    assert match.transform.offsets == pytest.approx(offsets)
    # Candidates tie when they differ only in pairs that are neither fitted nor judged.
    scores = {frozenset(pairs): score for score, pairs, _ in plain}
    distinct = {}
    for score, pairs, _ in plain:
        distinct.setdefault(frozenset((a, b) for a, b, state in pairs if state != "deleted"), score)
    found = [scores[frozenset(triples(ranked))] for ranked in (match, *match.runners_up)]
    assert found == pytest.approx(list(distinct.values())[:6])


def test_figure_3_has_120_candidates_and_figure_4_is_among_them():
    retained = [2, 3, 5, 7, 8, 9, 10]
    training, target = candidates(np.arange(1, 11), np.array(retained))
    assert len({tuple(row) for row in training.tolist()}) == len(training) == 120
    assert (target == retained).all()
    assert [set(column) for column in training.T.tolist()] == [set(range(first, first + 4)) for first in range(1, 8)]
    assert [1, 5, 6, 7, 8, 9, 10] in training.tolist()

    means = np.arange(1, 11)[:, None] * [8.0, 5.0]
    sizes = [100 if number in retained else 50 for number in range(1, 11)]
    match = crop_a(MatchInput(clusters(means), clusters(means, sizes)), CropAParameters(forced_difference=3))
    assert match.candidates == 120
    assert [pair.target + 1 for pair in match.pairs] == retained


def test_a_cluster_under_one_percent_is_not_paired_and_one_of_exactly_one_percent_is():
    means = planted(0, 8, 0, 0)[0].means[0]
    side = clusters(means, [9, 10, 181, 160, 160, 160, 160, 160])
    match = crop_a(MatchInput(side, side), CropAParameters(forced_difference=0))
    assert triples(match) == {(index, index, "kept") for index in range(1, 8)}


@pytest.mark.parametrize("case", [(12, 4, 0), (12, 0, 4)])
def test_recovers_a_planted_haze_when_a_quarter_of_one_side_has_no_partner(case):
    assert recovery_rate(crop_a, case, seeds=40) >= 0.9


def test_recovers_it_more_often_than_masc_when_a_quarter_of_both_sides_has_none():
    assert recovery_rate(crop_a, (12, 4, 4), seeds=40) > recovery_rate(masc, (12, 4, 4), seeds=40) + 0.25


@pytest.mark.parametrize("matcher", [crop_a, masc])
@pytest.mark.parametrize("seed", range(8))
def test_pairs_are_one_to_one_and_the_order_of_the_input_does_not_matter(matcher, seed):
    random = np.random.default_rng(seed)
    given, _ = planted(seed, 8, *random.integers(0, 5, 2), channels=random.integers(1, 9), noise=1)
    match = matcher(given)
    for ranked in (match, *match.runners_up):
        assert (
            len({pair.training for pair in ranked.pairs})
            == len({pair.target for pair in ranked.pairs})
            == len(ranked.pairs)
        )
        assert sum(pair.counts for pair in ranked.pairs) >= 3
    counting = {
        frozenset(triple[:2] for triple in triples(ranked) if triple[2] != "deleted") for ranked in match.runners_up
    }
    assert len(counting) == len(match.runners_up) <= 5
    backwards = matcher(MatchInput(given.training[::-1], given.target[::-1]))
    assert backwards.transform.gains == pytest.approx(match.transform.gains)


@pytest.mark.parametrize(
    ("matcher", "counts", "kept", "pairs"),
    [
        (crop_a, (100, 100), 30, 26),
        (crop_a, (100, 9), 13, 9),
        (crop_a, (40, 90), 30, 26),
        (masc, (100, 100), 100, 100),
        (masc, (100, 9), 17, 9),
        (masc, (40, 90), 43, 40),
    ],
)
def test_many_clusters_give_as_many_candidates_as_the_bound_allows(matcher, counts, kept, pairs):
    random = np.random.default_rng(0)
    given = MatchInput(*(clusters(random.uniform(0, 100, (count, 3))) for count in counts))
    assert matcher(given).candidates == math.comb(kept, pairs) <= 30_000


def test_the_bound_drops_the_smallest_clusters():
    side = clusters(planted(0, 20, 0, 0)[0].means[0], range(120, 100, -1))
    match = crop_a(MatchInput(side, side), CropAParameters(most_candidates=500))
    assert match.candidates == math.comb(12, 4)
    assert triples(match) == {(index, index, "kept") for index in range(8)}


@pytest.mark.parametrize("matcher", [crop_a, masc])
def test_clusters_that_coincide_give_only_an_offset(matcher):
    match = matcher(MatchInput(clusters(np.full((9, 2), 30)), clusters(np.full((8, 2), 35))))
    assert match.transform.gains == pytest.approx(1)
    assert match.transform.offsets == pytest.approx(5)


@pytest.mark.parametrize("count", [3, 4, 6])
def test_a_plain_scene_matches_itself_with_a_smaller_forced_difference(count):
    side, notices, observer = planted(0, count, 0, 0)[0].training, [], Observer()
    observer.notice = notices.append
    with observed_by(observer):
        match = crop_a(MatchInput(side, side))
    assert [pair.training == pair.target for pair in match.pairs] == [True] * 3
    assert match.transform.gains == pytest.approx(1)
    assert match.transform.offsets == pytest.approx(0, abs=1e-6)
    assert f"lowered from 4 to {count - 3}" in notices[0]


def test_too_few_clusters_are_refused():
    given, _ = planted(0, 6, 0, 0)
    assert len(crop_a(given, CropAParameters(forced_difference=3)).pairs) == 3
    with pytest.raises(InputError, match="hold 1 %"):
        crop_a(MatchInput(given.training, clusters(given.means[1], [1000, 1, 1, 1, 1, 1])))
    for matcher, count in itertools.product((crop_a, masc), (0, 2)):
        with pytest.raises(InputError, match=f"target scene has {count}"):
            matcher(MatchInput(given.training, given.target[:count]))


def test_masc_pairs_equal_sets_by_rank_in_the_chosen_channel_and_keeps_every_pair():
    given, _ = planted(0, 7, 3, 3)
    match = masc(given, MascParameters(channel=2))
    training, target = (means[:, 1].argsort() for means in given.means)
    assert triples(match) == {(a, b, "kept") for a, b in zip(training, target, strict=True)}
    assert (match.candidates, match.runners_up) == (1, ())
    with pytest.raises(InputError, match="no channel 7"):
        masc(given, MascParameters(channel=7))


def test_masc_finds_the_ordered_pairing_of_least_mismatch():
    given, haze = planted(0, 9, 3, 0, noise=0)
    match = masc(given)
    assert recovered(match, haze)
    mismatches = [ranked.mismatch for ranked in (match, *match.runners_up)]
    assert mismatches == sorted(mismatches)
