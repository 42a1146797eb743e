import datetime

import numpy as np
import pytest
from affine import Affine

import workstation as ws
from tests.scenes import DATES, UTM, write_raster
from workstation.core.imagery.layer_pictures import hillshade
from workstation.core.imagery.speckle import lee_filter, speckle_level
from workstation.core.signature import UNDATED, Channel
from workstation.store import leftovers
from workstation.workflows import results
from workstation.workflows.classification import judging
from workstation.workflows.clusters.clustering import current_clusters
from workstation.workflows.imagery.layers import writing
from workstation.workflows.project.channels import usual_channels
from workstation.workflows.results import Kind

MAY = datetime.date(2024, 5, 1)


def write_radar(folder, values, date=MAY, transform=UTM, suffix=""):
    folder.mkdir(exist_ok=True)
    layers = np.broadcast_to(values, (2, *np.shape(values)[-2:])).astype(np.float32)
    return write_raster(folder / f"S1_{date}{suffix}.tif", layers, transform=transform, names=("VV", "VH"))


def speckled(power, seed=0, looks=5):
    return power * np.random.default_rng(seed).gamma(looks, 1 / looks, np.shape(power))


def decibels(segment):
    return segment.layer_image(segment.layers[0]).reflectance


@pytest.fixture
def with_radar(segment, truth, tmp_path):
    for day in range(12):
        power = speckled(np.array([[0.03, 0.1, 0.2], [0.004, 0.03, 0.015]])[:, truth], day)
        write_radar(tmp_path / "s1", 10 * np.log10(power), MAY + datetime.timedelta(9 * day))
    return ws.import_imagery(segment.project, tmp_path / "s1")


@pytest.mark.parametrize("stored", [(-10, -20), (0.1, 0.01), (0.1**0.5, 0.1)], ids=["dB", "power", "amplitude"])
def test_units_are_told_from_the_values(segment, tmp_path, stored):
    ws.add_layer(segment, write_radar(tmp_path, np.multiply.outer(stored, np.ones((60, 80))), DATES[0]))
    assert decibels(segment)[:, 5, 5] == pytest.approx([-10, -20], abs=1e-4)
    mixed = segment.pixels([Channel(DATES[0], "VH"), Channel(DATES[0], "red")], segment.grid.whole)[5, 5]
    assert mixed == pytest.approx([30, segment.image(DATES[0]).band("red")[5, 5] / 0.004], abs=1e-3)
    assert segment.dates == DATES


def test_finer_radar_and_several_dates_are_averaged_in_power(segment, tmp_path):
    chequered = np.where(np.indices((120, 160)).sum(axis=0) % 2, -10, -20)
    write_radar(tmp_path / "s1", chequered, transform=UTM * Affine.scale(0.5))
    write_radar(tmp_path / "s1", np.full((60, 80), -30), MAY + datetime.timedelta(6))
    ws.add_layer(segment, tmp_path / "s1")
    assert decibels(segment) == pytest.approx(10 * np.log10(0.055), abs=1e-3)
    mean = segment.pixels([Channel(MAY, "VV 7-day mean")], segment.grid.whole)
    assert mean / 2 - 35 == pytest.approx(10 * np.log10(0.028), abs=1e-3)


def test_the_lee_filter_calms_fields_and_keeps_their_means_and_edges():
    true = np.where(np.arange(200) < 100, 0.01, 0.2) * np.ones((200, 1))
    noisy = speckled(true)
    assert speckle_level(noisy, 7) == pytest.approx(1 / 5, rel=0.1)
    filtered = lee_filter(noisy, 5, 1 / 5)
    assert filtered[:, :90].std() < 0.4 * noisy[:, :90].std()
    assert filtered[:, :90].mean() == pytest.approx(0.01, rel=0.02)
    assert filtered[:, 99].mean() < 0.45 * true[0, 97:102].mean()


def test_filtering_has_no_seams_and_starts_from_the_original(segment, tmp_path, monkeypatch):
    values = 10 * np.log10(speckled(np.full((60, 80), 0.1)))
    values[20:30, 10:20] = np.nan
    ws.add_layer(segment, write_radar(tmp_path, values), speckle=5)
    in_one_block = decibels(segment)
    assert np.nanstd(in_one_block) < 0.5 * np.nanstd(values)
    assert (np.isnan(in_one_block[0]) == np.isnan(values)).all()
    monkeypatch.setattr(writing, "BLOCK_SIDE", 16)
    for width in (9, 5):
        ws.set_layer(segment, "radar", speckle=width)
    np.testing.assert_allclose(decibels(segment), in_one_block, atol=1e-4)
    ws.set_layer(segment, "radar", speckle=0)
    np.testing.assert_allclose(decibels(segment)[0], values, atol=1e-4)


