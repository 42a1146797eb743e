"""Real products, against calculations that share nothing with the readers."""

import math
import re
import shutil
import tarfile

import numpy as np
import pytest
import rasterio

from tests.products import reflectance, write_image
from tests.scenes import sample_data
from workstation.core.errors import InputError
from workstation.formats.products import find_products, product_beside

OLI = {"coastal": 1, "blue": 2, "green": 3, "red": 4, "nir": 5, "swir1": 6, "swir2": 7}
ETM = {"blue": 1, "green": 2, "red": 3, "nir": 4, "swir1": 5, "swir2": 7}


def stored(path):
    with rasterio.open(path) as dataset:
        values = dataset.read(1)
    return np.where(values == 0, np.nan, values)


def stated(text, key):
    return float(re.search(rf"{key}(?: = |>)([-+.\dEe]+)", text)[1])


@pytest.mark.parametrize(
    ("name", "sensor", "numbers"),
    [
        ("LC08_L2SP_008059_20191201_20200825_02_T1", "oli", OLI),
        ("LE07_L2SP_090084_20210331_20210426_02_T1", "etm", ETM),
    ],
)
def test_level_2_in_every_form(name, sensor, numbers):
    folder = sample_data(f"products/{name}")
    for source in (folder, *folder.glob("*_MTL.*")):
        (product,) = find_products(source)
        assert (product.name, product.sensor, f"{product.date:%Y%m%d}") == (name, sensor, name[17:25])
        assert product.at_surface
        assert product.mask.location.endswith(f"{name}_QA_PIXEL.TIF")
        bands = reflectance(product)
        assert list(bands) == list(numbers)
        for role, number in numbers.items():
            np.testing.assert_allclose(bands[role], stored(folder / f"{name}_SR_B{number}.TIF") * 0.0000275 - 0.2)


@pytest.mark.parametrize(
    "name", ["LC08_L1TP_090084_20160121_20200907_02_T1", "LC09_L1TP_112081_20220209_20220209_02_T1.tar"]
)
def test_level_1(name, tmp_path):
    source = folder = sample_data(f"products/{name}")
    if source.is_file():
        with tarfile.open(source) as archive:
            archive.extractall(tmp_path, filter="data")
        folder = tmp_path
    sun = stated(next(folder.glob("*MTL.txt")).read_text(), "SUN_ELEVATION")
    (product,) = find_products(source)
    assert (product.sun_elevation, product.at_surface, product.mask.kind) == (sun, False, "QA_PIXEL")
    bands = reflectance(product)
    for role, number in OLI.items():
        expected = (stored(next(folder.glob(f"*_B{number}.TIF"))) * 0.00002 - 0.1) / math.sin(math.radians(sun))
        np.testing.assert_allclose(bands[role], expected, atol=1e-9)


def test_sentinel_2():
    (safe,) = sample_data("products").glob("*.SAFE")
    (product,) = find_products(safe)
    assert (product.sensor, str(product.date), product.mask.kind) == ("msi", "2022-10-05", "SCL")
    assert product.sun_elevation == pytest.approx(32.18, abs=0.01)
    bands = {band.role: band for band in product.bands}
    pixels = reflectance(product)
    numbers = {"blue": "B02", "green": "B03", "red": "B04", "nir": "B8A", "swir1": "B11", "swir2": "B12"}
    assert list(bands) == list(numbers)
    for role, number in numbers.items():
        (file,) = safe.rglob(f"*_{number}_60m.jp2")
        band = bands[role]
        assert file.samefile(band.location)
        assert (band.scale, band.offset, band.fill) == pytest.approx((1 / 10_000, -1000 / 10_000, 0), abs=1e-12)
        np.testing.assert_allclose(pixels[role], (stored(file) - 1000) / 10_000, atol=1e-9)
        assert product_beside(file).bands == product.bands


@pytest.mark.parametrize(
    ("scene", "numbers"),
    [
        ("LM01*19720908", (4, 5, 6, 7)),
        ("LM01*19771009", (None, 5, 6, 7)),
        *((scene, (4, 5, 6, 7)) for scene in ("LM02", "LM03")),
        *((scene, (1, 2, 3, 4)) for scene in ("LM04", "LM05")),
    ],
)
def test_mss(scene, numbers, tmp_path, caplog):
    (metadata,) = sample_data("products/mss-metadata").glob(f"{scene}*")
    shutil.copy(metadata, tmp_path)
    for number in range(1, 8):
        write_image(tmp_path / metadata.name.replace("MTL.xml", f"B{number}.TIF"), 20 * number, "uint8")
    text = metadata.read_text()
    sine = math.sin(math.radians(stated(text, "SUN_ELEVATION")))
    expected = {
        role: (stated(text, f"REFLECTANCE_MULT_BAND_{n}") * 20 * n + stated(text, f"REFLECTANCE_ADD_BAND_{n}")) / sine
        for role, n in zip(("green", "red", "rededge", "nir"), numbers, strict=True)
        if n
    }
    (product,) = find_products(tmp_path)
    assert product.sensor == "mss"
    assert {role: band[0, 0] for role, band in reflectance(product).items()} == pytest.approx(expected)
    assert ("not recorded" in caplog.text) == (None in numbers)


def test_mss_at_night():
    (metadata,) = sample_data("products/mss-metadata").glob("LM01*19720823*")
    with pytest.raises(InputError, match="below the horizon"):
        find_products(metadata)


def test_published_irradiance_comes_near_the_providers_own_rescaling(tmp_path):
    (metadata,) = sample_data("products").glob("LE07*/*MTL.txt")
    text = metadata.read_text()
    first_level = text.replace('"L2SP"', '"L1TP"')
    (tmp_path / "old_MTL.txt").write_text(
        re.sub(r".*(REFLECTANCE_(MULT|ADD)|EARTH_SUN|QUANTIZE.*65535).*\n", "", first_level)
    )
    for number in ETM.values():
        write_image(tmp_path / metadata.name.replace("MTL.txt", f"SR_B{number}.TIF"), 100, "uint8")
    own = text.partition("LEVEL1_RADIOMETRIC_RESCALING")[2]
    sine = math.sin(math.radians(stated(text, "SUN_ELEVATION")))
    (product,) = find_products(tmp_path)
    for band, number in zip(product.bands, ETM.values(), strict=True):
        assert band.scale == pytest.approx(stated(own, f"REFLECTANCE_MULT_BAND_{number}") / sine, rel=0.05)
