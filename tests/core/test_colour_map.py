from dataclasses import replace

import numpy as np
import pytest
import scipy
import shapely

from tests.maps import PAINTS, PaintedMap, painted_map
from workstation.core.errors import InputError
from workstation.core.geometry.colour_map import Swatch, find_areas
from workstation.core.geometry.scans import Scan, thinned


def outlines_of(painted, samples=None, step=1, **options):
    scan = Scan.of(thinned(painted.picture, step), step)
    return [outline for outline, _ in find_areas(scan, samples or painted.samples, **options).outlines()]


@pytest.mark.parametrize(
    ("seed", "flaws"),
    list(enumerate([{}, {"noise": 20}, {"light": 0.4}, {"halftone": 40}, {"line": 0}, {"line": 9}])),
)
def test_nineteen_colours_come_back_as_areas_that_meet(seed, flaws):
    painted = painted_map(seed, **flaws)
    outlines = outlines_of(painted)
    assert len(outlines) == 19
    assert painted.share_right(outlines) >= 0.98
    assert shapely.coverage_is_valid(outlines)
    assert shapely.area(outlines).sum() == pytest.approx(painted.truth.size, rel=1e-3)
    assert shapely.get_num_coordinates(outlines).max() < 50


def test_a_line_parts_areas_of_one_colour_and_one_click_serves_them_all_in_uneven_light():
    painted = painted_map(7, paints=PAINTS[np.arange(19) % 3], light=0.4)
    outlines = outlines_of(painted, painted.samples[:3])
    assert len(outlines) == 19
    assert painted.share_right(outlines) >= 0.98


def test_two_colours_of_one_class_join_where_no_line_parts_them():
    picture = np.repeat(PAINTS[None, [0] * 40 + [1] * 40], 60, axis=0).astype(np.uint8)
    areas = find_areas(Scan.of(picture), [Swatch(30, 10, "Oak"), Swatch(30, 70, "oak")])
    assert areas.names == ("Oak",)
    assert areas.numbers.all()


def test_paper_stays_blank_and_coloured_lettering_goes():
    painted = painted_map(8, (500, 660), margin=25, line=0, ink=(255, 110, 110))
    scan, first = Scan.of(painted.picture), painted.samples[0]
    assert find_areas(scan, painted.samples).unknown == pytest.approx((painted.truth < 0).mean(), abs=0.01)
    areas = find_areas(scan, [*painted.samples, Swatch(8, 300, None), Swatch(first.row + 12, first.col - 12, None)])
    assert (len(areas.names), areas.unknown) == (19, pytest.approx(0, abs=0.005))
    assert ((areas.numbers == 0) == (painted.truth < 0)).mean() > 0.99


def test_a_map_scanned_askew_and_thinned():
    painted = painted_map(9, (600, 800), line=4)
    picture = scipy.ndimage.rotate(painted.picture, 17, order=1, cval=250)
    truth = scipy.ndimage.rotate(painted.truth, 17, order=0, cval=-1)
    middles = scipy.ndimage.center_of_mass(truth >= 0, truth, range(19))
    askew = PaintedMap(picture, truth, [Swatch(int(row) - 15, int(col), f"{row}") for row, col in middles])
    outlines = outlines_of(askew, step=2)
    assert len(outlines) == 19
    assert askew.share_right(outlines) >= 0.98


def test_the_least_area_decides_what_is_a_speck():
    picture = np.full((80, 80, 3), PAINTS[0], np.uint8)
    picture[30:50, 30:50] = PAINTS[2]
    scan, samples = Scan.of(picture), [Swatch(5, 5, "oak"), Swatch(40, 40, "pond")]
    assert find_areas(scan, samples, 200).names == ("oak", "pond")
    assert find_areas(scan, samples, 500).names == ("oak",)
    assert find_areas(scan, samples, 10_000).outlines() == []
    with pytest.raises(InputError, match=r"oak .* and of elm .* have the same colour"):
        find_areas(scan, [*samples, replace(samples[0], row=70, name="elm")])
