"""Loose files are decided about as whole scenes, and read right or asked about."""

import datetime
import shutil

import numpy as np
import pytest
from affine import Affine

import workstation as ws
from tests import products
from tests.formats.cube_files import WKT, write_cube
from tests.packed_scenes import NAMINGS, trial
from tests.scenes import BANDS, DATES, SOIL, UTM, farmland, scaled, write_raster
from workstation.core.options import Option
from workstation.formats.products import find_products
from workstation.formats.scenes.decisions import Hints
from workstation.formats.scenes.known import scene_of
from workstation.formats.scenes.labels import label_in
from workstation.workflows.imagery.importing import find_imagery, import_scenes, suggest_name

REFLECTANCE, _ = farmland(20, 40)
IMAGE = REFLECTANCE[1]
SENTINEL = ["B02", "B03", "B04", "B08", "B11", "B12"]
BARE = SOIL[:, None, None] + np.random.default_rng(0).normal(0, 0.003, IMAGE.shape) + 0.04


def put(path, layers, **options):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_raster(path, layers, **options)


def band_files(folder, pattern, stored, bands=SENTINEL):
    return [put(folder / f"{pattern.format(band)}.tif", layer) for band, layer in zip(bands, stored, strict=False)]


def top_quarter(code, elsewhere=0, dtype=np.uint8):
    codes = np.full(IMAGE.shape[1:], elsewhere, dtype)
    codes[:5] = code
    return codes


def assert_reads(segment, expected, index=0, usable=1):
    assert segment.image(segment.dates[index]).select(BANDS[: len(expected)]) == pytest.approx(expected, abs=2e-4)
    assert segment.acquisitions[index].usable == usable


def cube(folder, variables, days):
    x = UTM.c + 15 + 30 * np.arange(40)
    y = UTM.f - 15 - 30 * np.arange(20)
    place = {"x": (("x",), x, {}), "y": (("y",), y, {}), "spatial_ref": ((), 0, {"crs_wkt": WKT})}
    place["time"] = (("time",), days, {"units": "days since 2021-06-01"})
    bands = {name: (("time", "y", "x"), values, {}) for name, values in variables.items()}
    return write_cube(folder, "netcdf4", place | bands)


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_any_combination_reads_right_and_seldom_asks(tmp_path_factory):
    outcomes = {seed: trial(seed, tmp_path_factory.mktemp("packed")).outcome for seed in range(len(NAMINGS))}
    others = {seed: outcome for seed, outcome in outcomes.items() if outcome != "right"}
    assert set(others.values()) <= {"asked"}, others
    assert len(others) <= 2


def test_names_are_matched_whole():
    expected = {
        "red_edge_2": "rededge2",
        "coastal_blue": "coastal",
        "20230701_nir_median": "nir",
        "Red (665 nm)": "red",
        "LC08_044034_20230701_SR_B4": "B4",
        "sur_refl_b01": "B1",
        **dict.fromkeys(["green_i", "green_cover", "GNDVI", "ST_B10", "B4_stdDev", "SR_QA_AEROSOL", "infrared"], "-"),
    }
    assert {name: str(label_in(name)) for name in expected} == expected


def test_an_index_and_other_layers_do_not_disturb_the_bands(project, tmp_path):
    ndvi = (IMAGE[3] - IMAGE[2]) / (IMAGE[3] + IMAGE[2])
    layers = np.float32([ndvi, *scaled(IMAGE), ndvi, top_quarter(9, 4)])
    names = ["NDVI", "B2", "green", "B4", "B8", "swir16", "B12", "red_ratio", "SCL"]
    segment = ws.import_imagery(project, put(tmp_path / "Red River 2024-06-25.tif", layers, names=names))
    assert segment.bands == list(BANDS)
    assert_reads(segment, IMAGE, usable=0.75)


def test_theia_with_its_masks_and_side_files(project, tmp_path):
    name = "SENTINEL2B_20240625-105859-123_L2A_T31TCJ_C_V3-1"
    folder = tmp_path / "in" / name
    band_files(folder, name + "_SRE_{}", scaled(IMAGE + 0.01))
    band_files(folder, name + "_FRE_{}", scaled(IMAGE))
    put(folder / f"{name}_ATB_R1.tif", [top_quarter(7)] * 2)
    put(folder / "MASKS" / f"{name}_CLM_R1.tif", top_quarter(3))
    put(folder / "MASKS" / f"{name}_SAT_R1.tif", top_quarter(1))
    (folder / "MASKS" / f"{name}_EDG_R1.tif").write_text("torn")
    put(tmp_path / "in" / "landcover.tif", top_quarter(2))
    assert_reads(ws.import_imagery(project, tmp_path / "in"), IMAGE, usable=0.75)


