"""The Crop Analyst Workstation: from a season of satellite images to a crop area estimate with an honest interval.

The public names are those of `workstation.api`. They load on first use, so that the window need not wait for them.
Every function works on one snapshot of the project, whatever other threads and programs do to it meanwhile.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from workstation.api import *  # noqa: F403
else:

    def __getattr__(name: str) -> Any:
        if name == "__all__" or not name.startswith("_"):
            api = import_module("workstation.api")
            if name == "__all__" or name in api.__all__:
                return globals().setdefault(name, api.offered(name))
        raise AttributeError(f"module 'workstation' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return list(__getattr__("__all__"))
