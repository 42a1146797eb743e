import numpy as np
import pytest

from workstation.core.classification.relevance import RelevanceLearner
from workstation.core.labeling.chances import tempered
from workstation.core.labeling.proposals import UNTAUGHT, Start, choose_teachers, rank_classes, telling_dates


def dots(seed, count=150, classes=3, spread=1.0):
    random = np.random.default_rng(seed)
    truth = random.integers(classes, size=count)
    return (random.normal(size=(classes, 8))[truth] + random.normal(0, spread, (count, 8))) / 1.4, truth


def first(truth, count):
    return np.where(np.arange(len(truth)) < count, truth, UNTAUGHT)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("labels", [1, 2, 40])
def test_chances_leave_room_for_a_new_class_and_the_proposal_has_the_most(seed, labels):
    features, truth = dots(seed)
    ranking = rank_classes(features, first(truth, labels), 3)
    assert (ranking.chances >= 0).all()
    assert (ranking.chances.sum(axis=1) < 1).all()
    assert (ranking.chances[np.arange(150), ranking.scores.argmax(axis=1)] == ranking.chances.max(axis=1)).all()


def test_without_starts_the_scores_are_the_learners_and_no_dot_teaches_itself():
    features, truth = dots(0)
    ranking = rank_classes(features, first(truth, 30), 3)
    learner = RelevanceLearner(features[:30], np.eye(3)[truth[:30]])
    assert ranking.scores == pytest.approx(
        np.vstack([learner.left_out_scores(), learner.scores(features[30:])]), abs=1e-4
    )
    assert (ranking.similar != np.arange(150)[:, None]).all()


def test_labels_that_mean_nothing_get_low_chances_and_clear_classes_high_ones():
    features, truth = dots(0, spread=0.3)
    assert rank_classes(features, first(truth, 80), 3).chances.max(axis=1).mean() > 0.9
    assert rank_classes(features, first(truth[::-1], 80), 3).chances.max(axis=1).mean() < 0.5


@pytest.mark.parametrize("seed", range(5))
def test_a_start_that_the_labels_contradict_loses_its_weight_to_one_that_they_bear_out(seed):
    features, truth = dots(seed, spread=2)
    starts = [Start(np.eye(3)[(truth + 1) % 3], 0.45), Start(np.eye(3)[truth], 0.45)]
    wrong, right = rank_classes(features, first(truth, 25), 3, starts).weights
    assert wrong < 0.1
    assert right > 0.8


def test_a_few_corrections_among_many_acceptances_do_not_overturn_a_good_start():
    features, truth = dots(1, classes=2, spread=2)
    start = Start(0.1 + 0.8 * np.eye(2)[np.where(np.arange(150) < 6, 1 - truth, truth)], 1.0)
    ranking = rank_classes(features, first(truth, 6), 2, [start], accepted=54)
    assert (ranking.scores.argmax(axis=1) == truth)[6:].all()


def test_a_rare_class_keeps_its_teachers_when_there_are_too_many():
    taught = np.array([0] * 50 + [UNTAUGHT, 1, 1])
    assert choose_teachers(taught, 6).tolist() == [0, 1, 2, 3, 51, 52]


def test_the_telling_dates_are_those_planted_but_for_one_that_is_mostly_clouded():
    one, other = np.random.default_rng(0).normal(0.2, 0.02, (2, 30, 6, 3))
    other[:, 4, 2] += 0.2
    other[:, 1, 0] -= 0.06
    other[:, 2] += 0.5
    other[:25, 2] = np.nan
    assert telling_dates(one, other).tolist() == [4, 1]


def test_a_profile_is_never_certain_and_keeps_its_side():
    assert tempered(np.array([0, 0.5, 1])) == pytest.approx([0.018, 0.5, 0.982], abs=0.001)
