"""The coefficients of the networks that find fields, in `resources/field_model.json`."""

import json
from dataclasses import asdict
from functools import cache
from pathlib import Path

import numpy as np

from workstation.core.geometry.network import FieldModel, Network
from workstation.formats.assets import asset_folder

SHIPPED = asset_folder("resources") / "field_model.json"


@cache
def shipped_field_model() -> FieldModel:
    return read_field_model(SHIPPED)


def read_field_model(path: Path) -> FieldModel:
    tables = json.loads(path.read_text(encoding="utf-8"))
    networks = {
        name: Network(**{key: np.array(values, np.float32) for key, values in tables[name].items()})
        for name in ("edge", "border", "fit")
    }
    return FieldModel(**networks)


def write_field_model(path: Path, model: FieldModel, source: str) -> None:
    """Write a `model`, with a sentence that names the `source` of its examples."""
    tables = {
        name: {key: np.round(np.asarray(values, float), 5).tolist() for key, values in network.items()}
        for name, network in asdict(model).items()
    }
    text = json.dumps({"source": source, **tables}).replace("], ", "],\n")
    path.write_text(text + "\n", encoding="utf-8")
