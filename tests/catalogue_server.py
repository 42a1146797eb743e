"""A STAC catalogue on loopback: a real `rustac serve`, behind a server of files and tokens whose faults can be set.

    with serving_catalogue(folder) as server:   # the default catalogue meanwhile; also the fixture `catalogue`
        place = server.add_farmland()           # or add_flanders(), or add(...) for one item
        server.fail("B04", 503, times=2)

Items have the metadata of the saved ones where the sample data is there, and simulated metadata otherwise.
"""

import datetime
import http.server
import json
import os
import re
import socket
import subprocess
import sys
import sysconfig
import threading
import time
import urllib.error
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import numpy as np
import rasterio
import shapely
from rasterio.transform import Affine, array_bounds
from rasterio.warp import transform_bounds

from tests.scenes import DATES, UTM, farmland, sample_data, sample_folder, write_raster

SIX_BANDS = ("blue", "green", "red", "nir", "swir16", "swir22")
SIX_NUMBERS = ("B02", "B03", "B04", "B08", "B11", "B12")
_WITH_OFFSET = {"scale": 0.0001, "offset": -0.1, "nodata": 0}
_BASELINE = {"s2:processing_baseline": "05.09", "platform": "sentinel-2a"}
_APPLIED = {"earthsearch:boa_offset_applied": True}


@dataclass(frozen=True)
class Style:
    """A collection as one provider serves it. `properties` and `stated` stand in for a saved item that is absent."""

    collection: str
    saved: str
    properties: dict
    stated: dict
    signed: bool = False


STYLES = {
    "c1": Style("sentinel-2-c1-l2a", "earthsearch_sentinel-2-c1-l2a", _BASELINE, _WITH_OFFSET),
    "l2a": Style("sentinel-2-l2a", "earthsearch_sentinel-2-l2a", _BASELINE | _APPLIED, _WITH_OFFSET),
    "pc": Style("sentinel-2-l2a", "pc_sentinel-2-l2a", _BASELINE, {}, True),
    "landsat": Style("landsat-c2-l2", "pc_landsat-c2-l2", {"platform": "landsat-9"}, {}, True),
    "s30": Style("hls2-s30", "standin_hls-s30", {}, {}, True),
    "l30": Style("hls2-l30", "standin_hls-s30", {}, {}, True),
    "radar": Style("sentinel-1-rtc", "pc_sentinel-1-rtc", {}, {}, True),
    "cdl": Style("usda-cdl", "standin_usda-cdl", {"usda_cdl:type": "cropland"}, {}, True),
    "worldcover": Style("esa-worldcover", "pc_esa-worldcover", {}, {}, True),
    "unknown": Style("local-imagery", "none", {}, {}),
}
_SIMULATED_CLASSES = {
    "cdl": {1: "Corn", 5: "Soybeans", 24: "Winter Wheat", 111: "Open Water"},
    "worldcover": {10: "Tree cover", 30: "Grassland", 40: "Cropland", 50: "Built-up"},
}
_SOURCES = """
default = "earth-search"
patience = {{ {patience} }}
[catalogues.earth-search]
title = "Earth Search"
address = "{url}/stac"
serves = ["sentinel-2-c1-l2a", "sentinel-2-l2a"]
usual = ["sentinel-2-c1-l2a", "sentinel-2-l2a"]
[catalogues.planetary-computer]
title = "Microsoft Planetary Computer"
address = "{url}/signing/stac"
serves = ["sentinel-2-l2a", "landsat-c2-l2", "hls2-s30", "hls2-l30", "sentinel-1-rtc", "usda-cdl", "esa-worldcover"]
usual = ["sentinel-2-l2a"]
signed = '{url}/(?P<container>signed)/'
tokens = "{url}/token/{{container}}"
"""


