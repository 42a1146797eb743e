import datetime

import numpy as np
import pytest
import rasterio
import rasterio.warp
from affine import Affine

import workstation as ws
from tests.scenes import BANDS, DATES, UTM, farmland, sample_data, scaled, write_raster
from workstation.core.geometry import Window
from workstation.core.imagery import Quality
from workstation.core.progress import CancelledError, Observer, observed_by
from workstation.formats.rasters.dates import date_in
from workstation.workflows.imagery.editing import remove_date

REFLECTANCE, _ = farmland()
IMAGE = REFLECTANCE[1]


def reflectance_of(segment, index=0):
    return segment.image(segment.dates[index]).select(BANDS)


@pytest.mark.parametrize(
    "name",
    [
        "a_2024-06-25",
        "LC08_L2SP_008059_20240625_20240825",
        "HLS.S30.T10TEK.2024177T185911.v2.0",
        "x2024_06_25",
        "T29UNU_20240625T115411",
        "MOD09A1.A2024177.h12v10",
    ],
)
def test_dates_are_read_from_names(name):
    assert date_in(name) == DATES[1]


@pytest.mark.parametrize(
    ("layers", "options"),
    [
        pytest.param(IMAGE.astype(np.float32), {}, id="unnamed reflectance"),
        pytest.param(
            scaled(IMAGE[::-1]), {"names": ["SWIR_2", "swir 1", "NIR", "Red", "Green", "Blue"]}, id="reversed"
        ),
        pytest.param(scaled(IMAGE), {"names": ["B02", "B03", "B04", "B8A", "B11", "B12"]}, id="Sentinel-2"),
        pytest.param(scaled(IMAGE), {"names": ["B1", "B2", "B3", "B4", "B5", "B7"]}, id="TM"),
        pytest.param(scaled(IMAGE[[0, 0, 1, 2, 3, 4, 5]]), {"names": [f"B{n}" for n in range(1, 8)]}, id="OLI"),
        pytest.param(scaled(IMAGE[[2, 3, 0, 1, 3, 4, 5]]), {}, id="MODIS"),
        pytest.param(((IMAGE + 0.2) / 0.0000275).round().astype(np.uint16), {}, id="Landsat level 2"),
        pytest.param(scaled(IMAGE), {"driver": "ENVI"}, id="ENVI"),
    ],
)
def test_bands_and_scale_are_guessed(project, tmp_path, layers, options):
    segment = ws.import_imagery(project, write_raster(tmp_path / "a_20240625.img", layers, **options))
    assert segment.dates == [DATES[1]]
    assert reflectance_of(segment) == pytest.approx(IMAGE, abs=6e-5)


@pytest.mark.parametrize("by_band", [False, True])
def test_a_stack_with_named_layers_needs_no_help(project, tmp_path, by_band):
    pairs = sorted(np.ndindex(3, 6), key=lambda pair: pair[::-1] if by_band else pair)
    names = [f"{DATES[date]:%Y%m%d}_{BANDS[band]}" for date, band in pairs]
    segment = ws.import_imagery(
        project, write_raster(tmp_path / "s.tif", scaled([REFLECTANCE[pair] for pair in pairs]), names=names)
    )
    assert segment.dates == DATES
    assert reflectance_of(segment, 2) == pytest.approx(REFLECTANCE[2], abs=6e-5)


def test_a_bare_stack_asks_for_its_dates(project, tmp_path):
    path = write_raster(tmp_path / "stack.tif", scaled(REFLECTANCE))
    with pytest.raises(ws.InputError, match=r"stack\.tif.*Give 3 dates"):
        ws.import_imagery(project, path)
    assert reflectance_of(ws.import_imagery(project, path, dates=DATES[::-1])) == pytest.approx(
        REFLECTANCE[2], abs=6e-5
    )


def test_stated_dates_follow_the_order_of_the_files(project, tmp_path):
    paths = [
        write_raster(tmp_path / f"{name}.tif", scaled(image)) for name, image in zip("zya", REFLECTANCE, strict=True)
    ]
    segment = ws.import_imagery(project, paths, dates=DATES, bands=BANDS, scale=0.0002, offset=-0.01)
    assert reflectance_of(segment) == pytest.approx(2 * REFLECTANCE[0] - 0.01, abs=2e-4)


def test_near_infrared_is_not_taken_for_transparency(project, tmp_path):
    counts = np.full((4, 5, 5), 30, np.uint8)
    counts[3, 0, 0] = 0
    segment = ws.import_imagery(project, write_raster(tmp_path / "mss_19760601.tif", counts))
    assert (segment.bands, segment.acquisitions[0].usable) == (["green", "red", "rededge", "nir"], 1)


@pytest.mark.parametrize(
    ("fill", "nodata"), [(np.nan, None), (-3.4e38, None), (-9999, None), (0.777, 0.777), (0, None)]
)
def test_fill_is_no_data(project, tmp_path, fill, nodata):
    layers = IMAGE.astype(np.float32)
    layers[:, :15] = fill
    segment = ws.import_imagery(project, write_raster(tmp_path / "a_20240625.tif", layers, nodata=nodata))
    assert segment.acquisitions[0].usable == 0.75
    assert np.isnan(reflectance_of(segment)[:, :15]).all()
    assert all(dot.row >= 15 for dot in ws.draw_dots(segment, 200, seed=0))


def test_a_mask_beside_an_image_is_applied(project, tmp_path):
    codes = np.full((30, 40), 4, np.uint8)
    codes[0, :3] = [9, 3, 0]
    write_raster(tmp_path / "S2_2024-06-25_SCL.tif", codes, transform=UTM @ Affine.scale(2))
    image = ws.import_imagery(project, write_raster(tmp_path / "S2_2024-06-25.tif", scaled(IMAGE))).image(DATES[1])
    assert image.quality[1, :8:2].tolist() == [Quality.CLOUD, Quality.SHADOW, Quality.NO_DATA, Quality.CLEAR]
    assert image.reflectance[:, 0, 0] == pytest.approx(IMAGE[:, 0, 0], abs=6e-5)


