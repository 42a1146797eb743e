"""A server on loopback that counts its requests, and virtual rasters that lead to it."""

import subprocess
import sys
from contextlib import contextmanager
from types import SimpleNamespace

# It has a process of its own, since GDAL may hold the interpreter's lock while it waits for an answer.
_SERVER = """
import http.server, pathlib, sys

class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        with open(sys.argv[2], "a") as log:
            print(self.path, file=log)
        if not self.path.endswith("/image.tif"):
            return self.send_error(404)
        data = pathlib.Path(sys.argv[1]).read_bytes()
        first, _, last = self.headers.get("Range", "").removeprefix("bytes=").partition("-")
        part = data[int(first) : int(last) + 1] if first else data
        self.send_response(206 if first else 200)
        self.send_header("Content-Length", len(part))
        if first:
            self.send_header("Content-Range", f"bytes {first}-{int(first) + len(part) - 1}/{len(data)}")
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(part)

    do_HEAD = do_GET

server = http.server.HTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
"""


@contextmanager
def serving(image):
    """Yields `url`, at which `image` is served, and `requests`, which counts those so far."""
    log = image.with_suffix(".log")
    log.touch()
    command = [sys.executable, "-I", "-c", _SERVER, image, log]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        try:
            url = f"http://127.0.0.1:{int(process.stdout.readline())}/image.tif"
            yield SimpleNamespace(url=url, requests=lambda: len(log.read_text().splitlines()))
        finally:
            process.kill()


def write_vrt(path, source, names=("",), size=(80, 60), relative=0):
    bands = "".join(
        f'<VRTRasterBand dataType="Int16" band="{number}"><Description>{name}</Description><SimpleSource>'
        f'<SourceFilename relativeToVRT="{relative}">{source}</SourceFilename><SourceBand>{number}</SourceBand>'
        "</SimpleSource></VRTRasterBand>"
        for number, name in enumerate(names, start=1)
    )
    path.write_text(f'<VRTDataset rasterXSize="{size[0]}" rasterYSize="{size[1]}">{bands}</VRTDataset>')
    return path
