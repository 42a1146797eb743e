import os

import pytest
from hypothesis import settings

import workstation as ws
from tests.scenes import write_farmland

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture
def project(tmp_path):
    with ws.Project(tmp_path / "Thüringen" / "小麦 2024", analyst="Ann", create=True) as opened:
        yield opened


@pytest.fixture
def truth(tmp_path):
    return write_farmland(tmp_path)


@pytest.fixture
def segment(project, tmp_path, truth):
    """Simulated farmland with its truth loaded."""
    segment = ws.import_imagery(project, tmp_path / "images", "north")
    ws.set_truth(segment, tmp_path / "truth.tif", tmp_path / "legend.csv")
    return segment


@pytest.fixture
def labelled(segment):
    ws.draw_dots(segment, 100, design="random", seed=1)
    ws.label_from_truth(segment)
    return segment


@pytest.fixture
def table(tmp_path):
    def write(text, name="table.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write
