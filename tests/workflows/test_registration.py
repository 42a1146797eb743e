import json

import numpy as np
import pytest
import rasterio
import rasterio.features
import shapely
from scipy import ndimage
from shapely.affinity import translate
from shapely.geometry import shape

import workstation as ws
from tests.scenes import BANDS, DATES, UTM, sample_data, scaled, write_raster
from workstation.core.geometry import Grid
from workstation.core.imagery.screening import ScreeningParameters
from workstation.workflows.labels.truth import truth_at
from workstation.workflows.questionnaire.interview import Interview
from workstation.workflows.registration import checking
from workstation.workflows.registration.correcting import register_dates, unregister
from workstation.workflows.registration.photos import fitted_from, import_outlines


@pytest.fixture
def chip():
    with rasterio.open(sample_data("hls/chip_102_345_merged.tif")) as dataset:
        return dataset.read().reshape(3, 6, 224, 224) / 10_000


def imported(project, folder, dates):
    return ws.import_imagery(project, write_raster(folder / "s.tif", scaled(dates)), dates=DATES, bands=BANDS)


def nir_of(segment, date):
    return segment.image(date).band("nir")[12:-12, 12:-12]


def points_table(table, sources, targets):
    rows = (";".join(f"{number:.4f}".replace(".", ",") for number in row) for row in np.hstack([sources, targets]))
    return table("From Line;From Column;To Line;To Column\n" + "\n".join(rows))


@pytest.mark.parametrize("moved", [0, 1, 2])
def test_a_shifted_date_is_put_back_and_twice_is_the_same_as_once(project, tmp_path, chip, moved):
    true = chip[moved, 3, 12:-12, 12:-12].copy()
    chip[moved] = ndimage.shift(chip[moved], (0, 2.4, -1.7), mode="nearest")
    segment = imported(project, tmp_path, chip)
    shifted = nir_of(segment, DATES[moved])
    done = ws.register(segment, DATES[moved])
    assert done.shift == pytest.approx((-2.4, 1.7), abs=0.2)
    once = nir_of(segment, DATES[moved])
    assert np.abs(once - true).mean() < 0.2 * np.abs(shifted - true).mean()
    assert ws.check_registration(segment)[DATES[moved]].length < 0.1
    assert ws.register(segment, DATES[moved]).shift == done.shift
    assert nir_of(segment, DATES[moved]).tolist() == once.tolist()
    project.undo()
    project.undo()
    assert (nir_of(segment, DATES[moved]) == shifted).all()


def test_a_warp_is_undone_by_a_table_of_points_or_by_points_that_the_machine_finds(project, tmp_path, chip, table):
    def source_of(targets):
        rows, cols = np.moveaxis(targets / 112 - 1, -1, 0)
        return targets + np.stack([1 + 2 * cols**2, -2 + 1.5 * rows * cols], axis=-1)

    true = chip[1, 3, 12:-12, 12:-12].copy()
    places = np.dstack(np.indices((224, 224))).astype(float)
    chip[1] = [ndimage.map_coordinates(band, np.moveaxis(source_of(places), -1, 0), mode="nearest") for band in chip[1]]
    segment = imported(project, tmp_path, chip)
    checking.set_registration_date(segment, DATES[0])
    in_image = np.random.default_rng(0).uniform(0, 223, (30, 2))
    before = np.abs(nir_of(segment, DATES[1]) - true).mean()
    belongs = source_of(in_image)
    belongs[:3] += 15
    for options in ({"points": points_table(table, in_image, belongs)}, {}):
        done = ws.register(segment, DATES[1], degree=2, **options)
        assert (*done.shift, done.rms) == pytest.approx((1, -2, 0), abs=0.3)
        assert np.abs(nir_of(segment, DATES[1]) - true).mean() < 0.25 * before


