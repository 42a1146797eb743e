"""Requests that outlast a busy server, a cut connection and an expired token.

GDAL's own HTTP client ignores Retry-After, cannot renew a token or be cancelled, and puts addresses in its errors. So
every byte comes through here, and GDAL only decodes.
"""

import datetime
import json
import random
import re
import threading
import time
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from http import HTTPStatus
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from workstation.core.errors import InputError
from workstation.core.progress import CancelledError
from workstation.formats.addresses import is_web_address
from workstation.formats.catalogues.sources import Catalogue, Patience

if TYPE_CHECKING:
    import requests

_PASSING_FAULTS = (408, 429, 500, 502, 503, 504)
_REFUSALS = (401, 403)
_MOST_REPLY_BYTES = 128 << 20
_SLOWEST_BYTES_A_SECOND = 1000
_RENEW_EARLY_SECONDS = 60
_ATTEMPTS_WITHOUT_NETWORK = 2
_TRY_LATER = "Try again later."


class FetchError(InputError):
    """A server did not give what was asked for. `status` is its HTTP status, if it sent one."""

    status = 0


class UnavailableError(FetchError):
    """A server could not be reached, or was busy. The same request may succeed later."""


@dataclass(frozen=True)
class Reply:
    """`body` starts at byte `start` of a file of `size` bytes."""

    body: bytes
    start: int
    size: int


@dataclass(frozen=True)
class _Token:
    text: str
    renew_at: float


class Connection:
    """The requests of one piece of work with one catalogue. Threads may share it."""

    def __init__(self, catalogue: Catalogue, patience: Patience) -> None:
        import requests.adapters

        self.catalogue = catalogue
        self.patience = patience
        self._session = requests.Session()
        for scheme in ("http://", "https://"):
            self._session.mount(scheme, requests.adapters.HTTPAdapter(pool_maxsize=patience.connections))
        self._closed = threading.Event()
        self._has_had_a_reply = False
        self._quiet_until: dict[str, float] = {}
        self._tokens: dict[str, _Token] = {}
        self._token_errors: dict[str, FetchError] = {}
        self._token_lock = threading.Lock()

    def close(self) -> None:
        """Requests that are waiting or under way end with `CancelledError`."""
        self._closed.set()
        self._session.close()

    def json(self, address: str, method: str = "GET", **content: Any) -> dict[str, Any]:
        """The JSON object at `address`. `content` holds the `json`, `params` or `headers` to send."""
        reply = self._request(method, address, content)
        try:
            found = json.loads(reply.body)
        except (ValueError, RecursionError):
            found = None
        if not isinstance(found, dict):
            remedy = "Check the catalogue's address, and whether your network wants you to sign in first."
            raise FetchError(f"{_host(address)} did not answer as a STAC catalogue does.", remedy)
        return found

    def read(self, address: str, start: int, stop: int) -> Reply:
        """Those bytes of a file, as far as it has them. A server that knows no ranges gives the whole file."""
        headers = {"Range": f"bytes={start}-{stop - 1}", "Accept-Encoding": "identity"}
        return self._request("GET", address, {"headers": headers}, (start, stop))

    def _request(
        self, method: str, address: str, content: dict[str, Any], span: tuple[int, int] | None = None
    ) -> Reply:
        if not is_web_address(address):
            raise _not_on_the_web(address)
        host = _host(address)
        attempt = 0
        refused: list[str] = []
        while True:
            while (wait := self._quiet_until.get(host, 0) - time.monotonic()) > 0:
                self._sleep(wait)
            token = self._token_for(address, refused) if span else ""
            self._sleep(0)
            signed = f"{address}{'&' if '?' in address else '?'}{token}" if token else address
            try:
                return self._attempt(method, signed, content, span)
            except UnavailableError:
                attempt += 1
                most = self.patience.attempts if self._has_had_a_reply else _ATTEMPTS_WITHOUT_NETWORK
                if attempt >= most:
                    raise
                wait = self.patience.first_wait * 2 ** (attempt - 1) * random.uniform(1, 1.25)
                self._sleep(min(wait, self.patience.longest_wait))
            except FetchError as error:
                if not token or error.status not in _REFUSALS or len(refused) >= 2:
                    raise
                refused.append(token)

    def _attempt(self, method: str, address: str, content: dict[str, Any], span: tuple[int, int] | None) -> Reply:
        import requests

        host = _host(address)
        try:
            with self._session.request(method, address, stream=True, timeout=self.patience.timeout, **content) as reply:
                self._has_had_a_reply = True
                self._check_status(reply, host)
                body = self._body(reply, host)
        except (requests.RequestException, ValueError) as error:
            # The library's error holds the address with its token, so it must not reach a log.
            raise _explained(error, host) from None
        if not span or reply.status_code != HTTPStatus.PARTIAL_CONTENT:
            return Reply(body, 0, len(body))
        stated = re.fullmatch(r"bytes (\d+)-\d+/(\d+)", reply.headers.get("Content-Range", ""))
        if not stated or int(stated[1]) != span[0] or len(body) != min(span[1], int(stated[2])) - span[0]:
            raise UnavailableError(f"The replies of {host} were cut short.", _TRY_LATER)
        return Reply(body, span[0], int(stated[2]))

    def _check_status(self, reply: "requests.Response", host: str) -> None:
        status = reply.status_code
        if status in (HTTPStatus.OK, HTTPStatus.PARTIAL_CONTENT):
            return
        if status in _PASSING_FAULTS:
            wait = _seconds_asked(reply.headers.get("Retry-After", ""))
            self._quiet_until[host] = max(self._quiet_until.get(host, 0), time.monotonic() + wait)
            error: FetchError = UnavailableError(f"{host} is busy or out of order (HTTP {status}).", _TRY_LATER)
        elif status in _REFUSALS:
            remedy = "It may need an account, which the workstation cannot use yet. Choose another catalogue."
            error = FetchError(f"{host} refused the request (HTTP {status}).", remedy)
        elif status == HTTPStatus.PROXY_AUTHENTICATION_REQUIRED:
            error = _proxy_error(host)
        elif status in (HTTPStatus.NOT_FOUND, HTTPStatus.GONE):
            error = FetchError(f"A link to {host} is dead (HTTP {status}).", "Check the catalogue, or choose another.")
        else:
            error = FetchError(f"{host} rejected the request (HTTP {status}).", "Check the catalogue and collection.")
        error.status = status
        raise error

    def _body(self, reply: "requests.Response", host: str) -> bytes:
        started = time.monotonic()
        chunks = []
        size = 0
        for chunk in reply.iter_content(1 << 18):
            self._sleep(0)
            chunks.append(chunk)
            size += len(chunk)
            if size > _MOST_REPLY_BYTES:
                raise FetchError(f"{host} sends far more than was asked for.", "Choose another catalogue.")
            if time.monotonic() - started > self.patience.timeout + size / _SLOWEST_BYTES_A_SECOND:
                raise UnavailableError(f"{host} answers too slowly.", _TRY_LATER)
        return b"".join(chunks)

    def _token_for(self, address: str, refused: list[str]) -> str:
        match = re.match(self.catalogue.signed, address) if self.catalogue.signed else None
        if not match:
            return ""
        source = self.catalogue.tokens.format(**match.groupdict())
        with self._token_lock:
            token = self._tokens.get(source)
            if not token or token.text in refused or time.time() > token.renew_at:
                token = self._tokens[source] = self._new_token(source)
        return token.text

    def _new_token(self, source: str) -> _Token:
        """The threads wait in line here, so they share one failure instead of each retrying in its turn."""
        if source not in self._token_errors:
            try:
                return _token_in(self.json(source), source)
            except FetchError as error:
                self._token_errors[source] = error
        raise self._token_errors[source]

    def _sleep(self, seconds: float) -> None:
        if seconds > self.patience.longest_wait:
            cause = f"{self.catalogue.title} is busy, and asks for a wait of {seconds / 60:.0f} minutes."
            raise UnavailableError(cause, "Try again after that.")
        if self._closed.wait(seconds):
            raise CancelledError


