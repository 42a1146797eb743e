"""How large a file of polygons or points may be."""

from dataclasses import dataclass
from pathlib import Path

import shapely

from workstation.core.errors import InputError

MAX_MEGABYTES = 1024  # of a file with its sidecars, and of an archive once unpacked
MAX_FEATURES = 1_000_000
MAX_VERTICES = 30_000_000
MAX_VALUES = 100_000_000  # features times columns
MAX_LAYERS = 500


def check_size(path: Path, size: int) -> None:
    _check(path, size / 2**20, MAX_MEGABYTES, "MB")


def check_layers(path: Path, count: int) -> None:
    _check(path, count, MAX_LAYERS, "layers")


def check_table(path: Path, features: int, columns: int = 0) -> None:
    _check(path, features, MAX_FEATURES, "features")
    _check(path, features * columns, MAX_VALUES, "attribute values")


@dataclass
class Tally:
    """Counts features as they are read, so as to stop at the first one past a limit."""

    path: Path
    features: int = 0
    vertices: int = 0

    def add(self, geometry: shapely.Geometry | None) -> None:
        self.features += 1
        self.vertices += int(shapely.get_num_coordinates(geometry))
        check_table(self.path, self.features)
        _check(self.path, self.vertices, MAX_VERTICES, "vertices")


def _check(path: Path, amount: float, limit: int, unit: str) -> None:
    if amount > limit:
        raise InputError(
            f"{path} holds more than {limit:,} {unit}, the limit for a file of polygons or points.",
            "Export only the area and the columns you need, in QGIS for example.",
        )