def test_a_weak_match_changes_nothing(project, tmp_path, chip):
    chip[2] = np.random.default_rng(0).uniform(0.1, 0.3, chip[2].shape)
    segment = imported(project, tmp_path, chip)
    checking.set_registration_date(segment, DATES[0])
    before = segment.acquisitions
    with pytest.raises(ws.InputError, match="too weak to trust"):
        ws.register(segment, DATES[2])
    assert (register_dates(segment), segment.acquisitions) == ([], before)


def test_screening_and_registration_keep_each_other(project, tmp_path, chip):
    chip[1] = np.roll(chip[1], 3, axis=2)
    segment = imported(project, tmp_path, chip)
    checking.set_registration_date(segment, DATES[0])
    assert register_dates(segment, resampling="nearest") == [DATES[1]]
    registered = nir_of(segment, DATES[1])
    ws.prepare(segment, screening=ScreeningParameters())
    assert (nir_of(segment, DATES[1]) == registered).all()
    unregister(segment, DATES[1])
    assert nir_of(segment, DATES[1]) == pytest.approx(chip[1, 3, 12:-12, 12:-12], abs=1e-4)


def test_list_is_told_of_a_date_that_is_off(project, tmp_path, chip):
    chip[1] = np.roll(chip[1], 3, axis=2)
    segment = imported(project, tmp_path, chip)
    checking.set_registration_date(segment, DATES[0])
    ws.draw_dots(segment, 1, seed=0)

    def answers():
        steps = Interview.of(segment).path(1).steps
        return {value for step in steps if step.question.machine == "registered" for value in step.values.values()}

    assert "no" in answers()
    ws.register(segment, DATES[1])
    assert answers() == {"yes"}


def test_the_truth_of_flanders_is_found_to_lie_north(project):
    segment = ws.import_imagery(project, sample_data("flanders/s2"))
    ws.set_truth(segment, sample_data("flanders/truth.tif"), legend=sample_data("flanders/legend.csv"))
    found = ws.check_registration(segment)["truth"]
    before = truth_at(segment, segment.grid.whole)
    assert found.is_trusted
    assert 1 <= found.rows <= 2
    down, across = ws.register(segment, "truth").shift
    assert (truth_at(segment, segment.grid.whole)[down:, across:] == before[: 64 - down, : 64 - across]).all()
    unregister(segment, "truth")
    assert (truth_at(segment, segment.grid.whole) == before).all()


def test_fields_that_are_off_are_moved_back(segment, truth):
    outlines = [shape(patch) for patch, code in rasterio.features.shapes(truth.astype(np.uint8)) if code < 2]
    first, *_ = [ws.add_field(segment, translate(outline, 2, 3)) for outline in outlines]
    assert ws.register(segment, "fields").shift == pytest.approx((-3, -2), abs=0.2)
    assert segment.fields[0].shape.bounds[:2] == pytest.approx(np.subtract(first.shape.bounds[:2], (2, 3)), abs=0.2)


def test_polygons_drawn_on_a_photo_follow_a_georeferencers_points(segment, tmp_path, table):
    """The photo is turned a quarter, at five times the resolution, and QGIS counts its rows as negative."""
    pairs = [(*(UTM * (row / 5, 60 - col / 5)), col, -row, 1) for row, col in ((0, 0), (400, 0), (0, 300), (400, 300))]
    lines = [
        "#CRS: ",
        "mapX,mapY,sourceX,sourceY,enable",
        *(",".join(map(str, point)) for point in [*pairs, (0, 0, 0, 0, 0)]),
    ]
    fit = fitted_from(table("\n".join(lines), "photo.png.points"), Grid(400, 300), segment, 1)
    (tmp_path / "drawn.geojson").write_text(json.dumps(shapely.box(50, -200, 100, -100).__geo_interface__))
    (field,) = import_outlines(segment, tmp_path / "drawn.geojson", fit.warp, Grid(400, 300))
    assert field.shape.bounds == pytest.approx((20, 40, 40, 50))