def _token_in(reply: dict[str, Any], source: str) -> _Token:
    if not reply.get("token"):
        raise FetchError(f"{_host(source)} gave no token for its files.", _TRY_LATER)
    try:
        expiry = datetime.datetime.fromisoformat(reply["msft:expiry"]).timestamp()
    except (KeyError, TypeError, ValueError):
        expiry = 0
    # Where this computer's clock is ahead, the token is used until the server refuses it.
    is_believable = expiry > time.time()
    early = min(_RENEW_EARLY_SECONDS, (expiry - time.time()) / 2)
    return _Token(str(reply["token"]), expiry - early if is_believable else float("inf"))


def _seconds_asked(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    if re.fullmatch(r"\d+(\.\d+)?", retry_after.strip()):
        return float(retry_after)
    try:
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    except ValueError:
        return 0


def _host(address: str) -> str:
    return urlsplit(address).netloc.rpartition("@")[2]


def _not_on_the_web(address: str) -> FetchError:
    if address.startswith(("s3://", "gs://", "az://", "abfs://")):
        cause = "The catalogue keeps these files in cloud storage that needs an account."
        return FetchError(cause, "Choose a catalogue that serves them openly.")
    return FetchError("The catalogue points to a file that is not on the web.", "Choose another catalogue.")


def _proxy_error(host: str) -> FetchError:
    remedy = "Check the proxy's address and password in your system's settings, or in the variable HTTPS_PROXY."
    return UnavailableError(f"The proxy did not let the request to {host} through.", remedy)


def _explained(error: Exception, host: str) -> FetchError:
    from requests import exceptions

    if isinstance(error, exceptions.ProxyError | exceptions.InvalidProxyURL):
        return _proxy_error(host)
    if isinstance(error, exceptions.SSLError):
        remedy = "If a proxy inspects your traffic, name its certificate's file in the variable REQUESTS_CA_BUNDLE."
        return UnavailableError(f"No secure connection to {host} could be made.", remedy)
    if isinstance(error, exceptions.TooManyRedirects | ValueError):
        return FetchError(f"{host} points to something that is not a file on the web.", "Choose another catalogue.")
    if isinstance(error, exceptions.ReadTimeout) or "Read timed out" in str(error):
        return UnavailableError(f"{host} did not answer in time.", _TRY_LATER)
    if isinstance(error, exceptions.ConnectionError) and "Connection aborted" not in str(error):
        remedy = "Check that this computer is online. Behind a proxy, name it in the variable HTTPS_PROXY."
        return UnavailableError(f"{host} cannot be reached.", remedy)
    return UnavailableError(f"The replies of {host} were cut short.", _TRY_LATER)