def test_results_go_stale_and_keep_their_setting(with_radar):
    segment = with_radar
    assert len(usual_channels(segment)) == 18 + 12
    ws.cluster(segment, "chain", layers="dates")
    ws.remove_layer(segment, "radar", [MAY])
    assert not results.fresh(segment, Kind.CLUSTERS)
    segment.project.undo()
    assert results.fresh(segment, Kind.CLUSTERS)
    ws.set_layer(segment, "radar", use="none")
    assert (len(usual_channels(segment)), len(current_clusters(segment).channels)) == (18, 18 + 24)


def test_radar_tells_apart_what_the_optical_date_cannot(with_radar, truth, tmp_path):
    blank = np.random.default_rng(0).normal(2000, 30, (3, 60, 80)).astype(np.int16)
    image = write_raster(tmp_path / "blank_2024-06-01.tif", blank, names=("green", "red", "nir"))
    segment = ws.import_imagery(with_radar.project, [image, tmp_path / "s1"], "blank")
    ws.set_truth(segment, tmp_path / "truth.tif", legend=tmp_path / "legend.csv")
    ws.draw_dots(segment, 60, design="random")
    ws.label_from_truth(segment)
    helped = ws.estimate(segment).classes["wheat"]
    assert helped.proportion == pytest.approx((truth == 0).mean(), abs=0.03)
    assert ws.classify(segment, "max-likelihood", layers="means")["wheat"] == pytest.approx(
        (truth == 0).mean(), abs=0.03
    )
    ws.set_layer(segment, "radar", use="none")
    assert ws.estimate(segment).classes["wheat"].standard_error > 2 * helped.standard_error


def test_elevation_is_interpolated_and_shown_in_metres(labelled, tmp_path):
    ramp = (500 + 6 * (np.arange(40) + 0.5) * np.ones((30, 1))).astype(np.float32)
    ws.add_layer(labelled, write_raster(tmp_path / "dem.tif", ramp, transform=UTM * Affine.scale(2)), "Elevation")
    assert decibels(labelled)[0, 9, 2:-2] == pytest.approx(500 + 3 * (np.arange(2, 78) + 0.5), abs=0.01)
    (channel,) = labelled.extra_channels
    assert channel == Channel(UNDATED, "elevation")
    assert labelled.pixels([channel], labelled.grid.whole).std() == pytest.approx(5, rel=0.05)
    histogram = judging.histogram_listing(judging.groups_of(labelled, "labels"), channel)
    assert histogram.header[0] == "m"
    assert 490 < histogram.rows[0][0] < histogram.rows[-1][0] < 750


def test_a_slope_that_faces_the_sun_is_fully_lit():
    rising_to_the_south_east = np.indices((5, 5)).sum(axis=0) * 30 / np.sqrt(2)
    assert hillshade(rising_to_the_south_east, (30, 30)) == pytest.approx(1)
    assert hillshade(-rising_to_the_south_east, (30, 30)) == pytest.approx(0, abs=1e-9)


def test_layers_survive_a_sweep_and_are_named_when_lost(with_radar, monkeypatch):
    project = with_radar.project
    file = with_radar.layers[0].file
    monkeypatch.setattr(leftovers, "GRACE_SECONDS", -1)
    leftovers.sweep(project.folder, project.folder / "project.sqlite")
    (project.folder / file).unlink()
    assert ws.restore_project(project.folder).to_import == ("2024-05-01 radar of north",)


def test_bad_input_says_what_to_do_and_leaves_nothing(segment, tmp_path):
    flat = np.full((60, 80), -12.0)
    before = set((segment.project.folder / "imagery").iterdir())
    plain = write_raster(tmp_path / "plain.tif", flat)
    for sources, options, message in (
        (write_radar(tmp_path / "far", flat, transform=Affine.translation(9e4, 0) * UTM), {}, "does not overlap"),
        (write_radar(tmp_path, flat, "undated"), {}, "dates="),
        (write_radar(tmp_path, flat), {"units": "power"}, "no backscatter"),
        (write_radar(tmp_path, flat), {"speckle": 4}, "4 pixels wide"),
        (plain, {}, "Name the layer"),
        (plain, {"name": "radar"}, "polarisations"),
        (plain, {"name": "Red"}, "name of a band"),
    ):
        with pytest.raises(ws.InputError, match=message):
            ws.add_layer(segment, sources, **options)
    assert set((segment.project.folder / "imagery").iterdir()) == before
