import os
import random
import shutil
from contextlib import contextmanager, nullcontext

import pytest
from hypothesis import settings

import workstation as ws
from tests.catalogue_server import serving_catalogue
from tests.json_keys import pinned_json_keys  # noqa: F401
from tests.offline import offline
from tests.scenes import HAZE, import_with_truth, write_farmland, write_varied_farmland

SAFELY_KEPT = ("tests/store/", "tests/system/", "tests/gui/test_safety", "tests/gui/test_walks", "tests/test_manual")

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def no_outside_hosts(tmp_path_factory):
    with offline(tmp_path_factory.mktemp("offline")):
        yield


@pytest.fixture
def catalogue(tmp_path):
    """An empty catalogue on loopback, which stands in for the known ones."""
    with serving_catalogue(tmp_path / "served") as server:
        yield server


@pytest.fixture(autouse=True)
def seeded(monkeypatch):
    """Dots and surveys that are drawn without a seed, as in the window, are the same in every run."""
    monkeypatch.setattr("secrets.randbelow", random.Random(0).randrange)


@contextmanager
def unsynced_and_without_backups():
    with pytest.MonkeyPatch.context() as patch:
        for module in ("system.disk", "store.database", "store.backups"):
            patch.setattr(f"workstation.{module}.is_scratch", lambda _: True)
        yield


@pytest.fixture(autouse=True)
def safekeeping(request):
    """Edits are synced and backed up only in the tests that are `SAFELY_KEPT`, since that takes time."""
    with nullcontext() if request.node.nodeid.startswith(SAFELY_KEPT) else unsynced_and_without_backups():
        yield


def import_varied(project, folder, seed, dots=0, **options):
    write_varied_farmland(folder, seed, **options)
    segment = import_with_truth(project, folder, folder.name)
    if dots:
        ws.draw_dots(segment, dots, design="random", seed=seed)
        ws.label_from_truth(segment)
    return segment


@pytest.fixture(scope="session")
def farmland_project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("farmland")
    write_farmland(folder)
    with unsynced_and_without_backups(), ws.Project(folder / "p", analyst="Ann", create=True) as project:
        import_with_truth(project, folder, "north")
    return project.folder


@pytest.fixture(scope="session")
def trainer_project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("varied")
    with unsynced_and_without_backups(), ws.Project(folder / "p", analyst="Ann", create=True) as project:
        import_varied(project, folder / "trainer", 1, dots=200)
        import_varied(project, folder / "hazy", 2, haze=HAZE)
    return project.folder


@pytest.fixture
def project(request, tmp_path):
    """It is empty, unless the test asks for `segment` or `trainer`, which are imported once and copied."""
    folder = tmp_path / "Thüringen" / "小麦 2024"
    for fixture, original in (("segment", "farmland_project"), ("trainer", "trainer_project")):
        if fixture in request.fixturenames:
            shutil.copytree(request.getfixturevalue(original), folder)
    with ws.Project(folder, analyst="Ann", create=True) as opened:
        yield opened


@pytest.fixture
def truth(tmp_path):
    return write_farmland(tmp_path)


@pytest.fixture
def segment(project, truth):
    """Simulated farmland with its truth loaded."""
    return project.segment("north")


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


@pytest.fixture
def varied(project, tmp_path):
    """Makes a simulated segment with truth, and with labels if it is given `dots`."""

    def make(name, seed, dots=0, **options):
        return import_varied(project, tmp_path / name, seed, dots, **options)

    return make


@pytest.fixture
def trainer(project):
    return project.segment("trainer")


@pytest.fixture
def hazy(trainer):
    return trainer.project.segment("hazy")
