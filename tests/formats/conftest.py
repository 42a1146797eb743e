import pytest

from tests.formats.vector_files import SQUARE
from workstation.core.progress import Observer, observed_by
from workstation.formats.vectors import write_features


@pytest.fixture
def notices():
    heard = []
    observer = Observer()
    observer.notice = heard.append
    with observed_by(observer):
        yield heard


@pytest.fixture
def export(tmp_path):
    def write(name, rows=({"crop": "wheat"}, {"crop": "maize"}), crs="EPSG:4326"):
        write_features(tmp_path / name, crs, [(SQUARE, row) for row in rows], "crop")
        return tmp_path / name

    return write
