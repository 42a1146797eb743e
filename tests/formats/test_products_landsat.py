import math

import pytest

from tests.products import landsat, reflectance, write_image, write_mtl
from workstation.core.errors import InputError
from workstation.formats.products import find_products, is_product_file, product_beside

FORMS = ("txt", "xml", "json")


def red(source):
    (product,) = find_products(source)
    return reflectance(product)["red"][0, 0]


def older(folder, values):
    scene = {"SPACECRAFT_ID": "LANDSAT_5", "SENSOR_ID": "TM", "SUN_ELEVATION": 30}
    write_image(folder / "B3.TIF", 101, "uint8")
    write_image(folder / "BQA.TIF", 672)
    return write_mtl(folder / "L5_MTL.txt", {"PRODUCT_METADATA": scene | values}, "L1_METADATA_FILE")


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize(("level", "expected"), [(2, 0.042), (1, 0.152)])
def test_each_level_and_form_saved_by_notepad(tmp_path, form, level, expected):
    metadata = landsat(tmp_path / "Thüringen" / "小麦 2024", level=level, forms=[form])
    metadata.write_bytes(b"\xef\xbb\xbf" + metadata.read_bytes().replace(b"\n", b"\r\n"))
    assert is_product_file(metadata)
    assert red(metadata) == pytest.approx(expected)


def test_products_side_by_side_count_once_each_and_subfolders_not_at_all(tmp_path):
    for date in ("2022-05-27", "2022-06-12"):
        landsat(tmp_path / "scenes", date, forms=FORMS)
    assert [str(product.date) for product in find_products(tmp_path / "scenes")] == ["2022-05-27", "2022-06-12"]
    assert find_products(tmp_path) == find_products(tmp_path / "nothing_MTL.txt") == []


def test_a_loose_band_finds_its_own_product(tmp_path):
    landsat(tmp_path, "2022-05-27")
    landsat(tmp_path, "2022-06-12")
    (band,) = tmp_path.glob("*20220612*B4.TIF")
    assert str(product_beside(band).date) == "2022-06-12"
    assert not is_product_file(band)
    assert product_beside(write_image(band.with_stem(f"{band.stem}_clipped"), 1)) is None


def test_missing_bands_get_one_notice(tmp_path, caplog):
    (product,) = find_products(landsat(tmp_path, values={4: 8800, 5: 22_000}))
    assert [band.role for band in product.bands] == ["red", "nir"]
    (notice,) = caplog.messages
    assert "band 2 (blue)" in notice
    with pytest.raises(InputError, match="None of the image files"):
        find_products(landsat(tmp_path / "empty", values={}))


NEWER = {"DATE_ACQUIRED": "2005-01-04", "FILE_NAME_BAND_3": "B3.TIF", "FILE_NAME_BAND_QUALITY": "BQA.TIF"}
RANGES = {"LMAX_BAND3": 253, "LMIN_BAND3": -1, "QCALMAX_BAND3": 255, "QCALMIN_BAND3": 1}


@pytest.mark.parametrize(
    ("values", "expected", "mask"),
    [
        (
            NEWER | {"COLLECTION_NUMBER": 1, "REFLECTANCE_MULT_BAND_3": 0.002, "REFLECTANCE_ADD_BAND_3": -0.002},
            0.2,
            "BQA",
        ),
        (
            NEWER | {"RADIANCE_MULT_BAND_3": 1, "RADIANCE_ADD_BAND_3": -2, "EARTH_SUN_DISTANCE": 1},
            math.pi * 99 / 1536,
            None,
        ),
        (
            RANGES | {"ACQUISITION_DATE": "2005-07-04", "BAND3_FILE_NAME": "B3.TIF"},
            math.pi * 99 * 1.0167**2 / 1536,
            None,
        ),
    ],
)
def test_older_layouts(tmp_path, values, expected, mask):
    metadata = older(tmp_path, values)
    assert red(metadata) == pytest.approx(expected / 0.5, rel=1e-4)
    (product,) = find_products(metadata)
    assert (product.mask and product.mask.kind) == mask


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({}, "neither reflectance nor radiance"),
        ({"SUN_ELEVATION": 0}, "horizon"),
        ({"SUN_ELEVATION": "nan"}, "not a number"),
        ({"DATE_ACQUIRED": "soon"}, "not a date"),
        ({"SENSOR_ID": "TIRS"}, "no reflectance"),
        (RANGES | {"QCALMAX_BAND3": 1}, "is empty"),
        *(({"FILE_NAME_BAND_3": name}, "outside") for name in ("../B3.TIF", "/B3.TIF", "/vsimem/B3", "file://B3")),
    ],
)
def test_unusable_metadata(tmp_path, values, cause):
    with pytest.raises(InputError, match=rf"L5_MTL\.txt.*{cause}"):
        find_products(older(tmp_path, NEWER | values))


@pytest.mark.parametrize("form", FORMS)
def test_truncated_metadata_is_refused_unless_another_form_is_sound(tmp_path, form):
    metadata = landsat(tmp_path, forms=[form, *set(FORMS) - {form}])
    metadata.write_bytes(metadata.read_bytes()[:900])
    with pytest.raises(InputError, match="cannot be read as a product's metadata"):
        find_products(metadata)
    assert red(tmp_path) == pytest.approx(0.042)


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b'<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "entities"), (b"", "no Landsat"), (bytes(2**24 + 1), "too large")],
    ids=["entities", "empty", "huge"],
)
def test_what_is_no_metadata(tmp_path, content, cause):
    (tmp_path / "a_MTL.xml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        find_products(tmp_path)


def test_a_band_that_points_elsewhere_is_refused(tmp_path):
    landsat(tmp_path)
    next(tmp_path.glob("*B4.TIF")).write_text('<VRTDataset rasterXSize="1" rasterYSize="1"/>')
    with pytest.raises(InputError, match=r"B4\.TIF is not a GeoTIFF"):
        find_products(tmp_path)
