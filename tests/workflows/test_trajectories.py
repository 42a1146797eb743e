import numpy as np
import pytest
import shapely

import workstation as ws
from tests.scenes import farmland, scaled, write_raster
from workstation.core.imagery.composites import Colouring
from workstation.core.imagery.smoothing import smoothed_line
from workstation.workflows.fields.dot_seasons import SeasonStyle, dot_season
from workstation.workflows.fields.editing import add_field
from workstation.workflows.imagery.colouring import colour_pixels
from workstation.workflows.imagery.trajectories import class_curves, offered_series
from workstation.workflows.labels.standing import verdicts


def normalized_difference(segment, high, low):
    images = [segment.image(date) for date in segment.dates]
    return np.array([(image.band(high) - image.band(low)) / (image.band(high) + image.band(low)) for image in images])


@pytest.mark.parametrize("seed", range(4))
def test_the_smoothed_line_is_nearer_to_a_planted_season_than_the_sightings_are(seed):
    days = np.arange(0.0, 300, 5)
    planted = 80 * np.exp(-(((days - 150) / 40) ** 2))
    seen = planted + np.random.default_rng(seed).normal(0, 5, len(days))
    line = np.interp(days, *smoothed_line(days, seen, np.ones(len(days))).T)
    assert np.std(line - planted) < 0.75 * np.std(seen - planted)


def test_the_smoothed_line_invents_no_peak_in_a_gap():
    days = np.array([0.0, 5, 10, 110, 115, 120, 200])
    along, line = smoothed_line(days, np.array([10.0, 20, 30, 30, 20, 10, 90]), np.ones(7)).T
    assert 20 < line[along < 120].max() < 33


def test_a_dots_season_has_its_chips_indexes_and_the_spread_around_it(segment):
    style = SeasonStyle(Colouring("shortwave"), ("NDVI", "NDMI", "red", "VV"), smoothed=True)
    season = dot_season(segment, (3, 20), style)
    ndvi = normalized_difference(segment, "nir", "red")
    expected = {
        "NDVI": ndvi[:, 3, 20],
        "NDMI": normalized_difference(segment, "nir", "swir1")[:, 3, 20],
        "red": [segment.image(date).band("red")[3, 20] for date in segment.dates],
        "VV": [],
    }
    for series, values in expected.items():
        assert [value for _, value in season.trajectories[series].clear] == pytest.approx(values, abs=1e-6)
    assert season.spread.deviation == pytest.approx(ndvi[:, 2:5, 19:22].std(axis=(1, 2)), abs=1e-5)
    for date, chip in season.chips.items():
        assert (chip[5:] == colour_pixels(segment, date, segment.image(date), style.colouring)[:12, 12:29]).all()
        assert not chip[:5, :, 3].any()

    add_field(segment, shapely.box(15, 0, 30, 10))
    in_field = dot_season(segment, (3, 20), style)
    assert (season.is_in_field, in_field.is_in_field) == (False, True)
    assert in_field.spread.mean == pytest.approx(ndvi[:, 1:9, 16:29].mean(axis=(1, 2)), abs=1e-5)


def test_class_curves_follow_any_series(labelled):
    assert {"", "NDVI", "NDMI", "swir2"} <= set(offered_series(labelled))
    ndvi = normalized_difference(labelled, "nir", "red")
    labelled.project.sees_others = True
    classes = verdicts(labelled)
    curves = class_curves(labelled, "NDVI")
    assert set(curves) == set(classes.values())
    for class_id, curve in curves.items():
        own = [ndvi[:, dot.row, dot.col] for dot in labelled.dots if classes[dot.id] == class_id]
        assert curve.mean == pytest.approx(np.mean(own, axis=0), abs=1e-5)


def test_points_of_a_large_segment_read_the_same_again_and_in_any_order(project, tmp_path):
    image = scaled(farmland(660, 700)[0][0])
    segment = ws.import_imagery(project, write_raster(tmp_path / "a_20240510.tif", image))
    rows, cols = np.random.default_rng(0).integers(660, size=(2, 300))
    for points in ((rows, cols), (cols, rows), (rows, cols), (rows[:0], cols[:0])):
        assert segment.image(segment.dates[0], points).reflectance == pytest.approx(image[:, *points] / 1e4, abs=1e-6)
