"""Sentinel-2 and HLS."""

import pytest

from tests.products import hls, reflectance, sentinel2, write_image
from workstation.core.errors import InputError
from workstation.formats.products import find_products, product_beside


def corner(product):
    return {role: band[0, 0] for role, band in reflectance(product).items()}


@pytest.mark.parametrize("level", ["2A", "1C"])
@pytest.mark.parametrize(("baseline", "ndvi"), [("04.00", 0.714), ("05.00", 0.714), ("03.01", 0.455)])
def test_the_offset_follows_the_baseline(tmp_path, level, baseline, ndvi):
    (product,) = find_products(sentinel2(tmp_path, "2019-06-01", level=level, baseline=baseline))
    bands = corner(product)
    assert (bands["nir"] - bands["red"]) / (bands["nir"] + bands["red"]) == pytest.approx(ndvi, abs=5e-4)
    assert (product.at_surface, product.sun_elevation, len(bands)) == (level == "2A", 65, 10)
    assert (product.mask and product.mask.kind) == ("SCL" if level == "2A" else None)


def test_each_band_has_its_own_offset(tmp_path):
    (product,) = find_products(sentinel2(tmp_path, offsets=range(0, -1300, -100)))
    offsets = {band.role: band.offset for band in product.bands}
    assert [offsets[role] for role in ("blue", "nir", "nir2", "swir2")] == pytest.approx([-0.01, -0.07, -0.08, -0.12])


def test_a_new_baseline_without_offsets_is_damaged(tmp_path):
    with pytest.raises(InputError, match="no BOA_ADD_OFFSET"):
        find_products(sentinel2(tmp_path, offsets=[]))


def test_every_part_leads_to_the_product(tmp_path):
    safe = sentinel2(tmp_path / "小麦 2024")
    (product,) = find_products(safe)
    for name in ("MTD_MSIL2A.xml", "manifest.safe", "MTD_TL.xml"):
        assert find_products(next(safe.rglob(name))) == [product]
    assert product_beside(next(safe.rglob("*B04_10m.jp2"))) == product
    assert product_beside(write_image(safe / "mine_B04.tif", 1)) is None


def test_the_finest_file_wins(tmp_path):
    safe = sentinel2(tmp_path)
    metadata = safe / "MTD_MSIL2A.xml"
    fine = next(safe.rglob("*B04_10m.jp2"))
    coarse = fine.relative_to(safe).with_suffix("").as_posix().replace("10m", "60m")
    write_image(safe / f"{coarse}.jp2", 2000)
    metadata.write_text(metadata.read_text().replace("<Granule>", f"<Granule><IMAGE_FILE>{coarse}</IMAGE_FILE>"))
    assert corner(*find_products(safe))["red"] == pytest.approx(0.05)
    fine.unlink()
    assert corner(*find_products(safe))["red"] == pytest.approx(0.1)


def test_images_must_be_inside(tmp_path):
    metadata = sentinel2(tmp_path) / "MTD_MSIL2A.xml"
    metadata.write_text(metadata.read_text().replace("GRANULE/", "../"))
    with pytest.raises(InputError, match="outside the product"):
        find_products(metadata)


def test_hls_granules_agree_across_satellites(tmp_path):
    files = hls(tmp_path, "L30", "2020366", zenith="24.0, 26.0")
    hls(tmp_path, "S30", "2021001")
    products = find_products(tmp_path)
    assert [str(product.date) for product in products] == ["2020-12-31", "2021-01-01"]
    expected = {"blue": 0.04, "green": 0.07, "red": 0.05, "nir": 0.3, "swir1": 0.18, "swir2": 0.1}
    for product in products:
        assert corner(product) == pytest.approx(expected)
        assert (product.sensor, product.sun_elevation, product.mask.kind) == ("hls", 65, "FMASK")
    assert product_beside(files["B05"]) == products[0]


def test_hls_without_an_angle_or_a_real_date(tmp_path):
    assert product_beside(hls(tmp_path, zenith="unknown")["B04"]).sun_elevation is None
    with pytest.raises(InputError, match="no real date"):
        product_beside(hls(tmp_path, day="2021366")["B04"])
