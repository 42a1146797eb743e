import datetime
from dataclasses import replace

import numpy as np
import pytest

from tests.benchmarks import labelled_points
from tests.benchmarks.common import scratch_project
from workstation.core.errors import NotReadyError
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.profiles import Profile
from workstation.core.labeling.season import Season
from workstation.core.labeling.trajectory import match_trajectories, refit_profile
from workstation.demo.phenology import STAGE_DATES
from workstation.formats.profiles import profile_presets, read_profile

CALENDAR = CropCalendar("spring-small-grains", STAGE_DATES)
PROFILE = read_profile(CALENDAR.crop)
DAYS = np.arange(*CALENDAR.days([0.5, 8.5]), 10)
STAGES = CALENDAR.biostages(DAYS)
WHEAT = np.interp(STAGES, (2, 3, 4, 5, 6), (3, 40, 70, 45, 5))
GRASS, BARE = np.full(len(DAYS), 55), np.full(len(DAYS), 2)
SUMMER = np.interp(STAGES, (3, 5.5, 7, 9), (3, 70, 70, 5))


def season_of(*trajectories, days=DAYS):
    green = np.array(trajectories, float).T
    return Season(days, green, np.full_like(green, 98), 0.5 * green - 56)


def match(season, profile=PROFILE):
    return match_trajectories(season, CALENDAR, profile)


def test_the_crop_is_told_from_its_rivals_and_they_are_named():
    found = match(season_of(WHEAT, GRASS, BARE, SUMMER))
    assert found.probability[0] > 0.9
    assert (found.probability[1:] < 0.3).all()
    assert found.rival[1:] == ("grass or alfalfa", "bare ground", "corn")


@pytest.mark.parametrize("late", [-21, -10, 0, 10, 21])
@pytest.mark.parametrize("vigour", [0.7, 1, 1.15])
def test_an_early_or_late_season_is_matched_and_measured(late, vigour):
    found = match(season_of(vigour * WHEAT, days=DAYS + late))
    assert found.probability[0] > 0.75
    assert found.shift_days[0] == pytest.approx(late, abs=3 + abs(late) / 3)  # a thin stand is drawn toward 0


def test_without_a_usable_date_near_the_season_the_odds_are_exactly_even():
    unseen, other_year = season_of(WHEAT * np.nan), season_of(WHEAT, days=DAYS + 365)
    for season in (unseen, other_year, unseen.only(dates=slice(0))):
        assert match(season).probability.tolist() == [0.5]
        assert match(season).shift_days.tolist() == [0]
    assert match(unseen.only(pixels=slice(0))).rival == ()


@pytest.mark.parametrize("has_wetness", [True, False])
def test_unmasked_cloud_counts_as_a_gap(has_wetness):
    season = season_of(WHEAT, WHEAT)
    heading = np.abs(STAGES - 4) < 0.6
    season.green_numbers[heading] = (-10, np.nan)
    season.brightness[heading], season.wetness[heading] = 260, -10
    clouded, masked = match(season if has_wetness else replace(season, wetness=None)).probability
    assert clouded == masked > 0.9


def test_dry_range_is_not_a_thin_stand_of_the_crop():
    assert match(season_of(np.interp(STAGES, (1, 3.5, 8), (18, 32, 17)))).probability[0] < 0.5


def test_white_ground_is_not_taken_for_cloud():
    sand = replace(season_of(BARE), brightness=np.full((len(DAYS), 1), 220.0))
    assert match(sand).probability[0] < 0.02


def test_repeating_the_dates_adds_no_certainty():
    doubtful = (WHEAT + SUMMER) / 2
    repeated = season_of(doubtful.repeat(5), days=DAYS.repeat(5))
    assert match(repeated).probability == pytest.approx(match(season_of(doubtful)).probability)


