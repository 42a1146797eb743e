import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy
import shapely

from tests.benchmarks.one_click import iou, middle
from workstation.core.geometry import proposing
from workstation.core.geometry.growing import FieldGrower, Preference
from workstation.core.imagery import COUNT
from workstation.core.progress import CancelledError, Observer, observed_by
from workstation.demo.county import simulate_segment
from workstation.formats.field_model import read_field_model, shipped_field_model, write_field_model

SIZE, CHANNELS = 60, 12
TOLERANCES = (0.25, 0.5, 1, 2, 4)


def grower_of(pixels):
    """Two dates, each with half the channels."""
    return FieldGrower(np.moveaxis(pixels, -1, 0).reshape(2, -1, *pixels.shape[:2]), shipped_field_model())


def propose_fields(pixels, least, tolerance=1, water=None):
    proposals = proposing.propose_fields(grower_of(pixels), least, Preference(tolerance), water)
    assert all(first.sureness >= second.sureness for first, second in itertools.pairwise(proposals))
    return [proposal.outline for proposal in proposals]


def vertices(field):
    return len(field.exterior.coords) - 1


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
    grown = grower_of(planted(field, noise=noise)).grow(28, 33).outline
    assert vertices(grown) == 4
    assert grown.hausdorff_distance(field) < 0.4
    assert grown.area == pytest.approx(field.area, rel=0.01)


@pytest.mark.parametrize("radius", [8, 13.3, 26])
def test_a_pivot_is_round(radius):
    pivot = shapely.Point(30.2, 29.6).buffer(radius)
    grown = grower_of(planted(pivot)).grow(32, 27).outline
    assert grown.hausdorff_distance(pivot) < 0.4
    assert grown.area == pytest.approx(pivot.area, rel=0.01)
    assert vertices(grown) <= 26


def test_a_pond_stays_a_hole_and_specks_do_not():
    pond = shapely.Point(22, 22).buffer(4)
    pixels = planted(shapely.box(10, 10, 50, 50) - pond)
    pixels[40, 40], pixels[38:40, 20:22] = 200, np.nan
    (hole,) = grower_of(pixels).grow(30, 40).outline.interiors
    assert iou(shapely.Polygon(hole), pond) > 0.75


def test_a_field_is_followed_under_a_cloud_on_one_date():
    field = shapely.box(10, 10, 50, 40)
    pixels = planted(field)
    pixels[:30, 25:, :6] = np.nan
    assert iou(grower_of(pixels).grow(20, 30).outline, field) > 0.98


def test_the_wheel_and_more_tolerance_cross_an_edge():
    pixels = planted(shapely.box(10, 10, 50, 40))
    pixels[10:40, 30:50] += 6
    grower = grower_of(pixels)
    assert [grower.grow(20, 20, step=step).outline.area for step in (0, 1)] == pytest.approx([600, 1200], rel=0.03)
    assert grower.grow(20, 20, Preference(4)).outline.area > 1150
    assert grower.grow(20, 20, step=50) == grower.grow(20, 20, step=51)


def test_the_wheel_finds_a_faint_line_between_two_fields_of_one_crop():
    pixels = planted(shapely.box(10, 10, 50, 40))
    pixels[10:40, 30] += 4
    assert iou(grower_of(pixels).grow(20, 20, step=-1).outline, shapely.box(10, 10, 30.5, 40)) > 0.98


def test_drawn_fields_set_the_scale():
    pixels = planted(shapely.box(10, 10, 50, 40))
    pixels[10:40, 30:50] += 6
    grower = grower_of(pixels)
    small, large = (grower.partition(Preference.of([size] * 20))[0] for size in (100, 5000))
    half, whole = (np.abs(grower.regions.sizes - size).argmin() for size in (600, 1200))
    assert large[whole] / large[half] > 1.1 * small[whole] / small[half]


def test_a_part_is_added_and_taken_away():
    left, right, far = shapely.box(5, 10, 25, 40), shapely.box(25, 10, 40, 30), shapely.box(46, 44, 58, 58)
    grower = grower_of(planted(left, right, far))
    both = grower.add(left, [(30, 20)]).outline
    assert iou(both, left | right) > 0.97
    assert iou(grower.take_away(both, [(30, 20)]).outline, left) > 0.97
    assert grower.add(left, [(52, 50)]) is None


def test_a_stroke_adds_and_takes_away_all_the_parts_that_it_crosses():
    plots = [shapely.box(left, 10, left + 11, 40) for left in (3, 14, 25, 36, 47)]
    grower = grower_of(planted(*plots))
    four = grower.add(plots[0], [(8, 20), (30, 30), (42, 20)]).outline
    assert iou(four, shapely.union_all(plots[:4])) > 0.97
    assert iou(grower.take_away(four, [(52, 20), (30, 20)]).outline, plots[0] | plots[1]) > 0.97
    assert grower.add(plots[0], [(8, 20), (8, 30)]) is None


