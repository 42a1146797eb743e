"""Reference profiles as TOML files."""

import tomllib
from pathlib import Path

import cattrs
import tomli_w

from workstation.core.labeling.profiles import Profile
from workstation.formats.assets import asset_folder
from workstation.formats.output import replacing


def profile_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((asset_folder("resources") / "profiles").glob("*.toml"))}


def read_profile(source: str | Path) -> Profile:
    path = profile_presets().get(str(source), Path(source))
    return cattrs.structure(tomllib.loads(path.read_text(encoding="utf-8")), Profile)


def write_profile(path: Path, profile: Profile) -> None:
    with replacing(path) as scratch:
        scratch.write_text(tomli_w.dumps(cattrs.unstructure(profile)), encoding="utf-8")
