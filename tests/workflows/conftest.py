"""The simulated segments of `tests/conftest.py`, which are here imported only once, and copied for each test."""

import shutil

import pytest

import workstation as ws
from tests.scenes import HAZE, write_farmland, write_varied_farmland


def import_with_truth(project, folder, name):
    segment = ws.import_imagery(project, folder / "images", name)
    ws.set_truth(segment, folder / "truth.tif", legend=folder / "legend.csv")
    return segment


@pytest.fixture(scope="session")
def originals(tmp_path_factory):
    """By the name of a fixture, a project that holds its segments."""
    folder = tmp_path_factory.mktemp("originals")
    write_farmland(folder / "north")
    write_varied_farmland(folder / "first", 1)
    write_varied_farmland(folder / "second", 2, HAZE)
    with ws.Project(folder / "segment", analyst="Ann", create=True) as project:
        import_with_truth(project, folder / "north", "north")
    with ws.Project(folder / "trainer", analyst="Ann", create=True) as project:
        trainer = import_with_truth(project, folder / "first", "trainer")
        ws.draw_dots(trainer, 200, design="random", seed=1)
        ws.label_from_truth(trainer)
        import_with_truth(project, folder / "second", "hazy")
    return {name: folder / name for name in ("segment", "trainer")}


@pytest.fixture
def project(request, tmp_path, originals):
    folder = tmp_path / "Thüringen" / "小麦 2024"
    for name in originals.keys() & request.fixturenames:
        shutil.copytree(originals[name], folder)
    with ws.Project(folder, analyst="Ann", create=True) as opened:
        yield opened


@pytest.fixture
def segment(project, truth):
    return project.segment("north")


@pytest.fixture
def trainer(project):
    return project.segment("trainer")


@pytest.fixture
def hazy(trainer):
    return trainer.project.segment("hazy")