def test_force_with_its_quality_file_beside_it(project, tmp_path):
    put(tmp_path / "20240625_LEVEL2_SEN2A_QAI.tif", top_quarter(4, 32, np.int16))
    stored = scaled(IMAGE[[0, 1, 2, 2, 3, 3, 3, 3, 4, 5]])
    stored[7] += 100
    names = ["BLUE", "GREEN", "RED", "REDEDGE1", "REDEDGE2", "REDEDGE3", "BROADNIR", "NIR", "SWIR1", "SWIR2"]
    path = put(tmp_path / "20240625_LEVEL2_SEN2A_BOA.tif", stored, names=names)
    assert_reads(ws.import_imagery(project, path), IMAGE, usable=0.75)


@pytest.mark.parametrize("order", [[0, 1, 2, 3], [0, 0, 0, 1, 1, 2, 2, 3]])
def test_planetscope(project, tmp_path, order):
    stem = tmp_path / "in" / "20240625_163012_45_24b2_3B"
    put(stem.with_name(f"{stem.name}_AnalyticMS_SR_clip.tif"), scaled(IMAGE[order]))
    put(stem.with_name(f"{stem.name}_AnalyticMS_clip.tif"), scaled(IMAGE[order] * 2))
    usable_data = [top_quarter(0, 1), *[top_quarter(0)] * 4, top_quarter(1), top_quarter(90, 90), top_quarter(2)]
    put(stem.with_name(f"{stem.name}_udm2_clip.tif"), usable_data, nodata=0)
    assert_reads(ws.import_imagery(project, tmp_path / "in"), IMAGE[:4], usable=0.75)


def test_a_safe_without_metadata_gives_the_finest_of_each_band(project, tmp_path):
    images = tmp_path / "S2A_MSIL2A_20240625T101031_N0510_R022_T14TNK_20240625T150000.SAFE/GRANULE/L2A/IMG_DATA"
    band_files(images / "R10m", "T14TNK_20240625T101031_{}_10m", scaled(IMAGE + 0.1))
    coarse = UTM @ Affine.scale(2)
    put(images / "R20m" / "T14TNK_20240625T101031_B04_20m.tif", scaled(IMAGE[0, ::2, ::2]), transform=coarse)
    put(images / "R20m" / "T14TNK_20240625T101031_SCL_20m.tif", top_quarter(9, 4)[:10, :20], transform=coarse)
    put(images / "R10m" / "T14TNK_20240625T101031_TCI_10m.tif", [top_quarter(200)] * 3)
    put(images.parent / "QI_DATA" / "MSK_DETFOO_B04.tif", top_quarter(2))
    assert_reads(ws.import_imagery(project, images.parents[2]), IMAGE, usable=0.5)


def test_a_stack_may_mix_sensors_and_granules(project, tmp_path):
    stored = ((REFLECTANCE + 0.2) / 0.0000275).round().astype(np.uint16)[[0, 1, 1]]
    stored[1, :, :10] = stored[2, :, 10:] = 0
    names = [f"LE07_030029_20240510_SR_B{number}" for number in (1, 2, 3, 4, 5, 7)]
    names += [f"LC08_0300{row}_20240625_SR_B{number}" for row in (29, 30) for number in range(2, 8)]
    segment = ws.import_imagery(project, put(tmp_path / "export.tif", stored, names=names))
    assert [acquisition.sensor for acquisition in segment.acquisitions] == ["etm", "oli"]
    assert_reads(segment, REFLECTANCE[0])
    assert_reads(segment, IMAGE, 1)


@pytest.mark.parametrize("stated", [{}, {"sensor": "msi"}, {"bands": BANDS}, {"bands": SENTINEL}, {"bands": BANDS[:4]}])
def test_a_cube_across_the_change_of_offset_with_two_times_on_a_day(project, tmp_path, stated):
    stored = scaled([IMAGE, IMAGE + 0.1, IMAGE + 0.1])
    stored[1, :, :10] = stored[2, :, 10:] = 0
    variables = {band: stored[:, index] for index, band in reversed(list(enumerate(SENTINEL)))}
    variables["SCL"] = np.where(stored[:, 0] > 0, top_quarter(9, 4), 0).astype(np.uint8)
    segment = ws.import_imagery(project, cube(tmp_path, variables | {"AOT": stored[:, 0]}, [0, 365.4, 365.5]), **stated)
    assert segment.dates == [datetime.date(2021, 6, 1), datetime.date(2022, 6, 1)]
    for index in (0, 1):
        assert_reads(segment, IMAGE[: len(stated.get("bands", BANDS))], index, usable=0.75)


