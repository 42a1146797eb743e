import socket
import zipfile

import pytest

from tests.formats.vector_files import KML, TRIANGLE, WRITTEN, collection, shapes
from workstation.core.errors import InputError
from workstation.formats.vectors import limits, read_features


@pytest.mark.parametrize("share", [0, 0.3, 0.9])
@pytest.mark.parametrize("suffix", [*WRITTEN, ".dbf"])
def test_truncated_files_are_refused(export, suffix, share):
    path = export("a.shp" if suffix == ".dbf" else f"a{suffix}")
    content = path.with_suffix(suffix).read_bytes()
    path.with_suffix(suffix).write_bytes(content[: int(len(content) * share)])
    with pytest.raises(InputError, match=f"{path.name} cannot be read"):
        read_features(path)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.json", "[1]", "another kind"),
        ("a.json", '{"type": "FeatureCollection", "features": [1]}', "list of features"),
        ("a.json", collection(TRIANGLE, {"type": "Polygon", "coordinates": [[1, 2]]}), "feature 2"),
        ("a.json", collection({"type": "Point", "coordinates": [1, 2]}), "no polygons"),
        ("a.kml", KML.replace("1,1,9", "1,nan"), "placemark 1"),
        ("a.kml", '<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>', "entities"),
        ("a.txt", "", "not a polygon file"),
    ],
    ids=range(7),
)
def test_unusable_files_are_refused(table, name, text, cause):
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read_features(table(text, name))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"a\.shp does not exist"):
        read_features(tmp_path / "a.shp")


@pytest.mark.parametrize("suffix", [*WRITTEN, ".kmz"])
def test_a_renamed_vrt_is_not_followed(export, table, suffix):
    layer = f'<OGRVRTLayer name="real"><SrcDataSource>{export("real.shp")}</SrcDataSource></OGRVRTLayer>'
    with pytest.raises(InputError):
        read_features(table(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>", f"a{suffix}"))


def test_links_are_not_followed(table):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/a"
        for crs in (
            {"type": "link", "properties": {"href": address}},
            {"type": "name", "properties": {"name": address}},
        ):
            assert read_features(table(collection(TRIANGLE, crs=crs), "a.geojson")).crs is None
        link = f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink></Document>"
        assert len(shapes(table(KML.replace("</Document>", link), "a.kml"))) == 3
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize("suffix", WRITTEN)
@pytest.mark.parametrize(("limit", "most"), [("MEGABYTES", 0), ("FEATURES", 1), ("VERTICES", 9), ("VALUES", 1)])
def test_limits(export, monkeypatch, suffix, limit, most):
    path = export(f"a{suffix}")
    monkeypatch.setattr(limits, f"MAX_{limit}", most)
    with pytest.raises(InputError, match=f"more than {most} "):
        read_features(path)


def test_an_archive_is_measured_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_MEGABYTES", 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.shp", bytes(2**21))
    with pytest.raises(InputError, match="more than 1 MB"):
        read_features(tmp_path / "a.zip")
