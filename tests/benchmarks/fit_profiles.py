"""Measure the profiles of `resources/profiles` on the French and Canadian points that are not held out."""

import re

import numpy as np

from tests.benchmarks import labelled_points as labelled
from tests.benchmarks.common import scratch_project
from workstation.core.labeling.fitting import move_curve
from workstation.core.labeling.profiles import Cover, Profile, StageCurve
from workstation.formats.assets import asset_folder
from workstation.formats.profiles import write_profile

SOURCE = (
    "Copernicus Sentinel-2 series of points in France (2023, farmers' parcel declarations) and Canada (2017, "
    "Agriculture and Agri-Food Canada's ground survey), as compiled by WorldCereal."
)
STAGES = (0, 1, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6, 6.5, 7, 8, 9)
WHOLE_STAGES = tuple(range(10))
ROUNDS = 5
PRINTED_EIGENVECTOR_RANGE = (-0.25, 0.69)

WINTER_CALENDARS = (labelled.FRANCE, labelled.CANADA_WINTER_GRAINS)
WINTER_GRAINS = "winter_(common|triticale|durum)|spelt|Winter "
SPRING_GRAINS = "spring_(common|triticale|durum)|Spring |Oats|Barley"
CORN, SOYBEANS = "[Mm]aize", "[Ss]oy"
BROAD_LEAVED = "sunflower|Potatoes|Beans|[Vv]egetables|Tomatoes|Tobacco"

# A rival's name, its share, and a pattern for its labels.
EVERYWHERE = (
    ("grass or alfalfa", 0.3, "meadows|grass crops|Leguminous|alfalfa|clover|fodder"),
    ("rough grass, trees or vines", 0.15, "fallow|herbaceous|vine|nuts|Apples|berries|[Cc]herries|[Pp]ears"),
)
SUMMER_CROPS = (("corn", 0.15, CORN), ("a summer crop", 0.15, f"{SOYBEANS}|{BROAD_LEAVED}"))
GRAINS = (("winter small grains", 0.1, WINTER_GRAINS), ("spring small grains", 0.1, SPRING_GRAINS))
OTHER_ROW_CROP = ("another summer crop", 0.05, BROAD_LEAVED)

# A crop's title, its calendars in France and in Canada, the pattern for its labels, and its rivals.
CROPS = (
    (
        "Winter small grains",
        WINTER_CALENDARS,
        WINTER_GRAINS,
        (*SUMMER_CROPS, ("rapeseed", 0.05, "winter_rapeseed")),
    ),
    ("Spring small grains", (labelled.FRANCE_SPRING_GRAINS, labelled.CANADA), SPRING_GRAINS, SUMMER_CROPS),
    (
        "Corn",
        (labelled.FRANCE_CORN, labelled.CANADA_CORN),
        CORN,
        (("soybeans", 0.25, SOYBEANS), OTHER_ROW_CROP, *GRAINS),
    ),
    (
        "Soybeans",
        (labelled.FRANCE_SOYBEANS, labelled.CANADA_SOYBEANS),
        SOYBEANS,
        (("corn", 0.25, CORN), OTHER_ROW_CROP, *GRAINS),
    ),
)


def sightings(countries, calendars, pattern):
    """Columns (sightings,) of biostage, weight and each feature, for the points whose label fits the pattern."""
    tables = []
    for (labels, season), calendar in zip(countries, calendars, strict=True):
        chosen = season.only(pixels=np.array([bool(re.search(pattern, label)) for label in labels]))
        biostages = calendar.biostages(season.days).repeat(chosen.green_numbers.shape[1])
        # A profile should show the crop under a clear sky, so even thin haze is all but left out.
        tables.append({"biostage": biostages, "weight": chosen.clarity() ** 4, **chosen.features()})
    return joined(tables)


def joined(tables):
    return {name: np.concatenate([table[name].ravel() for table in tables]) for name in tables[0]}


def crop_sightings(countries, calendars, pattern):
    own = sightings(countries, calendars, pattern)
    if pattern != SPRING_GRAINS:
        return own
    # The spring grains have one cloudy composite a month. From jointing to harvest, winter grains look the same.
    winter = sightings(countries, WINTER_CALENDARS, WINTER_GRAINS)
    winter["weight"] *= (winter["biostage"] >= 3) & (winter["biostage"] <= 7)
    return joined([own, winter])


def measure_curve(stages, biostages, values, weights):
    """Start level, then move toward the sightings and smooth in turn, lest one composite's quirks leave a bump."""
    level = values[weights > 0.5]
    curve = StageCurve(stages, (level.mean(),) * len(stages), (level.std(),) * len(stages))
    for _ in range(ROUNDS):
        # As in the rule's Student's t, strays count for little: here they are undersown or mislabelled fields.
        deviates = (values - curve.mean_at(biostages)) / curve.deviation_at(biostages)
        curve = move_curve(curve, biostages, values, weights / (1 + deviates**2 / 4))
        curve = StageCurve(stages, smoothed(curve.mean), smoothed(curve.deviation))
    return curve


def smoothed(figures):
    return tuple(np.convolve(np.pad(figures, 1, "edge"), (0.12, 0.76, 0.12), "valid").round())


def measure_curves(table):
    return {
        feature: measure_curve(stages, table["biostage"], table[feature], table["weight"])
        for feature, stages in (("green_number", STAGES), ("moisture", WHOLE_STAGES), ("brightness", WHOLE_STAGES))
    }


def measure_profile(countries, title, calendars, pattern, rivals):
    curves = measure_curves(crop_sightings(countries, calendars, pattern))
    green = curves.pop("green_number")
    # The report says that its eigenvector has the shape of the crop's trajectory, and prints four of its values.
    eigenvector = np.interp(green.mean, (min(green.mean), max(green.mean)), PRINTED_EIGENVECTOR_RANGE).round(2)
    covers = tuple(
        Cover(name, share, measure_curves(sightings(countries, calendars, labels)))
        for name, share, labels in (*EVERYWHERE, *rivals)
    )
    crop = calendars[0].crop
    return Profile(crop, title, SOURCE, STAGES, green.mean, green.deviation, tuple(eigenvector), curves, covers)


def main():
    with scratch_project() as project:
        halves = [points.only(~points.held_out) for points in (labelled.france(project), labelled.canada(project))]
        countries = [(half.labels, half.season()) for half in halves]
    for crop in CROPS:
        profile = measure_profile(countries, *crop)
        write_profile(asset_folder("resources") / "profiles" / f"{profile.crop}.toml", profile)


if __name__ == "__main__":
    main()
