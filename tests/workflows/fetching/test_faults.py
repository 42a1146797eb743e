"""Whatever a server does, nothing wrong is stored and nothing finished is lost."""

import socket
import sys
import traceback

import numpy as np
import pytest

import workstation as ws
from tests.catalogue_server import box_inside, serving_catalogue, write_sources
from tests.offline import OutsideHostError
from tests.raster_server import write_vrt
from tests.scenes import DATES, UTM, write_raster
from workstation.core.progress import CancelledError

PLACE = box_inside(UTM, "EPSG:32614", 140, 140, inset=50)
SEASON = ("2024-04-01", "2024-09-30")
STORED = np.random.default_rng(0).integers(1200, 5000, (3, 140, 140), np.uint16)
SECOND = f"{DATES[1]}/B04"


def add_dates(server):
    for date, red in zip(DATES, STORED, strict=True):
        server.add("pc", date, {"B04": red, "B08": red + 1000, "SCL": np.full((70, 70), 4, np.uint8)})


@pytest.fixture(scope="module")
def shared_server(tmp_path_factory):
    with serving_catalogue(tmp_path_factory.mktemp("served")) as server:
        add_dates(server)
        yield server


@pytest.fixture
def server(shared_server, monkeypatch):
    shared_server.reset()
    monkeypatch.setenv("WORKSTATION_CATALOGUES", str(write_sources(shared_server.sources, shared_server.url)))
    return shared_server


def find():
    return ws.find_imagery(PLACE, SEASON, catalogue="planetary-computer")


def check_holds(segment, dates):
    assert segment.dates == dates
    left, top = map(round, ~UTM * (segment.grid.transform * (0, 0)))
    for date in dates:
        red = STORED[DATES.index(date), top : top + segment.grid.height, left : left + segment.grid.width]
        np.testing.assert_allclose(segment.image(date).band("red"), red / 10_000 - 0.1, atol=1e-6)


def test_passing_faults_of_every_kind_cost_nothing(project, server, heard):
    for path, kind in (("search", 429), ("search", "cut"), ("token", 503), ("SCL", "cut"), ("B08", "whole")):
        server.fail(path, kind, times=1)
    for date, kind in zip(DATES, (503, "cut", "short"), strict=True):
        server.fail(f"{date}/B04", kind, times=2, skip=1)
    server.token_uses = 12
    check_holds(ws.fetch_imagery(project, "north", find()), DATES)
    assert heard.notices == []
    assert all(fault.times == 0 for fault in server.faults)
    assert 403 in {request.status for request in server.requests}


def test_retry_after_is_honoured_and_other_waits_grow(server):
    write_sources(server.sources, server.url, first_wait=0.05)
    server.fail("search", 429, times=1, Retry_After="1")
    server.fail("token", 503, times=3)
    find()
    searches, tokens = ([own.time for own in server.requests if word in own.path] for word in ("search", "token"))
    assert searches[1] - searches[0] >= 1
    assert (np.diff(tokens) >= [0.05, 0.1, 0.2]).all()


def test_a_token_is_shared_until_it_is_about_to_expire(server):
    find()
    assert len(server.tokens) == 1
    server.token_seconds = 0.5
    server.delay = 0.15
    find()
    assert len(server.tokens) > 2


def test_a_silent_server_is_asked_again(project, server):
    offer = find()
    write_sources(server.sources, server.url, timeout=0.5, attempts=8)
    server.fail(SECOND, "silent", times=1, skip=1)
    check_holds(ws.fetch_imagery(project, "north", offer, DATES[1:2]), DATES[1:2])
    assert server.faults[0].times == 0


@pytest.mark.parametrize(
    ("path", "kind", "words"),
    [(SECOND, 404, "is dead"), (f"{DATES[1]}/SCL", 404, "is dead"), (SECOND, "short", "cut short")],
)
def test_a_lasting_fault_costs_one_date_until_the_next_update(project, server, heard, path, kind, words):
    server.fail(path, kind, skip=kind == "short")
    segment = ws.fetch_imagery(project, "north", find())
    check_holds(segment, [DATES[0], DATES[2]])
    (notice,) = heard.notices
    assert str(DATES[1]) in notice
    assert words in notice
    server.reset()
    assert ws.update_imagery(segment) == [DATES[1]]


def test_a_broken_fetch_keeps_its_dates_and_resumes(project, server):
    offer = find()
    server.fail(f"{DATES[1]}|{DATES[2]}", "cut")
    with pytest.raises(ws.InputError, match="stopped after 1 date") as broken:
        ws.fetch_imagery(project, "north", offer)
    assert "SECRET" not in "".join(traceback.format_exception(broken.value))
    check_holds(project.segment("north"), DATES[:1])
    server.reset()
    check_holds(ws.fetch_imagery(project, "north", offer), DATES)
    assert not [request for request in server.requests if str(DATES[0]) in request.path]


