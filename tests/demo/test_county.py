from itertools import combinations

import numpy as np
import pytest
import rasterio.features
import scipy
import shapely

from workstation.demo.county import simulate_county, simulate_segment
from workstation.demo.covers import BANDS, CLASSES
from workstation.demo.phenology import STAGE_DATES

BLUE, RED, NIR = (BANDS.index(band) for band in ("blue", "red", "nir"))


@pytest.fixture(scope="module")
def county():
    return simulate_county()


@pytest.fixture(params=range(4))
def segment(request, county):
    return county[request.param]


def is_class(segment, name):
    return segment.truth == CLASSES.index(name) + 1


def clear(segment):
    return ~(segment.cloud | segment.shadow).any(axis=0)


def ndvi(segment):
    red, nir = segment.reflectance[:, RED], segment.reflectance[:, NIR]
    return (nir - red) / (nir + red)


def trajectory(segment, name):
    return np.median(ndvi(segment)[:, is_class(segment, name) & clear(segment)], axis=1)


def test_the_seed_decides_the_county(county):
    again = simulate_segment(3)
    assert np.array_equal(county[3].reflectance, again.reflectance)
    assert np.array_equal(county[3].truth, again.truth)
    assert county[3].fields == again.fields
    assert np.mean(county[3].truth == simulate_segment(3, seed=1).truth) < 0.3


def test_arrays_share_one_grid(segment):
    assert (segment.reflectance.shape, segment.reflectance.dtype) == ((6, len(BANDS), 309, 370), np.float32)
    assert (segment.truth.shape, segment.truth.dtype) == ((309, 370), np.uint8)
    for mask in (segment.cloud, segment.shadow):
        assert (mask.shape, mask.dtype) == ((6, 309, 370), np.bool_)
    assert np.all((segment.reflectance > 0) & (segment.reflectance < 1))
    assert np.unique(segment.truth).tolist() == [1, 2, 3, 4, 5]


def test_dates_run_from_planting_to_after_harvest(segment):
    planting, emergence, *_, harvest = STAGE_DATES
    assert list(segment.dates) == sorted(set(segment.dates))
    assert planting <= segment.dates[0] < emergence
    assert segment.dates[-1] > harvest


def test_segments_differ_in_name_dates_and_crops(county):
    for first, second in combinations(county, 2):
        assert first.name != second.name
        assert first.dates != second.dates
    assert np.ptp([is_class(segment, "wheat").mean() for segment in county]) > 0.1


def test_fields_are_valid_polygons_inside_the_segment_that_do_not_overlap(segment):
    outlines = [field.outline for field in segment.fields]
    assert all(isinstance(outline, shapely.Polygon) and outline.is_valid for outline in outlines)
    assert shapely.total_bounds(outlines) == pytest.approx([0, 0, 370, 309])
    assert shapely.union_all(outlines).area == pytest.approx(shapely.area(outlines).sum())


def test_fields_agree_with_truth(segment):
    shapes = [(field.outline, CLASSES.index(field.class_name) + 1) for field in segment.fields]
    drawn = rasterio.features.rasterize(shapes, segment.truth.shape, fill=CLASSES.index("other") + 1)
    assert np.mean(drawn == segment.truth) > 0.97
    for name in CLASSES[:-1]:
        area = sum(field.outline.area for field in segment.fields if field.class_name == name)
        assert is_class(segment, name).sum() == pytest.approx(area, rel=0.05)


def test_many_fields_are_small_or_irregular_or_lie_beside_their_own_crop(segment):
    outlines = np.array([field.outline for field in segment.fields])
    covers = np.array([field.cover for field in segment.fields])
    assert np.mean(shapely.area(outlines) * 0.09 < 5) > 0.25
    assert np.mean(shapely.area(outlines) < 0.8 * shapely.area(shapely.oriented_envelope(outlines))) > 0.25
    one, other = shapely.STRtree(outlines).query(outlines, "dwithin", 0.01)
    assert len(set(one[(one != other) & (covers[one] == covers[other])])) > 0.4 * len(outlines)


def test_crops_peak_in_their_own_seasons(segment):
    peaks = {name: segment.dates[trajectory(segment, name).argmax()] for name in CLASSES}
    _, _, jointing, _, soft_dough, *_ = STAGE_DATES
    assert jointing < peaks["wheat"] < soft_dough
    assert peaks["barley"] <= peaks["wheat"] < min(peaks["corn"], peaks["soybeans"])
    assert trajectory(segment, "wheat")[-1] < 0.4 < trajectory(segment, "corn")[-1]


def test_barley_ripens_before_wheat_but_the_two_overlap(segment):
    ripening = ndvi(segment)[3]
    wheat, barley = (ripening[is_class(segment, name) & clear(segment)] for name in ("wheat", "barley"))
    assert np.percentile(wheat, 1) < np.median(barley) < np.median(wheat)


def test_pixels_on_the_edge_of_a_field_are_mixed(segment):
    wheat, corn = is_class(segment, "wheat"), is_class(segment, "corn")
    august = ndvi(segment)[4]
    pure_wheat, edge, pure_corn = (
        np.median(august[pixels & clear(segment)])
        for pixels in (
            scipy.ndimage.binary_erosion(wheat, iterations=2),
            wheat & scipy.ndimage.binary_dilation(corn),
            scipy.ndimage.binary_erosion(corn, iterations=2),
        )
    )
    assert 0.1 < (edge - pure_wheat) / (pure_corn - pure_wheat) < 0.6


@pytest.mark.parametrize("index", [0, 1])
def test_one_date_has_a_bright_cloud_and_a_dark_shadow(county, index):
    segment = county[index]
    (cloudy,) = np.flatnonzero(segment.cloud.any(axis=(1, 2)))
    image, cloud, shadow = segment.reflectance[cloudy], segment.cloud[cloudy], segment.shadow[cloudy]
    assert not np.any(cloud & shadow)
    assert image[BLUE][cloud].mean() > 2 * image[BLUE][clear(segment)].mean()
    assert image[NIR][shadow].mean() < 0.8 * image[NIR][clear(segment)].mean()
    assert image[BLUE][clear(segment)].max() < 0.35 < image[BLUE][cloud].max()


def test_haze_differs_between_segments_and_between_dates(county):
    darkest_blue = np.array([np.percentile(s.reflectance[:, BLUE][:, clear(s)], 0.1, axis=1) for s in county])
    assert np.ptp(darkest_blue.mean(axis=1)) > 0.015
    assert np.ptp(darkest_blue, axis=1).max() > 0.01
