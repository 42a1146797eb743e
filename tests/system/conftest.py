import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture
def pretend(monkeypatch):
    """Have some of our modules, but no library, believe that they run on another platform."""

    def run_on(platform, *modules):
        for module in modules:
            monkeypatch.setattr(module, "sys", SimpleNamespace(**vars(sys) | {"platform": platform}))

    return run_on


@pytest.fixture
def disk_calls(monkeypatch):
    """Every sync and rename that Python makes from now on, in order, as a verb and a path."""
    calls = []
    opened = {}
    real_open = os.open
    real_replace = Path.replace

    def open_and_note(path, *arguments, **options):
        descriptor = real_open(path, *arguments, **options)
        opened[descriptor] = Path(path)
        return descriptor

    def replace(source, target):
        calls.append(("move to", Path(target)))
        return real_replace(source, target)

    monkeypatch.setattr(os, "open", open_and_note)
    monkeypatch.setattr(os, "fsync", lambda descriptor: calls.append(("sync", opened[descriptor])))
    monkeypatch.setattr(Path, "replace", replace)
    return calls