def test_a_cancel_is_heard_during_a_wait_and_keeps_the_finished_dates(project, server, heard):
    offer = find()
    assert heard.fractions == sorted(heard.fractions)
    write_sources(server.sources, server.url, first_wait=100)
    server.fail(SECOND, 503)
    heard.cancel_if = lambda: bool(project.segments) and heard.fractions[-3:] == [heard.fractions[-1]] * 3
    with pytest.raises(CancelledError):
        ws.fetch_imagery(project, "north", offer)
    check_holds(project.segment("north"), DATES[:1])


@pytest.mark.parametrize(
    ("path", "kind", "headers", "words"),
    [
        ("search", 403, {}, r"refused the request \(HTTP 403\)\. It may need an account"),
        ("signed", 403, {}, "refused the request"),
        ("token", 503, {}, "is busy or out of order"),
        ("search", 429, {"Retry_After": "3600"}, "asks for a wait of 60 minutes"),
        ("search", 200, {}, "did not answer as a STAC catalogue does"),
        ("search", 407, {}, "The proxy did not let"),
    ],
)
def test_a_refusal_gets_a_plain_message(server, path, kind, headers, words):
    server.fail(path, kind, **headers)
    with pytest.raises(ws.InputError, match=words):
        find()


def test_no_network_a_proxy_and_an_empty_search_get_plain_messages(server, monkeypatch):
    with pytest.raises(ws.InputError, match="has no imagery of this place from 2023-01-01 to 2023-02-01"):
        ws.find_imagery(PLACE, ("2023-01-01", "2023-02-01"))
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        nowhere = f"http://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(ws.InputError, match=r"cannot be reached\. Check that this computer is online"):
            ws.find_imagery(PLACE, SEASON, catalogue=nowhere)
        monkeypatch.setenv("http_proxy", nowhere)
        with pytest.raises(ws.InputError, match="The proxy did not let"):
            find()


@pytest.mark.parametrize(
    ("place", "season", "options", "words"),
    [
        ((500_000, 4_990_000, 501_000, 4_991_000), SEASON, {}, "does not lie on the Earth"),
        ((0, 0, 20, 20), SEASON, {}, "Choose a smaller place"),
        (PLACE, SEASON[::-1], {}, "holds no day"),
        (PLACE, SEASON, {"catalogue": "items.json"}, "no catalogue called"),
        (PLACE, SEASON, {"collection": "usda-cdl"}, "cannot be fetched as one season"),
    ],
)
def test_bad_input_is_refused_before_any_request(server, place, season, options, words):
    with pytest.raises(ws.InputError, match=words):
        ws.find_imagery(place, season, **options)
    assert server.requests == []


def test_an_item_cannot_make_us_read_a_local_file(project, catalogue, heard):
    layers = {"red": STORED[0], "nir": STORED[1], "scl": np.full((70, 70), 4, np.uint8)}
    catalogue.add("c1", DATES[0], layers)
    local = catalogue.folder / f"c1_{DATES[0]}" / "red.tif"
    write_vrt(catalogue.folder / "virtual.tif", local, size=(140, 140))
    catalogue.fail("moved", 302, Location=local.as_uri())
    catalogue.fail("wrapped", 302, Location=f"{catalogue.url}/files/virtual.tif")
    addresses = [str(local), local.as_uri(), f"/vsisubfile/0,{local}", f"GTIFF_DIR:1:{local}", "red.tif"]
    addresses += [f"{catalogue.url}/files/{name}.tif" for name in ("virtual", "moved", "wrapped")]
    for day, address in enumerate(addresses, start=1):
        catalogue.add("c1", f"2024-07-0{day}", layers)["assets"]["red"]["href"] = address
    segment = ws.fetch_imagery(project, "north", ws.find_imagery(PLACE, SEASON))
    assert segment.dates == DATES[:1]
    assert all(any(words in notice for notice in heard.notices) for words in ("on the web", "not a GeoTIFF"))


def test_a_damaged_file_or_item_costs_only_its_date(project, catalogue, heard):
    add_dates(catalogue)
    cut = catalogue.folder / f"pc_{DATES[0]}" / "B04.tif"
    write_raster(cut, STORED[0], driver="COG")
    cut.write_bytes(cut.read_bytes()[:20_000])
    spoiled = catalogue.folder / f"pc_{DATES[1]}" / "B04.tif"
    write_raster(spoiled, STORED[1], driver="COG")
    spoiled.write_bytes(spoiled.read_bytes()[:2000].ljust(spoiled.stat().st_size, b"\xff"))
    catalogue.add("pc", "2024-09-01", {"B04": STORED[0], "SCL": np.full((70, 70), 4, np.uint8)})
    catalogue.add("pc", "2024-09-02", {"AOT": STORED[0]})
    check_holds(ws.fetch_imagery(project, "north", find()), DATES[2:])
    said = " ".join(heard.notices)
    assert all(words in said for words in ("is cut short", "is damaged", "lacks nir", "no band that is known"))


def test_the_tests_are_kept_from_other_hosts():
    """Only the event is raised here. Nothing is looked up."""
    with pytest.raises(OutsideHostError):
        sys.audit("socket.getaddrinfo", "catalogue.invalid", 443, 0, 0, 0)
