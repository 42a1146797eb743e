"""Finding the manual, icons and resources that ship with the workstation."""

import tomllib
from pathlib import Path
from typing import Any, Literal

_PACKAGE = Path(__file__).resolve().parents[1]


def asset_folder(name: Literal["docs", "icons", "resources"]) -> Path:
    """The folder inside an installed package, or else beside the package in a checkout."""
    packed = _PACKAGE / "assets" / name
    return packed if packed.is_dir() else _PACKAGE.parent / name


def shipped_toml(name: str) -> dict[str, Any]:
    """The tables of a TOML file in `resources`."""
    return tomllib.loads((asset_folder("resources") / name).read_text(encoding="utf-8"))
