"""Reference profiles as TOML files, and the presets of `resources/profiles`."""

import json
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cattrs

from workstation.core.errors import InputError
from workstation.core.labeling.profiles import Feature, Profile, StageCurve
from workstation.formats.assets import asset_folder
from workstation.formats.output import replacing
from workstation.formats.tables.decoding import unicode_text

_HEADING = """\
# A reference profile. Stages are the crop's biostages, from 1 (planting) to 7 (harvest); beyond those, a stage is
# thirty days. Figures are in tasselled-cap counts, one for each stage. Moisture is wetness less half the green number.
# Only the keys before the first table are required.
"""
_LIKE_A_PRESET = "Write it like one of the presets."
_CONVERTER = cattrs.Converter(forbid_extra_keys=True)


def profile_presets() -> dict[str, Path]:
    return {path.stem: path for path in sorted((asset_folder("resources") / "profiles").glob("*.toml"))}


def read_profile(source: str | Path) -> Profile:
    """Read the preset of this name, or else the file."""
    presets = profile_presets()
    path = presets.get(source, Path(source)) if isinstance(source, str) else source
    try:
        return _CONVERTER.structure(tomllib.loads(unicode_text(path.read_bytes())), Profile)
    except OSError as error:
        remedy = f"Give a profile's TOML file, or one of {', '.join(presets)}."
        raise InputError(f"The profile {path} cannot be read: {error.strerror}.", remedy) from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{path} is not a TOML file: {error}.", _LIKE_A_PRESET) from error
    except cattrs.BaseValidationError as errors:
        first: Exception = errors
        while isinstance(first, ExceptionGroup):
            first = first.exceptions[0]
        if isinstance(first, InputError):
            raise InputError(f"{path}: {first.cause}", first.remedy) from errors
        problem = cattrs.transform_error(errors)[0].replace("@ $.", "at ").removesuffix(" @ $")
        raise InputError(f"{path} is not a profile: {problem}.", _LIKE_A_PRESET) from errors


def write_profile(path: Path, profile: Profile) -> None:
    with replacing(path) as scratch:
        scratch.write_text("\n".join(_lines(profile)) + "\n", encoding="utf-8")


def _lines(profile: Profile) -> Iterator[str]:
    """TOML with each row of figures on one line, where the usual writers give every figure a line of its own."""
    yield _HEADING
    yield from _keys(profile, "crop", "title", "source", "stages", "mean", "deviation", "eigenvector")
    if profile.curves:
        yield "\n[curves]"
        yield from _curves(profile.curves)
    for rival in profile.rivals:
        yield "\n[[rivals]]"
        yield from _keys(rival, "name", "share")
        yield from (f"curves.{line}" for line in _curves(rival.curves))


def _curves(curves: dict[Feature, StageCurve]) -> Iterator[str]:
    for feature, curve in curves.items():
        yield from (f"{feature}.{line}" for line in _keys(curve, "stages", "mean", "deviation"))


def _keys(owner: object, *names: str) -> Iterator[str]:
    return (f"{name} = {_literal(getattr(owner, name))}" for name in names)


def _literal(value: Any) -> str:
    if isinstance(value, str):
        # A JSON string is a TOML string, but for the delete character.
        return json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(_literal, value))}]"
    return repr(float(value)).removesuffix(".0")
