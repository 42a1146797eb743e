import numpy as np
import pytest
import shapely

import workstation as ws
from tests.maps import painted_map, write_picture
from workstation.core.errors import InputError
from workstation.core.geometry.colour_map import find_areas
from workstation.core.geometry.scans import Scan
from workstation.core.registration import Polynomial, Warp
from workstation.workflows.fields import editing, measuring
from workstation.workflows.registration import scanned_maps
from workstation.workflows.registration.photos import Photo

LATTICE = np.array([(row, col) for row in range(0, 451, 150) for col in range(0, 601, 150)], float)


def bent(places):
    rows, cols = np.transpose(places)
    return np.column_stack([3 + rows / 10 + cols / 60, 12 + cols / 10 - rows / 60 + rows**2 / 50_000])


def warp_of(mapping):
    return Warp(Polynomial.fit(LATTICE, mapping(LATTICE), 2), Polynomial.fit(mapping(LATTICE), LATTICE, 1))


@pytest.fixture(scope="module")
def painted():
    return painted_map(3)


@pytest.fixture(scope="module")
def areas(painted):
    return find_areas(Scan.of(painted.picture), painted.samples)


def test_areas_follow_a_turned_and_bent_warp_as_one_edit(segment, painted, areas, caplog):
    classes = len(segment.project.legend)
    fields = scanned_maps.place_areas(segment, areas, warp_of(bent))
    assert [field.proposed for field in fields] == [True] * 19
    assert "New in the legend: stand" in caplog.text
    rows, cols = bent(np.argwhere(painted.truth >= 0)[::7] + 0.5).T
    truth = painted.truth.ravel()[::7]
    right = 0
    for field in fields:
        own = truth == int(measuring.class_name(segment.project, field).split()[1]) - 1
        right += shapely.contains_xy(field.shape, cols[own], rows[own]).sum()
    assert right / len(truth) >= 0.98
    segment.project.undo()
    assert (len(segment.fields), len(segment.project.legend)) == (0, classes)


def test_accepted_fields_keep_their_ground_and_proposals_their_class(segment, areas):
    drawn = ws.add_field(segment, shapely.box(30, 20, 36, 26))
    scanned_maps.place_areas(segment, areas, warp_of(bent))
    fields = scanned_maps.place_areas(segment, areas, warp_of(bent))
    assert len(segment.fields) == 20
    assert sum(field.shape.intersection(drawn.shape).area for field in fields) < 1e-5
    editing.accept_fields(segment, [field.id for field in fields])
    assert len({field.class_id for field in segment.fields if field.class_id and not field.proposed}) == 19
    with pytest.raises(InputError, match="already cover"):
        scanned_maps.place_areas(segment, areas, warp_of(bent))


@pytest.mark.parametrize(
    ("mapping", "cause"),
    [
        (lambda places: places + 500, "No area of the map falls on"),
        (lambda places: (places - 150) ** 2 / 4000 + places / 99, "folds"),
    ],
)
def test_a_wrong_warp_changes_nothing(segment, areas, mapping, cause):
    with pytest.raises(InputError, match=cause):
        scanned_maps.place_areas(segment, areas, warp_of(mapping))
    assert not segment.fields


def test_a_large_jpeg_is_thinned_in_strips_and_a_huge_one_refused(painted, tmp_path, monkeypatch):
    photo = Photo.open(write_picture(tmp_path / "map.jpg", painted.picture, quality=60))
    monkeypatch.setattr(scanned_maps, "_WORKING_PIXELS", 100_000)
    monkeypatch.setattr(scanned_maps, "_STRIP_PIXELS", 50_000)
    scan = scanned_maps.read_scan(photo)
    assert (scan.step, scan.flat.shape) == (2, (225, 300))
    assert painted.share_right([outline for outline, _ in find_areas(scan, painted.samples).outlines()]) > 0.97
    monkeypatch.setattr(scanned_maps, "MOST_PIXELS", 200_000)
    with pytest.raises(InputError, match="more than 200,000 pixels"):
        scanned_maps.read_scan(photo)