def test_water_towns_and_slivers_are_not_proposed():
    field, lake, strip = shapely.box(0, 0, 28, 30), shapely.box(30, 0, 60, 30), shapely.box(28, 0, 30, 30)
    pixels = planted(field, strip)
    pixels[:30, 30:] = np.tile([12, 14, 10, 4, 2, 2], 2)
    pixels[30:, :30] = np.random.default_rng(0).uniform(10, 90, (30, 30, 1))
    season = np.moveaxis(pixels, -1, 0).reshape(2, 6, SIZE, SIZE)
    water = proposing.open_water(season, ["blue", "green", "red", "nir", "swir1", "swir2"])
    assert water.sum() == lake.area
    proposals = propose_fields(pixels, 30, water=water)
    assert len(proposals) == 2
    assert all(iou(proposals, kept).max() > 0.85 for kept in (field, shapely.box(30, 30, 60, 60)))


def test_a_model_is_read_as_it_was_written(tmp_path):
    write_field_model(tmp_path / "model.json", shipped_field_model(), "A copy.")
    network = read_field_model(tmp_path / "model.json").edge
    features = np.random.default_rng(0).normal(size=(len(network.lowest), 50)).astype(np.float32)
    np.testing.assert_allclose(network(features), shipped_field_model().edge(features), atol=1e-3)


def test_a_constant_image_is_one_field():
    pixels, whole = np.ones((20, 30, 4), np.float32), shapely.box(0, 0, 30, 20)
    for field in (grower_of(pixels).grow(5, 5).outline, *propose_fields(pixels, 10)):
        assert field.equals(whole)
        assert vertices(field) == 4


def test_there_is_no_field_without_data():
    pixels = np.full((20, 30, 4), np.nan, np.float32)
    assert grower_of(pixels).grow(5, 5) is None
    assert propose_fields(pixels, 1) == []
    assert all(grower_of(planted()).grow(*seed) is None for seed in [(-1, 5), (5, SIZE)])


@pytest.mark.parametrize("seed", range(12))
def test_any_click_gives_a_valid_field_around_the_seed(seed):
    pixels = patchwork(seed)
    grower, frame = grower_of(pixels), shapely.box(0, 0, *pixels.shape[1::-1])
    for row, col in np.random.default_rng(seed).permutation(np.argwhere(np.isfinite(pixels).any(axis=2)))[:3]:
        for tolerance in TOLERANCES:
            field = grower.grow(row, col, Preference(tolerance)).outline
            assert isinstance(field, shapely.Polygon)
            assert field.is_valid
            assert field.contains(shapely.Point(col + 0.5, row + 0.5))
            assert frame.covers(field)


@pytest.mark.parametrize("seed", range(12))
def test_any_proposals_are_valid_apart_and_in_order(seed):
    pixels, least = patchwork(seed), seed % 4 * 5
    fields = propose_fields(pixels, least, TOLERANCES[seed % 5])
    assert all(field.is_valid and field.area >= least for field in fields)
    assert all(a.touches(b) or a.disjoint(b) for a, b in itertools.combinations(fields, 2))
    assert shapely.covers(shapely.box(0, 0, *pixels.shape[1::-1]), fields).all()


@pytest.mark.parametrize("seed", range(10))
def test_every_region_is_its_two_children_and_every_seen_pixel_is_in_one_field(seed):
    grower = grower_of(patchwork(seed))
    regions = grower.regions
    assert (regions.summed(np.bincount(regions.basins.ravel())) == regions.sizes).all()
    _, owners = grower.partition(Preference())
    nodes, sizes = np.unique(owners[regions.basins], return_counts=True)
    assert (regions.sizes[nodes] == sizes).all()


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
    grower, places = grower_of(planted(shapely.box(10, 10, 50, 40))), range(0, SIZE, 3)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(grower.grow, places, places)) == list(map(grower.grow, places, places))


def test_one_click_finds_the_fields_of_a_simulated_segment():
    segment = simulate_segment(0)
    counts = np.where((segment.cloud | segment.shadow)[:, None], np.nan, segment.reflectance / COUNT)
    grower = FieldGrower(counts.astype(np.float32), shipped_field_model())
    fields = [field.outline for field in segment.fields if field.outline.area > 55][::5]
    # Some neighbours there were sown alike, and show no border.
    assert np.median([iou(grower.grow(*middle(field)).outline, field) for field in fields]) >= 0.75