def test_stated_bands_name_files_and_variables_that_name_none(project, tmp_path):
    path = cube(tmp_path, {f"v{index}": scaled(REFLECTANCE[:, index]) for index in range(4)}, [0, 9, 20])
    assert_reads(ws.import_imagery(project, path, "cube", bands=BANDS[:4]), IMAGE[:4], 1)
    files = band_files(tmp_path, "{}", scaled(IMAGE), "dcba")
    assert_reads(ws.import_imagery(project, files, "files", bands=BANDS[:4], dates=DATES[:1]), IMAGE[:4])


def test_a_doubt_is_asked_and_its_answer_touches_nothing_else(project, tmp_path):
    band_files(tmp_path / "in", "S2_2024-05-10_{}", scaled(BARE))
    put(tmp_path / "in" / "L8_2024-06-25.tif", scaled(IMAGE))
    with pytest.raises(ws.InputError, match=r'"plain": .*"offset": .*reading=') as asked:
        ws.import_imagery(project, tmp_path / "in")
    assert asked.value.options == (Option.READING, Option.OFFSET)
    for reading, offset in (("plain", 0), ("offset", -0.1)):
        segment = ws.import_imagery(project, tmp_path / "in", reading, reading=reading)
        assert_reads(segment, BARE + offset)
        assert_reads(segment, IMAGE, 1)


@pytest.mark.parametrize("offset", [0, 0.1])
def test_other_dates_settle_a_doubt(project, tmp_path, offset):
    band_files(tmp_path / "in", "S2_2024-05-10_{}", scaled(BARE + offset))
    band_files(tmp_path / "in", "S2_2024-06-25_{}", scaled(IMAGE + offset))
    assert_reads(ws.import_imagery(project, tmp_path / "in"), BARE)


def test_level_1_without_its_metadata_is_refused_until_scaled(project, tmp_path):
    stored = ((IMAGE + 0.1) / 0.00002).round().astype(np.uint16)
    files = band_files(tmp_path, "LC08_L1TP_030029_20240625_20240701_02_T1_B{}", stored, range(2, 8))
    with pytest.raises(ws.InputError, match="MTL"):
        ws.import_imagery(project, files)
    assert_reads(ws.import_imagery(project, files, scale=0.00002, offset=-0.1), IMAGE)


def test_mixing_top_of_atmosphere_and_surface_is_noticed_across_imports(project, tmp_path, caplog):
    ws.import_imagery(project, put(tmp_path / "L8_TOA_2024-05-10.tif", scaled(IMAGE)))
    assert "top of the atmosphere" not in caplog.text
    ws.import_imagery(project, put(tmp_path / "L8_SR_2024-06-25.tif", scaled(IMAGE)))
    assert "2024-05-10 is at the top of the atmosphere" in caplog.text


def test_a_deep_tree_gives_the_scene_that_its_product_states(project, tmp_path):
    products.sentinel2(tmp_path / "download")
    (product,) = find_products(next((tmp_path / "download").rglob("MTD_MSIL2A.xml")))
    known = import_scenes(project, [scene_of(product)], "known")
    shutil.copytree(tmp_path / "download", tmp_path / "top/eodata/Sentinel-2/MSI/L2A/2024/06/25")
    found = ws.import_imagery(project, tmp_path / "top", "found")
    np.testing.assert_array_equal(found.image(product.date).reflectance, known.image(product.date).reflectance)


def test_a_chosen_folder_names_the_files_deep_inside_it(tmp_path):
    deep = tmp_path / "valley/eodata/Sentinel-2/2024"
    deep.mkdir(parents=True)
    for date in ("2024-05-10", "2024-06-25"):
        put(deep / f"L8_SR_{date}.tif", scaled(IMAGE))
    decisions, _ = find_imagery([tmp_path / "valley"], Hints())
    assert suggest_name(decisions, [tmp_path / "valley"]) == "valley"
    assert suggest_name(decisions, [deep]) == "2024"
