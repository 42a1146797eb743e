"""What a provider's product says of itself."""

import datetime
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class ProductBand:
    """`location` is what GDAL opens. Reflectance is `scale` times the stored value, plus `offset`."""

    role: str
    location: str
    scale: float
    offset: float
    fill: float


@dataclass(frozen=True)
class ProductMask:
    """`kind` is one that `formats.rasters.masks` can decode."""

    kind: str
    location: str


@dataclass(frozen=True)
class Product:
    """`path` is its metadata file, or the archive that holds it. The bands' scales already allow for the sun."""

    path: Path
    name: str
    sensor: str
    date: datetime.date
    bands: tuple[ProductBand, ...]
    mask: ProductMask | None
    sun_elevation: float | None
    at_surface: bool