def test_a_shifted_date_lands_on_the_segments_grid(segment, tmp_path):
    path = write_raster(
        tmp_path / "b_2024-09-01.tif", scaled(IMAGE[:, 5:, 7:]), transform=UTM @ Affine.translation(7, 5)
    )
    added = reflectance_of(ws.import_imagery(segment.project, path), 3)
    assert added[:, 5:, 7:] == pytest.approx(IMAGE[:, 5:, 7:], abs=6e-5)
    assert np.isnan(added[:, :5]).all()


def test_a_date_in_another_crs_and_resolution_is_aligned(segment, tmp_path):
    (x,), (y,) = rasterio.warp.transform("EPSG:32614", "EPSG:4326", [UTM.c - 100], [UTM.f + 100])
    transform = Affine(1e-4, 0, x, 0, -1e-4, y)
    warped = np.zeros((6, 200, 350), np.int16)
    rasterio.warp.reproject(
        scaled(IMAGE), warped, UTM, src_crs="EPSG:32614", dst_transform=transform, dst_crs="EPSG:4326"
    )
    ws.import_imagery(
        segment.project, write_raster(tmp_path / "b_2024-09-01.tif", warped, "EPSG:4326", transform, nodata=0)
    )
    assert np.median(np.abs(reflectance_of(segment, 3) - IMAGE)) < 0.001


def test_bounds_cut_a_segment_in_map_units_or_degrees(project, tmp_path):
    path = write_raster(tmp_path / "a_20240625.tif", scaled(IMAGE))
    box = (500_300, 4_999_100, 500_900, 4_999_400)
    assert reflectance_of(ws.import_imagery(project, path, "a", bounds=box)) == pytest.approx(
        IMAGE[:, 20:30, 10:30], abs=6e-5
    )
    degrees = rasterio.warp.transform_bounds("EPSG:32614", "EPSG:4326", *box)
    assert ws.import_imagery(project, path, "b", bounds=degrees).grid.shape == pytest.approx((10, 20), abs=2)
    with pytest.raises(ws.InputError, match="miss"):
        ws.import_imagery(project, path, "c", bounds=(1, 1, 2, 2))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(path.read_bytes()[:9000]), "cannot be read"),
        (lambda path: path.write_text("hello"), "cannot be read"),
        (lambda path: path.unlink(), "does not exist"),
        (
            lambda path: write_raster(path, scaled(IMAGE), transform=UTM @ Affine.translation(900, 0)),
            "does not overlap",
        ),
        (lambda path: write_raster(path, scaled(IMAGE[:, :9]), None, None), "cannot be aligned"),
        (lambda path: write_raster(path, scaled(IMAGE[:5])), "cannot be told"),
        (lambda path: write_raster(path, IMAGE * 100), "no scale"),
    ],
)
def test_bad_files_are_named_and_change_nothing(segment, tmp_path, spoil, message):
    good, bad = (write_raster(tmp_path / f"b_2024-09-0{day}.tif", scaled(IMAGE)) for day in (1, 2))
    spoil(bad)
    with pytest.raises(ws.InputError, match=message) as caught:
        ws.import_imagery(segment.project, [good, bad])
    assert bad.name in str(caught.value)
    assert segment.dates == DATES
    assert len(list((segment.project.folder / "imagery").iterdir())) == 3


def test_a_cancelled_import_leaves_nothing(project, tmp_path, truth):
    class Impatient(Observer):
        def progress(self, activity, fraction):
            if str(DATES[2]) in activity:
                raise CancelledError

    with observed_by(Impatient()), pytest.raises(CancelledError):
        ws.import_imagery(project, tmp_path / "images")
    assert project.segments == list((project.folder / "imagery").iterdir()) == []


def test_a_date_can_be_removed_and_brought_back(labelled):
    remove_date(labelled, DATES[0])
    assert labelled.dates == DATES[1:]
    assert ws.estimate(labelled).dots == 100
    labelled.project.undo()
    assert reflectance_of(labelled) == pytest.approx(REFLECTANCE[0], abs=6e-5)


def test_a_large_image_is_read_by_windows_and_points(project, tmp_path):
    image = farmland(700, 1100)[0][0]
    segment = ws.import_imagery(project, write_raster(tmp_path / "a_20240510.tif", scaled(image)))
    window = Window(600, 1000, 50, 70)
    points = (np.array([0, 699]), np.array([1099, 3]))
    assert segment.image(DATES[0], window).reflectance == pytest.approx(image[:, *window.slices], abs=6e-5)
    assert segment.image(DATES[0], points).reflectance == pytest.approx(image[:, *points], abs=6e-5)
    assert sum(cluster.pixels for cluster in ws.cluster(segment)) == 700 * 1100


def test_real_files_import_as_they_are(project):
    flanders = ws.import_imagery(project, sample_data("flanders/s2"), "flanders")
    with rasterio.open(sample_data("flanders/s2/S2_2019-04-01.tif")) as dataset:
        assert flanders.image(datetime.date(2019, 4, 1)).select(BANDS) == pytest.approx(dataset.read() / 1e4)
    assert (len(flanders.dates), flanders.acquisitions[0].usable) == (48, 0)
    plains = ws.import_imagery(project, sample_data("plains/seg_r13_c16.tif"), "plains", pixel_size=30)
    assert (plains.acquisitions[0].sensor, plains.grid.hectares) == ("oli", pytest.approx(5898.24))
