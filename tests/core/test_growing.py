import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy
import shapely

from tests.benchmarks import one_click
from tests.benchmarks.one_click import iou, vertices
from workstation.core.geometry.edges import Edges
from workstation.core.geometry.growing import FieldGrower
from workstation.core.geometry.proposing import propose_fields
from workstation.core.geometry.regions import Regions
from workstation.core.progress import CancelledError, Observer, observed_by

SIZE, CHANNELS = 60, 12
TOLERANCES = (0.25, 0.5, 1, 2, 4)


def planted(*fields, noise=0.7):
    """An image of `fields`, each a cover of its own, with mixed pixels along their edges."""
    random = np.random.default_rng(0)
    y, x = (np.indices((SIZE * 8, SIZE * 8)) + 0.5) / 8
    pixels = np.full((SIZE, SIZE, CHANNELS), 40.0)
    for field in fields:
        share = shapely.contains_xy(field, x, y).reshape(SIZE, 8, SIZE, 8).mean(axis=(1, 3))
        pixels += share[..., None] * random.uniform(-25, 25, CHANNELS)
    return (pixels + random.normal(0, noise, pixels.shape)).astype(np.float32)


def patchwork(seed):
    """A small image of ragged patches, with clouds on half the channels and holes in them all."""
    random = np.random.default_rng(seed)
    shape = tuple(random.integers(1, 45, 2))
    blobs = scipy.ndimage.gaussian_filter(random.normal(size=(3, *shape)), random.uniform(0.5, 4), axes=(1, 2))
    pixels = random.uniform(0, 80, (3, 4))[blobs.argmax(axis=0)] + random.normal(0, random.uniform(0, 3), (*shape, 4))
    pixels[blobs[0] > blobs.std(), :2] = np.nan
    pixels[random.random(shape) < random.choice([0, 0.02, 0.4])] = np.nan
    return pixels.astype(np.float32)


@pytest.mark.parametrize("angle", [0, 4, 20, 45])
@pytest.mark.parametrize("noise", [0, 0.7])
def test_a_rectangle_gets_four_corners_within_a_fraction_of_a_pixel(angle, noise):
    field = shapely.affinity.rotate(shapely.box(14.3, 20.6, 44.8, 39.2), angle)
    grown = FieldGrower(planted(field, noise=noise)).grow(28, 33)
    assert vertices(grown) == 4
    assert grown.hausdorff_distance(field) < 0.4
    assert grown.area == pytest.approx(field.area, rel=0.01)


@pytest.mark.parametrize("radius", [8, 13.3, 26])
def test_a_pivot_is_round(radius):
    pivot = shapely.Point(30.2, 29.6).buffer(radius)
    grown = FieldGrower(planted(pivot)).grow(32, 27)
    assert grown.hausdorff_distance(pivot) < 0.4
    assert grown.area == pytest.approx(pivot.area, rel=0.01)
    assert vertices(grown) <= 26


def test_a_pond_stays_a_hole_and_specks_do_not():
    pond = shapely.Point(22, 22).buffer(4)
    pixels = planted(shapely.box(10, 10, 50, 50) - pond)
    pixels[40, 40], pixels[38:40, 20:22] = 200, np.nan
    (hole,) = FieldGrower(pixels).grow(30, 40).interiors
    assert iou(shapely.Polygon(hole), pond) > 0.75


def test_a_field_is_followed_under_a_cloud_on_one_date():
    field = shapely.box(10, 10, 50, 40)
    pixels = planted(field)
    pixels[:30, 25:, :6] = np.nan
    assert iou(FieldGrower(pixels).grow(20, 30), field) > 0.98


def test_more_tolerance_crosses_a_faint_edge():
    pixels = planted(shapely.box(10, 10, 50, 40))
    pixels[10:40, 30:50] += 3
    grower = FieldGrower(pixels)
    assert [grower.grow(20, 20, tolerance).area for tolerance in (1, 4)] == pytest.approx([600, 1200], rel=0.02)


def test_a_constant_image_is_one_field():
    pixels, whole = np.ones((20, 30, 3), np.float32), shapely.box(0, 0, 30, 20)
    for field in (FieldGrower(pixels).grow(5, 5), *propose_fields(pixels, 10)):
        assert field.equals(whole)
        assert vertices(field) == 4


def test_there_is_no_field_without_data():
    pixels = np.full((20, 30, 3), np.nan, np.float32)
    assert FieldGrower(pixels).grow(5, 5) is None
    assert propose_fields(pixels, 1) == []
    assert all(FieldGrower(planted()).grow(*seed) is None for seed in [(-1, 5), (5, SIZE)])


@pytest.mark.parametrize("seed", range(25))
def test_any_click_gives_a_valid_field_around_the_seed(seed):
    pixels = patchwork(seed)
    grower, frame = FieldGrower(pixels), shapely.box(0, 0, *pixels.shape[1::-1])
    for row, col in np.random.default_rng(seed).permutation(np.argwhere(np.isfinite(pixels).any(axis=2)))[:3]:
        for tolerance in TOLERANCES:
            field = grower.grow(row, col, tolerance)
            assert isinstance(field, shapely.Polygon)
            assert field.is_valid
            assert field.contains(shapely.Point(col + 0.5, row + 0.5))
            assert frame.covers(field)


@pytest.mark.parametrize("seed", range(25))
def test_any_proposals_are_valid_apart_and_in_order(seed):
    pixels, least = patchwork(seed), seed % 4 * 5
    fields = propose_fields(pixels, least, TOLERANCES[seed % 5])
    areas = [field.area for field in fields]
    assert areas == sorted(areas, reverse=True)
    assert all(field.is_valid and field.area >= least for field in fields)
    assert all(a.touches(b) or a.disjoint(b) for a, b in itertools.combinations(fields, 2))
    assert shapely.covers(shapely.box(0, 0, *pixels.shape[1::-1]), fields).all()


@pytest.mark.parametrize("seed", range(10))
def test_more_tolerance_never_splits_a_region(seed):
    pixels = patchwork(seed)
    regions = Regions(pixels, Edges.of(pixels))
    for fine, coarse in itertools.pairwise(map(regions.at, TOLERANCES)):
        assert len(set(zip(fine.flat, coarse.flat, strict=True))) == len(set(fine.flat))


def test_proposed_neighbours_leave_no_gap():
    fields = [shapely.box(0, 0, 25.4, 30.7), shapely.box(25.4, 0, 60, 30.7), shapely.box(0, 30.7, 40.2, 60)]
    proposals = propose_fields(planted(*fields), 20)
    assert sum(shapely.area(proposals)) == pytest.approx(SIZE**2)
    assert len(proposals) == 4
    assert shapely.coverage_is_valid(proposals)
    assert all(iou(proposals, field).max() > 0.98 for field in fields)


def test_proposing_can_be_cancelled():
    class Impatient(Observer):
        def progress(self, activity, fraction):
            if fraction:
                raise CancelledError

    with observed_by(Impatient()), pytest.raises(CancelledError):
        propose_fields(planted(), 20)


def test_threads_may_share_a_grower():
    grower, places = FieldGrower(planted(shapely.box(10, 10, 50, 40))), range(0, SIZE, 3)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(grower.grow, places, places)) == list(map(grower.grow, places, places))


def test_one_click_finds_the_fields_of_a_simulated_segment():
    scene, random = next(one_click.county()), np.random.default_rng(0)
    grower = FieldGrower(scene.pixels)
    overlaps = [iou(grower.grow(*one_click.click_in(field, random)), field) for field in scene.large_fields[::3]]
    assert np.median(overlaps) >= 0.85
