import zipfile
from contextlib import suppress

import numpy as np
import pytest
import rasterio.shutil

import workstation as ws
from tests.raster_server import serving, write_vrt
from tests.scenes import BANDS, write_raster
from workstation.cli import main
from workstation.core.errors import InputError
from workstation.formats.rasters import files
from workstation.formats.rasters.files import open_rasters, open_sealed
from workstation.formats.rasters.network import NetworkNeededError
from workstation.formats.vectors import VECTOR_SUFFIXES, read_features

VALUES = np.multiply.outer([300, 600, 400, 4500, 2000, 1000], np.ones((60, 80))).astype(np.int16)


@pytest.fixture
def server(tmp_path_factory):
    with serving(write_raster(tmp_path_factory.mktemp("served") / "image.tif", VALUES)) as running:
        yield running


def read_all(path):
    for raster in open_rasters(path):
        raster.read([0], raster.grid.whole.thinned(100))
        raster.read([0], raster.grid.whole)


def nested(folder, url):
    (folder / "parts").mkdir()
    write_vrt(folder / "parts" / "inner.tif", url)
    write_vrt(folder / "parts" / "middle.dat", "inner.tif", relative=1)
    return write_vrt(folder / "outer.vrt", "parts/middle.dat", relative=1)


def zipped(folder, url):
    with zipfile.ZipFile(folder / "a.zip", "w") as archive:
        archive.write(write_vrt(folder / "inner.vrt", url), "inner.vrt")
    return write_vrt(folder / "outer.vrt", f"/vsizip/{folder.as_posix()}/a.zip/inner.vrt")


def warped(folder, url):
    options = f"<GDALWarpOptions><SourceDataset>{url}</SourceDataset></GDALWarpOptions>"
    band = '<VRTRasterBand dataType="Int16" band="1" subClass="VRTWarpedRasterBand"/>'
    text = f'<VRTDataset rasterXSize="80" rasterYSize="60" subClass="VRTWarpedDataset">{band}{options}</VRTDataset>'
    (folder / "a.vrt").write_text(text)
    return folder / "a.vrt"


def overview_sidecar(folder, url):
    write_vrt(folder / "a.tif.ovr", url, size=(40, 30))
    return write_raster(folder / "a.tif", VALUES[0])


def overview_in_aux_xml(folder, url):
    path = write_raster(folder / "a.tif", VALUES[0])
    item = f'<Metadata domain="OVERVIEWS"><MDI key="OVERVIEW_FILE">{url}</MDI></Metadata>'
    (folder / "a.tif.aux.xml").write_text(f"<PAMDataset>{item}</PAMDataset>")
    return path


def overview_in_tags(folder, url):
    with rasterio.open(write_raster(folder / "a.tif", VALUES[0]), "r+") as dataset:
        dataset.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=url)
    return folder / "a.tif"


def service(folder, url):
    (folder / "a.tif").write_text(f"<GDAL_WMTS><GetCapabilitiesUrl>{url}</GetCapabilitiesUrl></GDAL_WMTS>")
    return folder / "a.tif"


WAYS_OUT = {
    "url": lambda folder, url: write_vrt(folder / "a.vrt", url),
    "vsicurl": lambda folder, url: write_vrt(folder / "a.vrt", f"/vsicurl/{url}"),
    "streaming": lambda folder, url: write_vrt(folder / "a.vrt", f"/vsicurl_streaming/{url}"),
    "wrapped": lambda folder, url: write_vrt(folder / "a.vrt", f"vrt://{write_vrt(folder / 'b.tif', url)}?bands=1"),
    "renamed": lambda folder, url: write_vrt(folder / "a.tif", url),
    **{make.__name__: make for make in (nested, zipped, warped, service)},
    **{make.__name__: make for make in (overview_sidecar, overview_in_aux_xml, overview_in_tags)},
}


@pytest.mark.parametrize("way", WAYS_OUT)
def test_no_request_is_made_without_agreement(tmp_path, server, monkeypatch, way):
    path = WAYS_OUT[way](tmp_path, server.url)
    with pytest.raises(NetworkNeededError):
        read_all(path)
    # The settings hold by themselves, for a way out that the search does not know.
    monkeypatch.setattr(files, "check_local", lambda *_, **__: None)
    monkeypatch.delenv("no_proxy", raising=False)
    monkeypatch.delenv("NO_PROXY", raising=False)
    with suppress(InputError):
        read_all(path)
    assert server.requests() == 0
    monkeypatch.setattr(files, "OFFLINE_SETTINGS", {})
    (tmp_path / "again").mkdir()
    with suppress(InputError):
        # GDAL remembers an address that it failed to open.
        read_all(WAYS_OUT[way](tmp_path / "again", server.url.replace("/image", "/again/image")))
    assert server.requests() > 0, "this file would not have reached the server anyway"


def test_local_virtual_rasters_need_no_agreement(tmp_path):
    write_raster(tmp_path / "a.tif", VALUES, tags={"licence": "http://127.0.0.1/licence"})
    rasterio.shutil.copy(tmp_path / "a.tif", tmp_path / "a.vrt", driver="VRT")
    (raster,) = open_rasters(write_vrt(tmp_path / "b.vrt", "a.vrt", relative=1))
    assert (raster.read([0], raster.grid.whole) == 300).all()
    with pytest.raises(InputError, match="cannot be read as a raster"):
        read_all(write_vrt(tmp_path / "circle.vrt", "./circle.vrt", relative=1))


def test_the_flag_and_the_keyword_allow_it(tmp_path, server, capsys):
    scene = write_vrt(tmp_path / "S2_2023-06-29.vrt", f"/vsicurl/{server.url}", BANDS)
    heights = write_vrt(tmp_path / "heights.vrt", f"/vsicurl/{server.url}")
    assert main(["import", tmp_path / "p", scene]) == 2
    assert "--allow-network" in capsys.readouterr().err
    assert server.requests() == 0
    assert main(["import", tmp_path / "p", scene, "--allow-network"]) == 0
    assert server.requests() > 0
    assert main(["layers", tmp_path / "p", "--add", heights, "--name", "elevation"]) == 2
    assert main(["layers", tmp_path / "p", "--add", heights, "--name", "elevation", "--allow-network"]) == 0
    with ws.Project(tmp_path / "p") as project:
        with pytest.raises(InputError, match="allow_network="):
            ws.import_imagery(project, scene, "other")
        segment = ws.import_imagery(project, scene, "other", allow_network=True)
        assert segment.image(segment.dates[0]).band("nir")[5, 5] == pytest.approx(0.45)
        with pytest.raises(InputError, match="Make a copy"):
            ws.set_truth(segment, heights)


def test_a_product_cannot_name_a_remote_image(tmp_path, server):
    with pytest.raises(NetworkNeededError):
        open_sealed(server.url, tmp_path)
    assert server.requests() == 0


def test_a_virtual_vector_layer_is_never_followed(tmp_path, server):
    layer = f'<OGRVRTLayer name="a"><SrcDataSource>/vsicurl/{server.url}</SrcDataSource></OGRVRTLayer>'
    for suffix in (*VECTOR_SUFFIXES, ".vrt"):
        (tmp_path / f"a{suffix}").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
        with pytest.raises(InputError):
            read_features(tmp_path / f"a{suffix}")
    assert server.requests() == 0
