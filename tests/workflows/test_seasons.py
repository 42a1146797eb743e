import datetime
from dataclasses import replace

import numpy as np
import pytest

import workstation as ws
from tests.scenes import BANDS, CLOUD, write_raster
from workstation.core.classification import whole_season
from workstation.core.classification.composites import Compositor
from workstation.core.imagery import COUNT
from workstation.core.signature import UNDATED, Channel
from workstation.workflows import results
from workstation.workflows.classification.classifying import current_class_map, current_training
from workstation.workflows.estimation.model import learn
from workstation.workflows.imagery import seasons
from workstation.workflows.sampling.labelled_sample import Labelled

FIRST = datetime.date(2024, 3, 1)


def channels_of(dates, bands, step=5):
    return [Channel(FIRST + datetime.timedelta(step * index), band) for index in range(dates) for band in bands]


def test_one_date_of_twelve_is_enough_though_the_others_differ_more(project, tmp_path):
    random = np.random.default_rng(0)
    crops = random.integers(2, size=(12, 12))
    files = []
    for index in range(12):
        fields = 0.2 * np.exp(random.normal(0, 0.02 if index == 7 else 0.3, (len(BANDS), 12, 12)))
        fields[3] *= 1 + 0.3 * crops * (index == 7)
        image = (10_000 * fields.repeat(4, axis=1).repeat(4, axis=2)).astype(np.int16)
        files.append(write_raster(tmp_path / f"{FIRST + datetime.timedelta(15 * index)}.tif", image, names=BANDS))
    segment = ws.import_imagery(project, files, "season", scale=0.0001)
    truth = crops.repeat(4, axis=0).repeat(4, axis=1)
    (tmp_path / "legend.csv").write_text("code,class\n1,rice\n2,cotton\n")
    ws.set_truth(
        segment, write_raster(tmp_path / "truth.tif", truth.astype(np.uint8) + 1), legend=tmp_path / "legend.csv"
    )
    default, on_six_dates = (
        ws.evaluate([segment], ["pixel-count"], count=40, draws=2, classifier=method).procedures[0].map_accuracy
        for method in (None, "gaussian-process")
    )
    assert default > 0.95
    assert on_six_dates < 0.8


def test_hundreds_of_dates_with_gaps_and_missed_cloud_give_the_clear_values():
    random = np.random.default_rng(0)
    ground = np.array([0.04, 0.07, 0.05, 0.4, 0.2, 0.1])
    pixels = np.tile(ground, (50, 300, 1))
    pixels[:, 3:-1:7] = CLOUD
    pixels[random.random((50, 300)) < 0.2] = np.nan
    pixels = pixels.reshape(50, -1) / COUNT
    composites = Compositor.of(channels_of(300, BANDS), pixels).compose(pixels)
    assert np.median(np.abs(composites - np.log(ground + 0.01).repeat(16))) < 0.01


def test_radar_and_elevation_keep_their_own_dates_and_an_unseen_band_stays_unseen():
    channels = [*channels_of(2, ["nir"]), *channels_of(3, ["VV"], 12), Channel(UNDATED, "elevation")]
    pixels = np.array([[50, 60, 10, np.nan, 30, 7], [np.nan, np.nan, 10, 15, 30, 9]])
    compositor = Compositor.of(channels, pixels)
    assert list(compositor.composites) == channels
    composites = compositor.compose(pixels)
    assert composites[:, 2:] / COUNT == pytest.approx(np.array([[10, 20, 30, 7], [10, 15, 30, 9]]))
    assert np.isnan(composites[:, :2]).tolist() == [[False, False], [True, True]]


def test_a_pixel_is_described_alike_alone_among_all_and_in_a_segment_too_large_to_hold(segment, monkeypatch):
    every = np.indices(segment.grid.shape).reshape(2, -1)
    few = [0, 79, 2000, 4799]
    among_all = seasons.features_at(segment, tuple(every))
    assert seasons.features_at(segment, tuple(every[:, few])) == pytest.approx(among_all[few], abs=1e-3)
    monkeypatch.setattr(seasons, "_MOST_HELD_VALUES", 0)
    monkeypatch.setattr(seasons, "_MOST_READ_VALUES", 100_000)
    assert np.allclose(seasons.features_at(segment, tuple(every)), among_all, atol=0.02)
    assert np.allclose(seasons.features_at(segment, tuple(every[:, few])), among_all[few], atol=0.02)


def test_a_dots_own_label_has_no_say_in_its_prediction(labelled):
    sample = Labelled.among(labelled, labelled.dots)
    dot, other = sample.dots[:2]
    wrong = next(class_id for class_id in sample.classes.values() if class_id != sample.classes[dot.id])
    changed = replace(sample, classes={**sample.classes, dot.id: wrong})
    assert learn(changed).left_out([dot]) == pytest.approx(learn(sample).left_out([dot]), abs=1e-4)
    assert not np.array_equal(learn(changed).left_out([other]), learn(sample).left_out([other]))


def test_the_map_is_what_the_classifier_makes_of_the_whole_image(labelled):
    ws.classify(labelled, likeness=1.0)
    class_map = current_class_map(labelled)
    assert (class_map.result.method, class_map.result.parameters["length_scale"]) == ("whole-season", 1.0)
    classifier = whole_season(current_training(labelled))
    found = classifier.classify(labelled.pixels(classifier.channels)).classes
    assert np.mean(found == np.array(class_map.classes)[results.map_of(labelled, class_map.result)]) > 0.995
