"""Keeping GDAL off the network unless the user agrees.

GDAL tells a format by content, and follows a virtual raster, a service description or a sidecar wherever it leads. So
files are searched for addresses before GDAL sees them, and GDAL is also set up so that its requests fail.
"""

import html
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath

from workstation.core.errors import InputError
from workstation.core.options import Option
from workstation.formats.products.archives import open_archive

# curl refuses a proxy of an unknown scheme before it looks up any name. These settings hold for one thread only.
OFFLINE_SETTINGS = {
    "CPL_VSIL_CURL_ALLOWED_FILENAME": "none",
    "GDAL_HTTP_PROXY": "offline://offline",
    "GDAL_HTTPS_PROXY": "offline://offline",
    "VRT_NUM_THREADS": "1",
}
_HEAD_BYTES = 1 << 15
_MOST_TEXT_BYTES = 1 << 26
_SIDECARS = (".ovr", ".OVR", ".msk", ".MSK", ".aux.xml")
_ADDRESS = re.compile(
    r"(?:^|(?<=[/\"{:,=]))/vsi(?:curl|s3|gs|az|adls|oss|swift|hdfs|webhdfs)(?:_streaming)?[/?].*"
    r"|\b(?:https?|ftps?|s3|gs|az):/.*"
    r"|^(?:WMS|WMTS|WCS|EEDAI?|DAAS|PLMOSAIC|OGCAPI|NGW|PG|STACIT|STACTA|GTI):.*",
    re.IGNORECASE,
)
# Descriptions of a service, and indexes whose tiles may lie anywhere.
_SERVICE = re.compile(
    r"<(?:GDAL_WMS|GDAL_WMTS|WCS_GDAL|(?:\w+:)?(?:WMS_|WMT_MS_)?Capabilities|WMS_Tile_Service|TileMap|Services"
    r"|GDALTileIndexDataset|CachedSource|NetworkLink|GroundOverlay)|\"stac_(?:version|extensions)\"",
    re.IGNORECASE,
)
_INDEX_SUFFIXES = (".gti.gpkg", ".gti.fgb", ".gti.parquet")
_NAMING_TAG = r"(?:\w*Filename|SourceDataset|\w+_DATASET|OVERVIEW_FILE|DEMPath)"
_REFERENCE = re.compile(
    rf"(?:<{_NAMING_TAG}\b|\b(?:key|name)=[\"']{_NAMING_TAG}[\"'])[^>]*>\s*(?:<!\[CDATA\[(.*?)\]\]>|([^<]*))"
    rf"|\b{_NAMING_TAG}\s*=\s*[\"']([^\"']*)",
    re.IGNORECASE | re.DOTALL,
)
_MEMBER = re.compile(r"/vsi(?:zip|tar)/\{?(.+?\.(?:zip|tar|tar\.gz|tgz))\}?/(.+)", re.IGNORECASE)
_WRAPPED = re.compile(r"vrt://([^?]*).*|\w\w+:(?:.*?\"(.*)\".*|(?:\w+:)?(.*))", re.IGNORECASE)

_allowed: ContextVar[bool | None] = ContextVar("network allowed", default=None)


class NetworkNeededError(InputError):
    """A file keeps some of its pixels on a server, and the user has not agreed to fetch them."""

    def __init__(self, path: Path, address: str) -> None:
        # An address may end in a token that opens the user's account.
        cause = f"{path.name} would reach the network, for {re.sub(r'(?<!/vsicurl)[?].*', '', address)[:200]}."
        if _allowed.get() is None:
            super().__init__(cause, "Make a copy that holds the pixels, as gdal_translate does, and give that.")
        else:
            remedy = "Allow the network if you trust the file, or give a copy that holds the pixels."
            super().__init__(cause, remedy, [Option.ALLOW_NETWORK])


@contextmanager
def network_allowed(is_allowed: bool) -> Iterator[None]:
    """Say whether the rasters that this thread opens meanwhile may fetch from the network, now and when read later."""
    token = _allowed.set(is_allowed)
    try:
        yield
    finally:
        _allowed.reset(token)


def is_network_allowed() -> bool:
    return bool(_allowed.get())


def remote_address(location: str, folder: Path) -> str | None:
    """The first address that GDAL could reach from `location`, through any number of files; None if there is none.

    A relative `location` counts from `folder`, which is that of the file that the user chose.
    """
    home = PureWindowsPath(folder.absolute()).drive.lower()
    waiting = [(location, str(folder))]
    seen: set[str] = set()
    while waiting:
        name, base = waiting.pop()
        address = _ADDRESS.search(name)
        if address:
            return address[0].removeprefix("/vsicurl/")
        drive = PureWindowsPath(name).drive.lower()
        if name != location and drive.startswith("\\\\") and drive != home:
            return name  # another machine's share
        for file in _files_meant(name, base) - seen:
            seen.add(file)
            text = _text_in(file)
            is_virtual = "<VRTDataset" in text
            if file.lower().endswith(_INDEX_SUFFIXES) or (not is_virtual and _SERVICE.search(text)):
                return f"the tiles that {Path(file).name} describes"
            parent = str(Path(file).parent) if not _MEMBER.match(file) else file.rpartition("/")[0]
            waiting += [(html.unescape("".join(parts)).strip(), parent) for parts in _REFERENCE.findall(text)]
            if text and not file.endswith(_SIDECARS[-1]):
                waiting += [(file + ending, parent) for ending in _SIDECARS]
    return None


def _files_meant(name: str, base: str) -> set[str]:
    """A name may count from the file that holds it or from the current folder, and may be wrapped in a prefix."""
    name = name.removeprefix(":::BASE:::")
    wrapped = _WRAPPED.fullmatch(name)
    names = {name, *filter(None, wrapped.groups() if wrapped else ())}
    files = set()
    for candidate in (*names, *(f"{base}/{inner}" for inner in names)):
        try:
            if _MEMBER.match(candidate):
                files.add(candidate)
            elif Path(candidate).is_file():
                # Resolving the folder ends a circle of files that name each other. Sidecars lie beside a link.
                files |= {str(Path(candidate).parent.resolve() / Path(candidate).name), str(Path(candidate).resolve())}
        except (OSError, ValueError):
            continue
    return files


def _text_in(file: str) -> str:
    """All of a virtual raster or a sidecar. Of any other file, what GDAL would look at to tell its format."""
    head = _first_bytes(file, _HEAD_BYTES).partition(b"\0")[0]
    is_wanted_whole = len(head) == _HEAD_BYTES and (b"<VRTDataset" in head or b"<PAMDataset" in head)
    if not is_wanted_whole:
        return head.decode("utf-8", "replace")
    whole = _first_bytes(file, _MOST_TEXT_BYTES + 1)
    if len(whole) > _MOST_TEXT_BYTES:
        raise InputError(f"{file} is over {_MOST_TEXT_BYTES >> 20} MiB of text.", "Cut it to the area that you need.")
    return whole.decode("utf-8", "replace")


def _first_bytes(file: str, count: int) -> bytes:
    member = _MEMBER.match(file)
    try:
        if member:
            return open_archive(Path(member[1])).first_bytes(member[2], count)
        with Path(file).open("rb") as opened:
            return opened.read(count)
    except (OSError, KeyError):
        return b""


def check_local(location: str, path: Path, *, follow: bool = True) -> None:
    """Refuse a `location` in the file `path` that is an address or, with `follow`, leads to one."""
    address = remote_address(location, path.parent) if follow else next(iter(_ADDRESS.findall(location)), None)
    if address:
        raise NetworkNeededError(path, address)
