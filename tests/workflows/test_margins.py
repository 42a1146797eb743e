import numpy as np
import pytest

import workstation as ws
from tests.scenes import BANDS, DATES, UTM, farmland, scaled, write_raster
from workstation.core.geometry import Window
from workstation.workflows.imagery.margins import MARGIN, image_with_margin, margin_of

SCENE = scaled(farmland(100, 120)[0][0])
TOP, LEFT, HEIGHT, WIDTH = 10, 40, 30, 50


@pytest.fixture
def scene(tmp_path):
    return write_raster(tmp_path / "scene_20240510.tif", SCENE, names=BANDS)


@pytest.fixture
def cut(project, scene):
    return ws.import_imagery(project, scene, bounds=(*UTM * (LEFT, TOP + HEIGHT), *UTM * (LEFT + WIDTH, TOP)))


def test_any_window_shows_the_source_as_far_as_the_margin_and_the_source_reach(cut):
    assert (cut.grid.shape, margin_of(cut)) == ((HEIGHT, WIDTH), MARGIN)
    kept = np.s_[: TOP + HEIGHT + MARGIN, LEFT - MARGIN : LEFT + WIDTH + MARGIN]
    expected = np.full(SCENE.shape, np.nan)
    expected[:, *kept] = SCENE[:, *kept] / 10_000
    expected = np.pad(expected, ((0, 0), (50, 50), (50, 50)), constant_values=np.nan)
    random = np.random.default_rng(0)
    for _ in range(60):
        window = Window(*random.integers([-40, -40, 1, 1, 1], [55, 60, 70, 70, 4]).tolist())
        shown = image_with_margin(cut, DATES[0], window).reflectance
        there = window.relative_to(Window(-50 - TOP, -50 - LEFT, 0, 0))
        np.testing.assert_allclose(shown, expected[:, *there.slices], atol=1e-6)


def test_a_whole_scene_has_no_margin(project, scene):
    assert margin_of(ws.import_imagery(project, scene)) == 0
    assert len(list((project.folder / "imagery").iterdir())) == 1


def test_a_lost_margin_leaves_the_segment_to_be_seen(cut):
    own = cut.project.folder / cut.acquisitions[0].file
    (margin,) = set(own.parent.iterdir()) - {own}
    margin.unlink()
    assert image_with_margin(cut, DATES[0], cut.grid.whole.grown(5)).usable.sum() == HEIGHT * WIDTH
