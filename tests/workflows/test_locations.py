import numpy as np
import pyproj
import pytest
import shapely

from tests.survey_region import write_polygons
from workstation.core.errors import InputError
from workstation.formats.world import outlines
from workstation.workflows.imagery.locations import locate

KANSAS = (
    "38.51, -98.76",
    "38.51,-98.76",
    " (38.51 −98.76)\n",
    "38,51; -98,76",
    "38,51 -98,76",
    "38.51° N, 98.76° W",
    "W98.76 N38.51",
    "38°30'36.0\"N 98°45'36.0\"W",
    "14S 520926 4262428",
    "POINT (-98.76 38.51)",
    "geo:38.51,-98.76;u=35",
    "geo:0,0?q=38.51,-98.76(Barn)",
    "https://www.google.com/maps/@38.51,-98.76,5012m/data=!3m1!1e3?entry=ttu",
    "https://www.google.fr/maps/place/Hoisington,+KS/@38.4,-98.9,12z/data=!4m6!3d37.1!4d-97.2!8m2!3d38.51!4d-98.76!16z",
    "https://www.google.com/maps/place/38%C2%B030'36.0%22N+98%C2%B045'36.0%22W/@38.4,-98.9,12z",
    "https://www.google.com/maps/search/?api=1&query=38.51%2C-98.76",
    "https://www.google.com/maps/search/38.51,+-98.76?entry=tts",
    "google.com/maps?q=38.51,-98.76&t=k&z=17",
    "https://earth.google.com/web/@38.51,-98.76,560a,9000d,35y,0h,0t,0r",
    "https://www.openstreetmap.org/#map=13/38.5100/-98.7600&layers=C",
    "https://www.openstreetmap.org/?mlat=38.51&mlon=-98.76#map=9/38.4/-98.9",
    "https://www.openstreetmap.org/search?query=Hoisington#map=13/38.51/-98.76",
    "https://www.bing.com/maps?cp=38.51%7E-98.76&lvl=11.0&style=h",
    "https://bing.com/maps/default.aspx?cp=38.4~-98.9&sp=point.38.51_-98.76_Barn",
    "Dropped pin\nhttps://maps.apple.com/?ll=38.51,-98.76&q=Dropped%20Pin&t=k",
    "https://maps.apple.com/place?coordinate=38.51%2C-98.76&name=Barn",
    "https://maps.apple.com/frame?center=38.51,-98.76&span=0.1,0.2",
    "https://browser.dataspace.copernicus.eu/?zoom=11&lat=38.51&lng=-98.76&themeId=DEFAULT-THEME",
)


@pytest.mark.parametrize("text", KANSAS)
def test_a_point_is_read_in_the_forms_that_people_paste(text):
    found = locate(text)
    assert found.shape.centroid.coords[0] == pytest.approx((-98.76, 38.51), abs=1e-3)
    assert (found.name, found.is_around_point) == ("38.51N 98.76W", True)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("https://maps.app.goo.gl/Ab3dE", "short link"),
        ("goo.gl/maps/Ab3dE", "short link"),
        ("https://osm.org/go/0EEQjE--", "short link"),
        ("https://maps.apple/p/Ab3dE", "short link"),
        ("https://www.google.com/maps/place/Hoisington", "no coordinates"),
        ("geo:0,0?q=Hoisington", "no coordinates"),
        ("https://[broken", "not a whole link"),
        ("Hoisington", "not looked up"),
        ("", "not looked up"),
        ("-98.76, 38.51", "latitude first"),
        ("38°70'N 98°45'W", "60 minutes"),
        ("3 44 4 43", "no area"),
        ("500000 4200000 510000 4210000", "not in degrees"),
        ("nowhere.gpkg", "nowhere.gpkg"),
    ],
)
def test_what_is_no_place_is_refused_plainly(text, said):
    with pytest.raises(InputError, match=said):
        locate(text)


def test_a_square_has_its_size_anywhere_on_earth():
    random = np.random.default_rng(1)
    earth = pyproj.Geod(ellps="WGS84")
    for latitude, longitude in [*random.uniform((-70, -180), (80, 180), (20, 2)), (-16.8, 179.99), (-16.8, -179.99)]:
        found = locate(f"{latitude:.5f}, {longitude:.5f}", 6000)
        west, south, east, north = found.shape.bounds
        sides = earth.inv(west, latitude, east, latitude)[2], earth.inv(west, south, west, north)[2]
        assert sides == pytest.approx((6000, 6000), rel=1e-3)
        assert found.metres == pytest.approx(sides, rel=1e-3)
        assert -180 <= west < 180


def test_a_box_and_a_polygon_file_keep_their_own_size(tmp_path):
    assert locate("3.1, 43.2, 3.3, 43.4").shape.bounds == (3.1, 43.2, 3.3, 43.4)
    assert locate("179.9 -17 -179.9 -16.9").shape.bounds == (179.9, -17, 180.1, -16.9)
    file = write_polygons(tmp_path / "Long farm.geojson", [shapely.box(500_000, 5e6, 503_000, 5_001_000)], [{}])
    found = locate(f'"{file}"')
    assert (found.name, found.is_around_point) == ("Long farm", False)
    assert found.metres == pytest.approx((3000, 1000), rel=0.01)


def test_the_outlines_of_the_world_hold_the_land_and_not_the_sea():
    land = shapely.STRtree([shapely.Polygon(ring) for ring in outlines("countries")])
    places = shapely.points([(2.35, 48.86), (36.8, -1.3), (149.1, -35.3), (-30, 40), (5, 39), (34, 43)])
    assert land.query(places, "within")[0].tolist() == [0, 1, 2]
