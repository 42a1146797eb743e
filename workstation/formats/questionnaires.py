"""Questionnaires as TOML files."""

import tomllib
from functools import lru_cache
from pathlib import Path

import cattrs
from cattrs.errors import BaseValidationError

from workstation.core.errors import InputError
from workstation.core.labeling.checking import check_questionnaire
from workstation.core.labeling.machine import RULES
from workstation.core.labeling.questionnaire import Questionnaire
from workstation.formats.assets import asset_folder
from workstation.formats.tables.decoding import unicode_text

DEFAULT_QUESTIONNAIRE = "list-revised"
_MOST_BYTES = 1 << 20


def _text_sequence(value: object, _: object) -> tuple[str, ...]:
    """People write `when = "yes"` for a list of one, and numbers for ids."""
    return tuple(map(str, value)) if isinstance(value, list) else (str(value),)


_converter = cattrs.Converter(forbid_extra_keys=True)
_converter.register_structure_hook_func(lambda kind: kind == tuple[str, ...], _text_sequence)


def questionnaire_presets() -> dict[str, Path]:
    paths = sorted((asset_folder("resources") / "questionnaires").glob("*.toml"), reverse=True)
    return {path.stem: path for path in paths}


def questionnaire_text(path: Path) -> str:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"{path.name} is too large for a questionnaire.", "Choose a .toml file under 1 MB.")
        return unicode_text(path.read_bytes())
    except OSError as error:
        presets = ", ".join(questionnaire_presets())
        raise InputError(f"{path} cannot be read: {error.strerror}.", f"Give a file, or one of {presets}.") from error
    except UnicodeDecodeError as error:
        raise InputError(f"{path.name} is not Unicode text.", "Save it as UTF-8.") from error


@lru_cache(8)
def parse_questionnaire(text: str, name: str) -> Questionnaire:
    """Read and check a questionnaire. `name` is for the messages."""
    try:
        questionnaire = _converter.structure(tomllib.loads(text), Questionnaire)
        check_questionnaire(questionnaire, RULES)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{name} is not valid TOML: {error}.", "Correct that line.") from error
    except BaseValidationError as error:
        faults = "; ".join(cattrs.transform_error(error)[:3]).replace("@ $.", "at ").replace("@ $", "at the top")
        raise InputError(f"{name} is not a questionnaire: {faults}.", "Compare it with one that is shipped.") from error
    except InputError as error:
        raise InputError(f"{name}: {error.cause}", error.remedy) from error
    return questionnaire
