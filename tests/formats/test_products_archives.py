import gzip
import tarfile
import zipfile

import numpy as np
import pytest
import rasterio

from tests.products import hls, landsat, pack, reflectance, sentinel2, write_image
from workstation.core.errors import InputError
from workstation.formats.products import archives, find_products, is_product_file, rasters_in_archive

TAR_SUFFIXES = [".tar", ".tar.gz", ".tgz"]
SUFFIXES = [*TAR_SUFFIXES, ".zip", ".ZIP"]


@pytest.fixture(scope="module")
def products(tmp_path_factory):
    folder = tmp_path_factory.mktemp("products")
    landsat(folder / "landsat", forms=("txt", "xml"))
    sentinel2(folder)
    hls(folder)
    return folder


def reds(archive):
    return [reflectance(product)["red"][0, 0] for product in find_products(archive)]


@pytest.mark.parametrize(
    ("suffix", "tar_format"),
    [
        *((suffix, tarfile.GNU_FORMAT) for suffix in SUFFIXES),
        *((suffix, tarfile.PAX_FORMAT) for suffix in TAR_SUFFIXES),
    ],
)
@pytest.mark.parametrize("inside", ["", "./", "Thüringen 小麦/"])
def test_products_are_read_in_place(products, tmp_path, suffix, inside, tar_format):
    archive = pack(products, tmp_path / "小麦 {2024" / f"my order{suffix}", inside, tar_format)
    assert is_product_file(archive)
    assert reds(archive) == pytest.approx([0.042, 0.05, 0.05])
    assert {product.path for product in find_products(archive)} == {archive}
    assert list(archive.parent.iterdir()) == [archive]
    assert find_products(archive.parent) == []


def test_a_large_compressed_tar_gets_no_index_file(tmp_path):
    landsat(tmp_path / "in")
    (tmp_path / "in" / "A.bin").write_bytes(np.random.default_rng(0).bytes(11 * 2**20))
    archive = pack(tmp_path / "in", tmp_path / "out" / "scene.tar.gz")
    assert reds(archive) == pytest.approx([0.042])
    assert list(archive.parent.iterdir()) == [archive]


def test_a_tar_that_the_browser_has_unzipped(products, tmp_path):
    archive = pack(products / "landsat", tmp_path / "a.tar.gz")
    archive.write_bytes(gzip.decompress(archive.read_bytes()))
    assert reds(archive) == pytest.approx([0.042])


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kept", [0, 1536, 2001])
def test_truncated_archives(products, tmp_path, suffix, kept):
    archive = pack(products, tmp_path / f"cut{suffix}")
    archive.write_bytes(archive.read_bytes()[:kept])
    assert is_product_file(archive)
    with pytest.raises(InputError, match=r"cut.* cannot be read as an archive"):
        find_products(archive)


@pytest.mark.parametrize("suffix", [".tar", ".zip"])
def test_too_many_members(products, tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(archives, "MOST_MEMBERS", 5)
    with pytest.raises(InputError, match="more than 5 files"):
        rasters_in_archive(pack(products, tmp_path / f"many{suffix}"))


@pytest.mark.parametrize(("kind", "cause"), [(tarfile.REGTYPE, "100 GiB"), (tarfile.XHDTYPE, "header is damaged")])
def test_a_huge_member_is_refused_from_its_header(tmp_path, kind, cause):
    entry = tarfile.TarInfo("huge.tif")
    entry.size, entry.type = 2**40, kind
    (tmp_path / "huge.tar").write_bytes(entry.tobuf(tarfile.GNU_FORMAT))
    with pytest.raises(InputError, match=cause):
        find_products(tmp_path / "huge.tar")


def test_only_plain_images_inside_are_offered(tmp_path):
    image = write_image(tmp_path / "image.tif", 7)
    with tarfile.open(tmp_path / "a.tar", "w") as archive:
        for name in ("may/red.tif", "../out.tif", "__MACOSX/may/._red.tif", "notes.txt"):
            archive.add(image, name)
        link = tarfile.TarInfo("link.tif")
        link.type, link.linkname = tarfile.SYMTYPE, str(image)
        archive.addfile(link)
    (location,) = rasters_in_archive(tmp_path / "a.tar")
    with rasterio.open(location) as dataset:
        assert (dataset.read() == 7).all()
    assert not is_product_file(tmp_path / "a.tar")


def test_a_zipped_shapefile_is_no_product(tmp_path):
    path = tmp_path / "fields.zip"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("fields.shp", b"")
    assert not is_product_file(path)
    assert find_products(path) == rasters_in_archive(path) == []
