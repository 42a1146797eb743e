"""The default trajectory rule on pixels that it was not fitted to, and how it stands up to worse conditions."""

import datetime
import time
from dataclasses import replace

import numpy as np

from tests.benchmarks import labelled_points as labelled
from tests.benchmarks.common import print_table, scratch_project
from workstation.core.labeling.calendar import CropCalendar
from workstation.core.labeling.trajectory import match_trajectories
from workstation.formats.profiles import read_profile


def moved(calendar, days):
    """The calendar with its stages moved by `days`, one figure or seven."""
    steps = (datetime.timedelta(int(count)) for count in np.broadcast_to(days, len(calendar.stages)))
    return CropCalendar(calendar.crop, tuple(date + step for date, step in zip(calendar.stages, steps, strict=True)))


def nearest_dates(season, days):
    """Only the mostly usable dates nearest to `days`."""
    usable = np.isfinite(season.green_numbers).mean(axis=1) > 0.6
    distances = np.abs(season.days[usable, None] - days)
    return season.only(dates=np.isin(season.days, season.days[usable][distances.argmin(axis=0)]))


def conditions(season, calendar):
    yield "As it is", season, calendar
    for days in (-20, -10, 10, 20):
        yield f"Calendar {days:+} days", season, moved(calendar, days)
    yield "Stages spaced otherwise", season, moved(calendar, (-15, -10, -12, 6, -4, 5, 15))
    for stages in ((2, 3, 4, 5, 6, 7.5), (2.5, 3.5, 4.5, 6.5), (4, 7), (4,)):
        yield f"Dates near stages {', '.join(map(str, stages))}", nearest_dates(season, calendar.days(stages)), calendar
    yield "Nothing after stage 5", season.only(dates=season.days <= calendar.days(5)), calendar
    for factor in (0.7, 1.15):
        yield f"Green numbers x {factor}", replace(season, green_numbers=factor * season.green_numbers), calendar
    thinner = replace(season, green_numbers=0.7 * season.green_numbers)
    yield (
        "x 0.7, wetness falling with them",
        replace(thinner, wetness=season.wetness - 0.15 * season.green_numbers),
        calendar,
    )
    gaps = np.random.default_rng(0).random(season.green_numbers.shape) < 0.5
    yield (
        "Half the sightings lost",
        replace(season, green_numbers=np.where(gaps, np.nan, season.green_numbers)),
        calendar,
    )
    yield "No wetness", replace(season, wetness=None), calendar
    brighter = replace(season, brightness=season.brightness + 25, wetness=season.wetness - 15)
    yield "Brighter and drier ground", brighter, calendar


def probabilities(season, calendar):
    return match_trajectories(season, calendar, read_profile(calendar.crop)).probability


def scores(probability, truth):
    return "{:.1%} / {:.1%}".format(*labelled.accuracies(probability > 0.5, truth))


def print_sensitivity(places):
    rows = {}
    for parts in places.values():
        outcomes = {}
        for points, season in parts:
            for name, *condition in conditions(season, points.calendar):
                outcomes.setdefault(name, []).append(probabilities(*condition))
        truth = np.concatenate([points.small_grains for points, _ in parts])
        for name, outcome in outcomes.items():
            rows.setdefault(name, [name]).append(scores(np.concatenate(outcome), truth))
    print_table(["Small grains: accuracy / balanced", *places], rows.values())


def print_calibration(places):
    edges, rows = (0.1, 0.3, 0.5, 0.7, 0.9), []
    for place, parts in places.items():
        bins = np.digitize(np.concatenate([probabilities(season, points.calendar) for points, season in parts]), edges)
        truth = np.concatenate([points.small_grains for points, _ in parts])
        rows.append(
            [place, *(f"{truth[bins == index].sum()} of {np.sum(bins == index)}" for index in range(len(edges) + 1))]
        )
    print_table(["Truly small grains, by probability", *(f"from {edge}" for edge in (0, *edges))], rows)


def print_row_crops(places):
    rows = []
    for place, calendar, word in (
        ("France", labelled.FRANCE_CORN, "maize"),
        ("France", labelled.FRANCE_SOYBEANS, "soy"),
        ("Canada", labelled.CANADA_CORN, "Maize"),
        ("Canada", labelled.CANADA_SOYBEANS, "Soya"),
    ):
        [(points, season)] = places[place]
        truth = np.char.find(points.labels, word) >= 0
        rows.append([f"{calendar.crop}, {place}", truth.sum(), scores(probabilities(season, calendar), truth)])
    print_table(["Crop", "Its points", "Accuracy / balanced"], rows)


def print_time(points, season):
    season, profile = season.only(pixels=slice(200)), read_profile(points.calendar.crop)
    start = time.perf_counter()
    match_trajectories(season, points.calendar, profile)
    print(f"200 pixels on {len(season.days)} dates: {time.perf_counter() - start:.3f} s")


def main():
    with scratch_project() as project:
        sources = {
            "France": [labelled.france(project)],
            "Flanders": [labelled.flanders(project)],
            "Canada": [labelled.canada(project)],
            "Simulated county": list(labelled.county(project)),
        }
        held_out = {place: [part.only(part.held_out) for part in parts] for place, parts in sources.items()}
        places = {place: [(points, points.season()) for points in parts] for place, parts in held_out.items()}
    print_sensitivity(places)
    print_calibration(places)
    print_row_crops(places)
    print_time(*places["Flanders"][0])


if __name__ == "__main__":
    main()
