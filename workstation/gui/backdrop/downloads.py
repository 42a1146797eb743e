"""Asking a tile service. No thread waits for it, so a slow one holds up neither the views nor closing the window."""

from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass
from functools import cached_property, partial
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from PyQt6.QtCore import QObject, QStandardPaths, QUrl

from workstation.core.errors import InputError
from workstation.formats.backdrops.services import host_of

if TYPE_CHECKING:
    from PyQt6.QtNetwork import QNetworkAccessManager, QNetworkReply

PATIENCE_MILLISECONDS = 20_000
_MOST_BYTES = 32 << 20
_NO_SUCH_TILE = (204, 400, 404)


@dataclass(frozen=True)
class Answer:
    """`problem` is a plain sentence, and empty if all went well. `is_absent` says that there is nothing there."""

    content: bytes = b""
    problem: str = ""
    is_absent: bool = False
    may_be_kept: bool = True


def cache_folder() -> Path:
    """The user's own, outside any project."""
    return Path(
        QStandardPaths.writableLocation(QStandardPaths.StandardLocation.GenericCacheLocation), "crop-workstation"
    )


def require_network_library() -> None:
    """On Linux, Qt's needs a system library that the rest of the window does without."""
    try:
        import_module("PyQt6.QtNetwork")
    except ImportError as error:
        remedy = "On Debian or Ubuntu, install the package libgssapi-krb5-2."
        raise InputError(f"Qt's network library cannot be loaded: {error}.", remedy) from error


class Downloads(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.under_way: dict[Hashable, QNetworkReply] = {}

    @cached_property
    def _manager(self) -> "QNetworkAccessManager":
        from PyQt6.QtNetwork import QNetworkAccessManager

        return QNetworkAccessManager(self)

    def start(self, key: Hashable, address: str, done: Callable[[Answer], object]) -> None:
        from PyQt6.QtNetwork import QNetworkRequest

        request = QNetworkRequest(QUrl(address))
        request.setTransferTimeout(PATIENCE_MILLISECONDS)
        request.setHeader(
            QNetworkRequest.KnownHeaders.UserAgentHeader, f"crop-workstation/{version('crop-workstation')}"
        )
        reply = self._manager.get(request)
        assert reply is not None
        self.under_way[key] = reply
        reply.downloadProgress.connect(partial(_limit, reply))
        reply.finished.connect(partial(self._finish, key, reply, host_of(address), done))

    def keep_only(self, keys: Container[Hashable] = ()) -> None:
        """Give up the other requests, whose answers then never land."""
        for key in [key for key in self.under_way if key not in keys]:
            self.under_way.pop(key).abort()

    def _finish(self, key: Hashable, reply: "QNetworkReply", host: str, done: Callable[[Answer], object]) -> None:
        reply.deleteLater()
        if self.under_way.get(key) is reply:
            del self.under_way[key]
            done(_answer(reply, host))


def _limit(reply: "QNetworkReply", received: int, _: int) -> None:
    if received > _MOST_BYTES:
        reply.abort()


def _answer(reply: "QNetworkReply", host: str) -> Answer:
    """Qt's own words for an error quote the address, and with it the key."""
    from PyQt6.QtNetwork import QNetworkReply, QNetworkRequest

    status = reply.attribute(QNetworkRequest.Attribute.HttpStatusCodeAttribute) or 0
    if status in _NO_SUCH_TILE:
        return Answer(problem=f"{host} has nothing at this address. Check the address.", is_absent=True)
    if reply.error() == QNetworkReply.NetworkError.NoError:
        return Answer(reply.readAll().data(), may_be_kept=b"no-store" not in reply.rawHeader(b"Cache-Control").data())
    if status in (401, 403):
        return Answer(problem=f"{host} refused the request. Check the key in the address.")
    if status == 429:
        return Answer(problem=f"{host} has had too many requests. Wait a little.")
    if status >= 400:
        return Answer(problem=f"{host} answered with error {status}.")
    if reply.error() == QNetworkReply.NetworkError.SslHandshakeFailedError:
        return Answer(problem=f"No secure connection to {host} could be made.")
    return Answer(problem=f"{host} cannot be reached, or does not finish its answer. Check the network.")