def write_sources(path, url, **patience):
    """A user's list of catalogues, in which both known catalogues are at `url`."""
    patience = {"attempts": 4, "first_wait": 0.01, "timeout": 20} | patience
    path.write_text(_SOURCES.format(url=url, patience=", ".join(f"{key} = {patience[key]}" for key in patience)))
    return path


@dataclass
class Fault:
    pattern: str
    kind: object
    times: float
    skip: int
    headers: dict


@dataclass(frozen=True)
class Request:
    path: str
    time: float
    status: int
    bytes: int


class CatalogueServer:
    """`requests` lists those answered so far. `delay` is in seconds, and a token is good for `token_uses` requests."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(parents=True, exist_ok=True)
        self.items = []
        self.lock = threading.Lock()
        self.reset()
        self._rustac = None
        self._served = None
        self._http = _Server(("127.0.0.1", 0), _Handler)
        self._http.catalogue = self
        self.url = f"http://127.0.0.1:{self._http.server_port}"
        self.address = f"{self.url}/stac"
        self.sources = write_sources(folder / "catalogues.toml", self.url)
        threading.Thread(target=self._http.serve_forever, args=(0.02,), daemon=True).start()

    def reset(self):
        self.requests = []
        self.faults = []
        self.tokens = {}
        self.delay = 0
        self.page_size = None
        self.token_uses = float("inf")
        self.token_seconds = 2700

    def fail(self, pattern, kind, times=float("inf"), skip=0, **headers):
        """Spoil the requests whose path has `pattern`, after the first `skip` of them.

        `kind` is an HTTP status, "cut" (the connection breaks), "short" (half of the bytes, with a matching length),
        "silent" (no answer for two seconds), "held" (none until the next reset) or "whole" (the range is ignored).
        """
        self.faults.append(Fault(pattern, kind, times, skip, {key.replace("_", "-"): headers[key] for key in headers}))

    def add(self, style, date, layers, *, name=None, crs="EPSG:32614", transform=UTM, properties=(), block=32):
        """Serve an item, and return it. `layers` maps each asset's key to its pixels or to an existing GeoTIFF.

        The first layer lies on `transform`, and the others cover the same ground. A property of None is removed.
        """
        about = STYLES[style]
        name = name or f"{style}_{date}".replace(":", "")
        item = _template(style)
        saved_assets = item["assets"]
        moment = str(date) if "T" in str(date) else f"{date}T10:30:00Z"
        own = {key: value for key, value in item["properties"].items() if not key.startswith("proj:")}
        if own.pop("start_datetime", None) and own.pop("end_datetime") and not own["datetime"]:
            own |= {"start_datetime": f"{moment[:4]}-01-01T00:00:00Z", "end_datetime": f"{moment[:4]}-12-31T23:59:59Z"}
            moment = None
        own = {key: value for key, value in (own | dict(properties)).items() if value is not None}
        item |= {"id": name, "collection": about.collection, "links": [], "assets": {}, "stac_extensions": []}
        item["properties"] = own | {"datetime": moment}
        first = None
        for key, pixels in layers.items():
            path = self.folder / name / f"{key}.tif"
            path.parent.mkdir(exist_ok=True)
            if isinstance(pixels, Path):
                os.link(pixels, path)
            else:
                first = first or pixels.shape
                scaled = transform * Affine.scale(first[1] / pixels.shape[1], first[0] / pixels.shape[0])
                write_raster(path, pixels, crs, scaled, tiled=True, blockxsize=block, blockysize=block, compress="lzw")
            with rasterio.open(path) as file:
                placed = {"proj:shape": file.shape, "proj:transform": file.transform[:6]}
                box = transform_bounds(file.crs, "EPSG:4326", *file.bounds)
                item["properties"]["proj:epsg"] = file.crs.to_epsg()
            asset = saved_assets.get(key) or _simulated_asset(style, key)
            href = f"{self.url}/{'signed' if about.signed else 'files'}/{name}/{key}.tif"
            item["assets"][key] = asset | placed | {"href": href}
        item |= {"bbox": box, "geometry": shapely.geometry.mapping(shapely.box(*box))}
        self.items.append(item)
        return item

    def add_farmland(self, dates=DATES, height=60, width=80, seed=0, cloudy=(), transform=UTM, crs="EPSG:32614"):
        """Simulated Sentinel-2 of `tests.scenes.farmland`. Returns a box in degrees well inside it."""
        reflectance, _ = farmland(height, width, seed)
        for number, date in enumerate(dates):
            stored = (reflectance[number % len(reflectance)] * 10_000 + 1000).round().astype(np.uint16)
            mask = np.full((height, width), 9 if date in cloudy else 4, np.uint8)
            layers = dict(zip(SIX_BANDS, stored, strict=True)) | {"scl": mask}
            self.add("c1", date, layers, name=f"S2_{date}_{seed}", crs=crs, transform=transform)
        return box_inside(transform, crs, height, width)

    def add_flanders(self, count=48, style="c1"):
        """Real Sentinel-2 of 2019, stored with the offset of 1000. Returns a box in degrees well inside it."""
        keys = SIX_NUMBERS if style == "pc" else SIX_BANDS
        files = sorted(sample_data("flanders/s2").glob("S2_??????????.tif"))
        for path in files[:: len(files) // count][:count]:
            with rasterio.open(path) as file, rasterio.open(path.with_stem(f"{path.stem}_SCL")) as mask:
                values = file.read(masked=True).filled(0)
                stored = np.where(values > 0, values + 1000, 0).astype(np.uint16)
                layers = dict(zip(keys, stored, strict=True)) | {"SCL" if style == "pc" else "scl": mask.read(1)}
                self.add(style, path.stem[3:], layers, crs=file.crs, transform=file.transform)
        return box_inside(file.transform, file.crs, *file.shape)

    def stac_url(self):
        """That of rustac, which is started again whenever the items have changed."""
        with self.lock:
            text = json.dumps({"type": "FeatureCollection", "features": self.items})
            if text != self._served:
                self._stop_rustac()
                (self.folder / "items.json").write_text(text)
                self._rustac, self._rustac_url = _start_rustac(self.folder / "items.json" if self.items else None)
                self._served = text
            return self._rustac_url

    def close(self):
        self._http.shutdown()
        self._http.server_close()
        self._stop_rustac()

    def _stop_rustac(self):
        if self._rustac:
            self._rustac.kill()
            self._rustac.wait()


@contextmanager
def serving_catalogue(folder):
    server = CatalogueServer(folder)
    try:
        with mock.patch.dict(os.environ, WORKSTATION_CATALOGUES=str(server.sources)):
            yield server
    finally:
        server.close()


def box_inside(transform, crs, height, width, inset=8):
    inner = transform * Affine.translation(inset, inset)
    bounds = array_bounds(height - 2 * inset, width - 2 * inset, inner)
    return shapely.box(*transform_bounds(crs, "EPSG:4326", *bounds))


def _template(style):
    saved = sample_folder() / "stac-items" / f"{STYLES[style].saved}.json"
    if saved.exists():
        return json.loads(saved.read_text(encoding="utf-8"))
    return {"type": "Feature", "stac_version": "1.0.0", "properties": dict(STYLES[style].properties), "assets": {}}


def _simulated_asset(style, key):
    asset = {"type": "image/tiff; application=geotiff; profile=cloud-optimized", "roles": ["data"]}
    if STYLES[style].stated and key != "scl":
        asset["raster:bands"] = [dict(STYLES[style].stated)]
    if classes := _SIMULATED_CLASSES.get(style):
        asset["classification:classes"] = [{"value": code, "description": classes[code]} for code in classes]
    return asset


def _start_rustac(items):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    program = Path(sysconfig.get_path("scripts")) / ("rustac.exe" if sys.platform == "win32" else "rustac")
    command = [program, "serve", "--addr", f"127.0.0.1:{port}", "--use-duckdb", "false", "--create-collections"]
    process = subprocess.Popen(command + ([items] if items else []), stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    while process.poll() is None:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return process, f"http://127.0.0.1:{port}"
        time.sleep(0.02)
    raise RuntimeError(process.stderr.read().decode())


class _Server(http.server.ThreadingHTTPServer):
    request_queue_size = 128

    def handle_error(self, request, client_address):
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, client_address)


class _Handler(http.server.BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *_):
        pass

    def answer(self):
        server = self.server.catalogue
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        path, _, query = self.path.partition("?")
        fault = self._fault(server, path)
        kind = fault.kind if fault else None
        time.sleep(2 if kind == "silent" else server.delay)
        while kind == "held" and any(fault is standing for standing in server.faults):
            time.sleep(0.01)
        if isinstance(kind, int):
            status, headers, content = kind, fault.headers, b"{}"
        elif re.match(r"(/\w+)?/stac\b", path):
            status, headers, content = self._from_rustac(server, body)
        elif path.startswith("/token/"):
            status, headers, content = self._token(server)
        else:
            status, headers, content = self._file(server, path, query, kind == "whole")
        content = content[: len(content) // 2] if kind == "short" else content
        server.requests.append(Request(path, time.monotonic(), status, len(content) * (self.command != "HEAD")))
        self.send_response(status)
        for name, value in ({"Content-Length": len(content)} | headers).items():
            self.send_header(name, value)
        self.end_headers()
        if self.command != "HEAD":
            self.wfile.write(content[: len(content) // 2] if kind == "cut" else content)
        self.close_connection |= kind == "cut"

    do_GET = do_POST = do_HEAD = answer  # noqa: N815

    def _fault(self, server, path):
        with server.lock:
            for fault in server.faults:
                if re.search(fault.pattern, path) and fault.times > 0:
                    fault.skip -= 1
                    if fault.skip < 0:
                        fault.times -= 1
                        return fault
        return None

    def _from_rustac(self, server, body):
        if body and server.page_size:
            body = json.dumps(json.loads(body) | {"limit": server.page_size}).encode()
        prefix, _, rest = self.path.partition("/stac")
        rustac = server.stac_url()
        request = urllib.request.Request(rustac + rest, body or None, {"Content-Type": "application/json"})
        try:
            reply = urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request)
        except urllib.error.HTTPError as error:
            reply = error
        with reply:
            content = reply.read().replace(rustac.encode(), f"{server.url}{prefix}/stac".encode())
        return reply.status, {"Content-Type": "application/json"}, content

    def _token(self, server):
        with server.lock:
            token = f"sig=SECRET{len(server.tokens)}"
            server.tokens[token] = server.token_uses
        expiry = datetime.datetime.now(datetime.UTC) + datetime.timedelta(seconds=server.token_seconds)
        return 200, {}, json.dumps({"token": token, "msft:expiry": expiry.isoformat()}).encode()

    def _file(self, server, path, query, is_whole):
        _, door, name = (f"{path}//").split("/", 2)
        if door == "signed":
            with server.lock:
                if server.tokens.get(query, 0) <= 0:
                    return 403, {}, b""
                server.tokens[query] -= 1
        file = server.folder / name.rstrip("/")
        if ".." in name or not file.is_file():
            return 404, {}, b""
        size = file.stat().st_size
        if self.command == "HEAD":
            return 200, {"Content-Length": size, "Accept-Ranges": "bytes"}, b""
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        if is_whole or not wanted:
            return 200, {}, file.read_bytes()
        first, last = int(wanted[1]), min(int(wanted[2]), size - 1)
        with file.open("rb") as opened:
            opened.seek(first)
            return 206, {"Content-Range": f"bytes {first}-{last}/{size}"}, opened.read(last + 1 - first)
