"""Importing what users really download, end to end."""

import datetime
import json
import math
import re
import tarfile
import zipfile

import numpy as np
import pytest
import rasterio
import rasterio.warp
import shapely
from affine import Affine

import workstation as ws
from tests import products
from tests.scenes import BANDS, COVER, DATES, UTM, farmland, sample_data, scaled, write_raster
from workstation.core.geometry import Window
from workstation.core.imagery import Quality, product_1
from workstation.core.imagery.green_number import ndvi

REFLECTANCE, TRUTH = farmland()
IMAGE = REFLECTANCE[1]


def image_of(segment, index=0):
    return segment.image(segment.dates[index])


def read(path):
    with rasterio.open(path) as dataset:
        return dataset.read().astype(float)


def moved(cols=0, rows=0):
    return Affine(30, 0, UTM.c + 30 * cols, 0, -30, UTM.f - 30 * rows)


@pytest.mark.parametrize(
    ("name", "red"),
    [
        ("LC08_L1TP_090084_20160121_20200907_02_T1", "B4"),
        ("LC09_L1TP_112081_20220209_20220209_02_T1.tar", "B4"),
        ("LC08_L2SP_008059_20191201_20200825_02_T1", "SR_B4"),
        ("LE07_L2SP_090084_20210331_20210426_02_T1", "SR_B3"),
    ],
)
def test_real_landsat_products_import_as_calculated_by_hand(project, tmp_path, name, red):
    folder = source = sample_data("products") / name
    if source.is_file():
        folder = tmp_path / "unpacked"
        with tarfile.open(source) as archive:
            archive.extractall(folder, filter="data")
    counts, quality = (read(next(folder.glob(f"*T1_{layer}.TIF")))[0] for layer in (red, "QA_PIXEL"))
    sun = float(re.search(r"SUN_ELEVATION = (\S+)", next(folder.glob("*MTL.txt")).read_text())[1])
    expected = 2.75e-5 * counts - 0.2 if "SR" in red else (2e-5 * counts - 0.1) / math.sin(math.radians(sun))
    segment = ws.import_imagery(project, source)
    image = image_of(segment)
    has_data = image.quality != Quality.NO_DATA
    assert image.band("red")[has_data] == pytest.approx(expected[has_data], abs=1e-6)
    assert not has_data[counts == 0].any()
    assert (image.usable == ((quality.astype(int) & 0b111111 == 0) & has_data)).all()
    assert (f"{segment.dates[0]:%Y%m%d}", segment.acquisitions[0].sun_elevation) == (name.split("_")[3], sun)


def test_a_window_of_a_real_sentinel_product_has_its_offset_removed(project):
    safe = next(sample_data("products").glob("*.SAFE"))
    with rasterio.open(next(safe.rglob("*B8A_60m.jp2"))) as dataset:
        window = ((700, 1000), (100, 400))
        counts = dataset.read(1, window=window).astype(float)
        bounds = dataset.window_bounds(window)
    image = image_of(ws.import_imagery(project, safe / "MTD_MSIL2A.xml", bounds=bounds))
    assert image.band("nir") == pytest.approx((counts - 1000) / 10_000, abs=1e-6)


def test_real_stacks_of_one_band_each_take_their_dates_from_the_timeline(project):
    folder = sample_data("mato-grosso")
    dates = [datetime.date.fromisoformat(line) for line in (folder / "timeline").read_text().split()]
    segment = ws.import_imagery(project, folder, season=("2011-09-01", "2012-09-01"))
    assert segment.dates == [date for date in dates if "2011-09-01" <= str(date) <= "2012-09-01"]
    for band, name in {"blue": "blue", "red": "red", "nir": "nir", "swir2": "mir"}.items():
        image = image_of(segment, 7)
        expected = read(folder / f"{name}.tif")[dates.index(segment.dates[7])]
        assert image.band(band)[image.usable] == pytest.approx(expected[image.usable], abs=1e-6)


@pytest.mark.parametrize("form", ["folder", "zip", "loose", "loose, offset gone"])
def test_red_1500_and_nir_4000_at_baseline_4_give_an_ndvi_of_0714(project, tmp_path, form):
    source = products.sentinel2(tmp_path / "download")
    if form == "zip":
        source = tmp_path / "download.zip"
        products.pack(tmp_path / "download", source)
    elif form != "folder":
        values = np.full((2, 5, 5), [[[1500]], [[4000]]], np.uint16) - 1000 * ("gone" in form)
        source = write_raster(tmp_path / "S2A_MSIL2A_20220527T1_N0400_R023.tif", values, names=("B04", "B08"))
    assert ndvi(image_of(ws.import_imagery(project, source))) == pytest.approx(0.714, abs=0.001)


