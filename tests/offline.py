"""Keeps every test, and every program that a test starts, away from all hosts but this one."""

import ipaddress
import os
import socket
import sys
from contextlib import contextmanager
from unittest import mock

from tests.catalogue_server import write_sources


class OutsideHostError(BaseException):
    """Not an Exception, so that no retry can swallow it."""


def is_this_machine(host):
    host = host.decode() if isinstance(host, bytes) else host
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host in (None, "", "localhost", socket.gethostname())
    return address.is_loopback or address.is_unspecified


def refuse_outside_hosts(event, arguments):
    """An audit hook. Python looks a host up before it connects, even one that is given by its number."""
    if event == "socket.getaddrinfo" and not is_this_machine(arguments[0]):
        raise OutsideHostError(f"A test tried to reach {arguments[0]}.")


@contextmanager
def offline(folder):
    """The known catalogues, and the proxy through which GDAL and other programs reach https, are a closed port."""
    sys.addaudithook(refuse_outside_hosts)
    with socket.socket() as closed, mock.patch.dict(os.environ):
        closed.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{closed.getsockname()[1]}"
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            del os.environ[name]
        os.environ["https_proxy"] = url
        os.environ["WORKSTATION_CATALOGUES"] = str(write_sources(folder / "catalogues.toml", url))
        yield
