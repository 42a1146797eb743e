"""A tile service on loopback. Its ground is red east of one meridian, and green north of one parallel."""

import math
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit

import numpy as np
from rasterio.io import MemoryFile

KEY = "s3cret"
DEEPEST = 16
_MATRIX = """<TileMatrix><ows:Identifier>m:{0}</ows:Identifier><ScaleDenominator>{1}</ScaleDenominator>
<TopLeftCorner>90 -180</TopLeftCorner><TileWidth>256</TileWidth><TileHeight>256</TileHeight>
<MatrixWidth>{2}</MatrixWidth><MatrixHeight>{3}</MatrixHeight></TileMatrix>"""
_LAYER = """<Layer><ows:Title>{0} photo</ows:Title><ows:Identifier>{0}</ows:Identifier>
<Style isDefault="true"><ows:Identifier>plain</ows:Identifier></Style><Format>image/png</Format>
<TileMatrixSetLink><TileMatrixSet>degrees</TileMatrixSet></TileMatrixSetLink>{1}</Layer>"""


def capabilities(root):
    """The scales are those of the standard's GoogleCRS84Quad, from its level 1."""
    matrices = "".join(_MATRIX.format(z, 279541132.0143589 / 2**z, 2 << z, 1 << z) for z in range(DEEPEST + 1))
    path = "rest/{Style}/{TileMatrixSet}/{TileMatrix}/{TileRow}/{TileCol}"
    resource = f'<ResourceURL format="image/png" resourceType="tile" template="{root}/{path}"/>'
    return f"""<Capabilities xmlns="http://www.opengis.net/wmts/1.0" xmlns:ows="http://www.opengis.net/ows/1.1">
<ows:ServiceProvider><ows:ProviderName>Survey office</ows:ProviderName></ows:ServiceProvider><Contents>
{_LAYER.format("query", "")}{_LAYER.format("rest", resource)}<TileMatrixSet><ows:Identifier>degrees</ows:Identifier>
<ows:SupportedCRS>urn:ogc:def:crs:EPSG::4326</ows:SupportedCRS>{matrices}</TileMatrixSet></Contents></Capabilities>"""


class TileServer(ThreadingHTTPServer):
    def __init__(self, longitude, latitude):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.crossing = longitude, latitude
        self.root = f"http://127.0.0.1:{self.server_port}"
        self.asked = []
        self.released = threading.Event()
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def stop(self):
        self.released.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """The window gives up requests that it no longer needs."""

    def tile(self, zoom, row, col, *, mercator):
        down, across = ((start + (np.arange(256) + 0.5) / 256) / 2**zoom for start in (row, col))
        longitudes = across * (360 if mercator else 180) - 180
        latitudes = np.degrees(np.arctan(np.sinh(math.pi * (1 - 2 * down)))) if mercator else 90 - 180 * down
        colours = np.zeros((3, 256, 256), np.uint8)
        colours[0, :, longitudes > self.crossing[0]] = 255
        colours[1, latitudes > self.crossing[1]] = 255
        with MemoryFile() as file:
            with file.open(driver="PNG", width=256, height=256, count=3, dtype="uint8") as picture:
                picture.write(colours)
            return file.read()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        status, content = self.answer(
            urlsplit(self.path).path.split("/")[1:], dict(parse_qsl(urlsplit(self.path).query))
        )
        self.send_response(status)
        self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        self.wfile.write(content)

    def answer(self, path, query):
        if query.get("key") != KEY:
            return 403, b""
        if path[0] == "stalled":
            self.server.released.wait()
        if query.get("REQUEST") == "GetCapabilities":
            return 200, capabilities(self.server.root).encode()
        if path[0] == "xyz":
            zoom, col, row = path[1:]
        elif path[:3] == ["rest", "plain", "degrees"]:
            zoom, row, col = path[3:]
        elif (query.get("LAYER"), query.get("STYLE"), query.get("FORMAT")) == ("query", "plain", "image/png"):
            zoom, row, col = (query[name] for name in ("TILEMATRIX", "TILEROW", "TILECOL"))
        else:
            return 200, b"<html>Welcome</html>"
        zoom = int(zoom.removeprefix("m:"))
        if zoom > DEEPEST:
            return 404, b""
        return 200, self.server.tile(zoom, int(row), int(col), mercator=path[0] == "xyz")

    def log_message(self, *_):
        pass