def test_a_folder_of_downloads_of_several_sensors_is_one_segment(project, tmp_path, caplog):
    downloads = tmp_path / "downloads"
    products.landsat(tmp_path / "a", "2022-05-01")
    products.pack(tmp_path / "a", downloads / "landsat.tar")
    products.landsat(downloads / "2022" / "june", "2022-06-02", level=1)
    products.hls(downloads / "hls", day="2022200")
    (downloads / "broken.zip").write_bytes(b"PK\x03\x04 cut short")
    segment = ws.import_imagery(project, downloads)
    assert ([date.month for date in segment.dates], segment.name) == ([5, 6, 7], "downloads")
    assert "broken.zip" in caplog.text


def test_some_bands_of_a_product_keep_its_scale_and_mask(project, tmp_path):
    products.landsat(tmp_path / "a", level=1)
    whole = image_of(ws.import_imagery(project, tmp_path / "a", "whole"))
    some = ws.import_imagery(project, sorted((tmp_path / "a").glob("*_B[45].TIF")), "some")
    assert image_of(some).reflectance == pytest.approx(whole.select(["red", "nir"]))


def test_an_archives_member_is_read_only_as_what_its_name_says(project, tmp_path):
    outside = write_raster(tmp_path / "outside.tif", scaled(IMAGE))
    link = f'<VRTDataset rasterXSize="80" rasterYSize="60"><VRTRasterBand dataType="Int16" band="1"><SimpleSource><SourceFilename>{outside}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>'  # noqa: E501
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("ndvi_20240625.tif", link)
    with pytest.raises(ws.InputError, match="not a GeoTIFF"):
        ws.import_imagery(project, tmp_path / "a.zip")


def test_tiles_of_one_date_are_joined_each_with_its_own_scale_and_mask(project, tmp_path):
    (tmp_path / "tiles").mkdir()
    write_raster(tmp_path / "tiles/west_20240625.tif", scaled(IMAGE[:, :, :50]), names=BANDS)
    write_raster(tmp_path / "tiles/east_20240625.tif", IMAGE[:, :, 30:].astype("f4"), transform=moved(30), names=BANDS)
    write_raster(tmp_path / "tiles/east_20240625_SCL.tif", np.full((60, 50), 9, np.uint8), transform=moved(30))
    image = image_of(ws.import_imagery(project, tmp_path / "tiles"))
    assert image.select(BANDS) == pytest.approx(IMAGE, abs=1e-4)
    assert (image.usable == (np.arange(80) < 50)).all()


def test_a_polygon_cuts_the_segment_and_only_its_inside_counts(project, tmp_path):
    corners = [UTM * corner for corner in ((10, 10), (50, 10), (10, 40))]
    ring = list(zip(*rasterio.warp.transform("EPSG:32614", "EPSG:4326", *zip(*corners, strict=True)), strict=True))
    (tmp_path / "farm.geojson").write_text(json.dumps(shapely.Polygon(ring).__geo_interface__))
    source = write_raster(tmp_path / "a_20240625.tif", scaled(IMAGE))
    segment = ws.import_imagery(project, source, polygon=tmp_path / "farm.geojson")
    assert image_of(segment).select(BANDS) == pytest.approx(IMAGE[:, 10:40, 10:50], abs=1e-4)
    assert segment.seen().sum() == pytest.approx(600, abs=10)


def test_an_image_without_georeferencing_is_cut_by_columns_and_rows(project, tmp_path):
    source = write_raster(tmp_path / "a_20240625.tif", scaled(IMAGE), None, None)
    for name, (left, top) in {"middle": (5, 10), "corner": (0, 0)}.items():
        segment = ws.import_imagery(project, source, name, bounds=(left, top, 25, 40))
        assert image_of(segment).select(BANDS) == pytest.approx(IMAGE[:, top:40, left:25], abs=1e-4)


def test_a_mask_among_a_stacks_layers_is_applied(project, tmp_path):
    layers = np.vstack([scaled(IMAGE), np.where(TRUTH == 0, 8, 4)[None]]).astype(np.int16)
    source = write_raster(tmp_path / "S2_20240625.tif", layers, names=("B2", "B3", "B4", "B8", "B11", "B12", "SCL"))
    image = image_of(ws.import_imagery(project, source))
    assert (image.bands, image.usable.tolist()) == (BANDS, (TRUTH != 0).tolist())