def test_the_rule_follows_edited_means_and_deviations():
    twice_cut = np.interp(STAGES, (1, 2, 3, 4, 5, 6, 7), (5, 80, 80, 5, 5, 90, 90))
    edited = replace(PROFILE, mean=tuple(np.interp(PROFILE.stages, STAGES, twice_cut)))
    season = season_of(WHEAT, twice_cut)
    assert (match(season).probability > 0.5).tolist() == [True, False]
    assert (match(season, edited).probability > 0.5).tolist() == [False, True]
    vague = replace(PROFILE, deviation=(60.0,) * len(PROFILE.stages))
    assert match(season, vague).probability[0] < match(season).probability[0] - 0.2


def test_a_profile_of_green_numbers_alone_is_enough():
    plain = Profile("oats", "Oats", "", (2, 4, 6), (3, 70, 5), (8, 15, 8), (0, 0.7, 0))
    assert (match(season_of(WHEAT, GRASS, BARE, SUMMER), plain).probability > 0.5).tolist() == [1, 0, 0, 0]


@pytest.mark.parametrize("seed", range(12))
def test_any_season_gives_probabilities_that_ignore_order_and_company(seed):
    random = np.random.default_rng(seed)
    profile = read_profile(list(profile_presets())[seed % 4])
    dates = (1, 3, 100)[seed % 3]
    features = random.normal(50, 80, (3, dates, 600))
    features[random.random(features.shape) < 0.3] = np.nan
    season = Season(random.uniform(*CALENDAR.days([-1, 10]), dates), *features)
    found = match(season, profile)
    assert ((found.probability >= 0) & (found.probability <= 1)).all()
    assert np.abs(found.shift_days).max() <= 35
    few = match(season.only(slice(None, None, -1), slice(490, 510)), profile)
    assert few.probability == pytest.approx(found.probability[490:510])


def test_refitting_moves_the_profile_toward_the_dots_and_only_near_their_dates():
    stages = np.array([3.0, 4.0, 4.5])
    is_crop = np.arange(30) < 12
    green = np.where(is_crop[:, None], PROFILE.mean_at(stages) - 25, 85) + np.random.default_rng(0).normal(
        0, 4, (30, 3)
    )
    season = season_of(*green, days=CALENDAR.days(stages))
    refitted = refit_profile(PROFILE, season, CALENDAR, is_crop)

    moved = PROFILE.mean_at(stages) - refitted.mean_at(stages)
    assert ((moved > 15) & (moved < 25)).all()
    assert refitted.deviation_at(4) < PROFILE.deviation_at(4)
    assert refitted.eigenvector_at(4) < PROFILE.eigenvector_at(4)
    for curve_at in (Profile.mean_at, Profile.deviation_at, Profile.eigenvector_at):
        assert curve_at(refitted, [0, 1, 2, 6, 7, 9]).tolist() == curve_at(PROFILE, [0, 1, 2, 6, 7, 9]).tolist()
    assert refitted.rivals != PROFILE.rivals
    assert ((match(season, refitted).probability > 0.5) == is_crop).all()
    assert "12 labelled dots" in refitted.source


def test_refitting_needs_several_dots_of_the_crop_seen_in_season():
    season = season_of(*[WHEAT] * 6)
    with pytest.raises(NotReadyError, match="not 4"):
        refit_profile(PROFILE, season, CALENDAR, np.arange(6) < 4)
    next_year = CropCalendar(CALENDAR.crop, tuple(date + datetime.timedelta(365) for date in STAGE_DATES))
    with pytest.raises(NotReadyError, match="not 0"):
        refit_profile(PROFILE, season, next_year, np.ones(6, bool))


@pytest.mark.parametrize("place", [labelled_points.france, labelled_points.flanders])
def test_real_small_grains_are_found_as_well_as_by_the_machine_rule_of_the_report(place):
    with scratch_project() as project:
        points = place(project)
        points = points.only(points.held_out)
        found = match_trajectories(points.season(), points.calendar, read_profile(points.calendar.crop))
    accuracy, balanced = labelled_points.accuracies(found.probability > 0.5, points.small_grains)
    assert accuracy >= 0.862
    assert balanced >= 0.85