def test_an_envi_header_gives_the_bands_date_and_scale(project, tmp_path):
    write_raster(tmp_path / "scene.dat", (IMAGE[::-1] * 2000).astype(np.int16), driver="ENVI")
    with (tmp_path / "scene.hdr").open("a") as header:
        header.write("wavelength = {2.2, 1.61, 0.865, 0.655, 0.56, 0.482}\nreflectance scale factor = 2000\n")
        header.write("acquisition time = 2024-06-25T10:00:00Z\n")
    segment = ws.import_imagery(project, tmp_path / "scene.hdr")
    assert (segment.dates, image_of(segment).select(BANDS)) == ([DATES[1]], pytest.approx(IMAGE, abs=1e-3))


@pytest.mark.parametrize("scale", [1, 10_000])
def test_a_stack_of_ndvi_alone_gives_trajectories_clusters_and_an_estimate(project, tmp_path, truth, scale):
    index = (REFLECTANCE[:, 3] - REFLECTANCE[:, 2]) / (REFLECTANCE[:, 3] + REFLECTANCE[:, 2])
    (tmp_path / "dates.txt").write_text("\n".join(map(str, DATES)))
    segment = ws.import_imagery(project, write_raster(tmp_path / "NDVI.tif", (index * scale).astype("f4")))
    ws.set_truth(segment, tmp_path / "truth.tif", legend=tmp_path / "legend.csv")
    green = segment.green_numbers(segment.grid.whole)
    assert 60 < green[1][truth == 0].mean() - green[2][truth == 0].mean() < 100
    assert len(ws.cluster(segment)) >= 3
    ws.draw_dots(segment, seed=0)
    ws.label_from_truth(segment)
    for method in ("assisted", "procedure-1"):
        found = ws.estimate(segment, method).classes
        assert [found[name].proportion for name in COVER] == pytest.approx(np.bincount(truth.ravel()) / 4800, abs=0.02)


@pytest.mark.parametrize(
    ("options", "warning"),
    [
        ({}, None),
        ({"scale": 0.001}, "far above 1"),
        ({"scale": 0.000001}, "darker than any land"),
        ({"offset": -0.1}, "removed twice"),
        ({"offset": 0.1}, "still holds an offset"),
        ({"bands": ["blue", "green", "nir", "red", "swir1", "swir2"]}, "order of the bands"),
    ],
)
def test_reflectance_that_cannot_be_right_is_warned_of(project, tmp_path, caplog, options, warning):
    ws.import_imagery(project, write_raster(tmp_path / "a_20240625.tif", scaled(IMAGE)), **options)
    assert warning in caplog.text if warning else not caplog.text


@pytest.mark.parametrize("fill", [np.nan, -3.4e38])
def test_a_border_of_fill_leaves_the_stretch_as_it_was(project, tmp_path, fill):
    bordered = np.pad(IMAGE, ((0, 0), (20, 20), (20, 20)), constant_values=fill).astype("f4")
    plain, framed = (
        product_1(image_of(ws.import_imagery(project, write_raster(tmp_path / f"{name}_20240625.tif", values), name)))
        for name, values in {"plain": IMAGE.astype("f4"), "framed": bordered}.items()
    )
    assert np.array_equal(framed[20:-20, 20:-20], plain)


def test_signatures_serve_imagery_whose_bands_are_in_another_order(labelled, tmp_path, truth):
    ws.classify(labelled, "max-likelihood")
    ws.export(labelled, "signatures", tmp_path / "signatures.json")
    files = [
        write_raster(tmp_path / f"reversed_{date}.tif", scaled(image[::-1]), names=BANDS[::-1])
        for date, image in zip(DATES, REFLECTANCE, strict=True)
    ]
    other = ws.import_imagery(labelled.project, files, "reversed")
    ws.load_signatures(other, tmp_path / "signatures.json")
    shares = ws.classify(other, "max-likelihood", training="signatures")
    assert [shares[name] for name in COVER] == pytest.approx(np.bincount(truth.ravel()) / truth.size, abs=0.003)


def test_an_image_past_the_limit_is_refused_unread_but_a_window_of_it_is_taken(project, tmp_path):
    layout = {"width": 30_000, "height": 30_000, "count": 1, "dtype": "int16", "crs": "EPSG:32614", "transform": UTM}
    path = tmp_path / "ndvi_20240625.tif"
    with rasterio.open(path, "w", tiled=True, sparse_ok=True, **layout) as dataset:
        dataset.write(np.full((1, 10, 10), 5000, np.int16), window=Window(0, 0, 10, 10).ranges)
    with pytest.raises(ws.InputError, match="900,000,000 pixels"):
        ws.import_imagery(project, path)
    segment = ws.import_imagery(project, path, bounds=(UTM.c, UTM.f - 300, UTM.c + 300, UTM.f))
    assert image_of(segment).reflectance == pytest.approx(np.full((1, 10, 10), 0.5))
