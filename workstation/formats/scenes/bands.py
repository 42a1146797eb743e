"""Deciding the sensor, and which layer is which band."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.imagery.image import INDEXES, SPECTRAL_ROLES
from workstation.core.imagery.spectra import has_blue_for_red, shape_misfit
from workstation.core.options import Option
from workstation.formats.scenes.bundles import Bundle
from workstation.formats.scenes.decisions import MARGIN, Doubt, Hints, Reading, likely
from workstation.formats.scenes.labels import SKIPPED, Label, label_in
from workstation.formats.scenes.layouts import is_photograph
from workstation.formats.scenes.providers import packings
from workstation.formats.scenes.scene import is_fill
from workstation.formats.sensors import GENERIC, sensors

_RARE = 3.0
_USUAL_MISFIT = 0.12
_MISFIT_PER_COST = 0.05
_MOST_SCENES_WEIGHED = 12
_MOST_OFFERED = 3
_FEWEST_REPEATED_BANDS = 4

Roles = tuple[str, ...]


@dataclass(frozen=True)
class Banding:
    """The `roles` of one scene's layers; none if they cannot be told. `sensors` all fit, and the first fits best."""

    sensors: tuple[str, ...]
    roles: Roles
    reason: str
    doubt: Doubt | None = None


def decide_bands(series: Sequence[Bundle], hints: Hints) -> Banding:
    """The bands of bundles that are named alike, from their names and all their values."""
    bundle = series[0]
    if hints.bands:
        return _as_stated(series, hints)
    named = _named_sensor(bundle, hints)
    if not (named or any(bundle.labels)) and is_photograph(bundle.first.raster):
        return Banding((GENERIC,), ("red", "green", "blue", SKIPPED)[: len(bundle.labels)], "the file's own colours")
    priors: dict[Roles, dict[str, float]] = {}
    for sensor, roles, cost in _candidates(bundle, named, hints):
        costs = priors.setdefault(roles, {})
        costs[sensor] = min(costs.get(sensor, np.inf), cost + (0 if named else _against_sensor(bundle, sensor)))
    if not priors:
        return Banding((named or GENERIC,), (), "")
    is_labelled = any(bundle.labels)
    basis = "the bands' names" if is_labelled else "the usual order of so many layers"
    provider = bundle.origin.stating(lambda provider: provider.layouts or provider.sensor)
    if len(priors) == 1 and (is_labelled or hints.sensor or provider):
        ((roles, costs),) = priors.items()
        return Banding(tuple(likely(costs)), roles, basis)
    totals = {roles: min(costs.values()) + _against_values(series, roles) for roles, costs in priors.items()}
    ranked = sorted(totals, key=totals.__getitem__)
    left = likely(totals)
    if not is_labelled and totals[ranked[0]] >= _RARE:
        # An unusual order, or one that fits badly, is offered and never taken unasked.
        left = ranked[: max(len(left), 2)]
        if not hints.sensor and (len(left) == 1 or totals[ranked[0]] > _RARE + 2 * MARGIN):
            return Banding((named or GENERIC,), (), "")
    readings = _by_name({roles: likely(priors[roles])[0] for roles in left[:_MOST_OFFERED]})
    chosen = next((readings[name] for name in hints.readings if name in readings), None)
    roles = chosen or left[0]
    banding = Banding(tuple(likely(priors[roles])), roles, f"{basis}, and the shape of the spectra")
    if len(left) == 1:
        return banding
    if chosen:
        return replace(banding, reason="your choice")
    offered = {name: Reading(", ".join(roles), roles) for name, roles in readings.items()}
    return replace(banding, reason="in doubt", doubt=Doubt(offered, Option.BANDS))


def stated_role(name: str, sensor: str | None) -> str:
    """The role meant by a band name that the user typed. A name of no known role is kept as it is."""
    label = label_in(name)
    plain = name.strip().lower()
    if label.number and sensor and not label.role:
        return sensors()[sensor].bands.get(label.number, SKIPPED)
    return SKIPPED if plain in ("", "_", "skip") else label.role or label.mask.lower() or plain


def _named_sensor(bundle: Bundle, hints: Hints) -> str | None:
    """A name that the bands' numbers contradict is a coincidence."""
    if hints.sensor or not bundle.origin.sensor:
        return hints.sensor
    sensor = bundle.origin.sensor[0]
    return sensor if not any(bundle.labels) or any(_candidates(bundle, sensor, hints)) else None


def _as_stated(series: Sequence[Bundle], hints: Hints) -> Banding:
    """Stated bands name the layers in order. Among files that name their own bands, they choose which to take."""
    bundle = series[0]
    unstated = replace(hints, bands=())
    stated = [label_in(name) for name in hints.bands]
    own = decide_bands(series, unstated) if any(bundle.labels) else None
    sensor = _named_sensor(bundle, unstated) or (own.sensors[0] if own and not own.doubt else None)
    if sensor is None and any(label.number for label in stated):
        # Stated numbers are weighed as if the layers bore them.
        rows = bundle.rows_of(len(stated)) if len(bundle.labels) % len(stated) == 0 else []
        if rows:
            return replace(decide_bands([bundle.relabelled(rows, stated)], unstated), reason="your band numbers")
    roles = tuple(stated_role(name, sensor) for name in hints.bands)
    roles = roles if "nir2" in hints.bands else _with_near_infrared(roles)
    found: tuple[str, ...] = (sensor,) if sensor else (GENERIC,)
    if own and not own.doubt:
        found = own.sensors
        own_roles = _roles(bundle.labels, sensors()[found[0]].bands, keep_indexes=True) if own.roles else ()
        is_apart = len(bundle.rasters) > 1 and SKIPPED not in roles
        if set(roles) <= set(own_roles) and (is_apart or len(bundle.labels) % len(roles)):
            kept = [
                role if role in roles or label.mask else SKIPPED
                for role, label in zip(own_roles, bundle.labels, strict=True)
            ]
            return Banding(found, tuple(kept), "your choice among the bands' names")
    return Banding(found, roles, "as you stated")


def _candidates(bundle: Bundle, named: str | None, hints: Hints) -> Iterator[tuple[str, Roles, float]]:
    """Each sensor and roles that the names allow, with what speaks against them before any value is seen."""
    labels = bundle.labels
    provider = bundle.origin.stating(lambda provider: provider.layouts)
    for layout in provider.layouts if provider else ():
        if len(layout.split()) == len(labels):
            sensor = named or GENERIC
            yield sensor, _roles([label_in(name) for name in layout.split()], sensors()["msi"].bands), 0
            return
    numbers = [label.number for label in labels if label.number and not label.role]
    if any(labels) and not numbers:
        numbered = {label.number for label in labels}
        guessed = "msi" if {"B8A", "B12"} & numbered else bundle.origin.folder_sensor
        yield named or guessed or GENERIC, _roles(labels, {}), 0
        return
    # Numbers that run from 1 may only count the layers.
    is_counted = numbers == [f"B{place + 1}" for place in range(len(labels))]
    for name in [named] if named else sorted(sensors(), key=lambda name: (name != GENERIC, name == "hls")):
        if numbers:
            yield from _by_number(bundle, name, is_stated=name == hints.sensor)
        if is_counted or not numbers:
            yield from _by_layout(bundle, name, hints, 1.0 if is_counted else 0.0)


def _by_number(bundle: Bundle, name: str, *, is_stated: bool) -> Iterator[tuple[str, Roles, float]]:
    provider = bundle.origin.stating(lambda provider: provider.numbering)
    numberings = [name, *sensors()[name].other_numberings]
    if provider and provider.numbering in numberings:
        numberings = [provider.numbering]
    numbers = {label.number for label in bundle.labels if label.number}
    fitting = [own for own in numberings if numbers <= {*sensors()[own].bands, *sensors()[own].unused.split()}]
    for numbering in fitting or (numberings[:1] if is_stated and numbers & set(sensors()[name].bands) else []):
        roles = _roles(bundle.labels, sensors()[numbering].bands)
        if numbering != name:
            roles = tuple(role if role != "coastal" else SKIPPED for role in roles)
        # People take red and near infrared first, and seldom a band that is of no use or that they already have.
        has_needless = any(label.number and role == SKIPPED for label, role in zip(bundle.labels, roles, strict=True))
        yield name, roles, (0 if {"red", "nir"} <= set(roles) else 1.5) + MARGIN * has_needless


def _by_layout(bundle: Bundle, name: str, hints: Hints, cost: float) -> Iterator[tuple[str, Roles, float]]:
    sensor = sensors()[name]
    count = len(bundle.labels)
    dates = len(hints.dates or bundle.dates[0])
    is_dated = len(bundle.rows) > 1 or bundle.first.date is not None
    is_one_product = dates == 1 and bundle.origin.stating(lambda provider: provider.sensor)
    for layout in (*sensor.layouts, *sensor.rare_layouts):
        labels = [label_in(band) for band in layout.split()]
        scenes, rest = divmod(count, len(labels))
        if rest or (scenes > 1 and cost):
            continue
        if not is_dated and (dates > 1 or hints.dates) and count % dates == 0 and scenes != dates:
            continue
        is_unexplained = scenes > 1 and (is_dated or scenes != dates)
        if is_unexplained and (is_one_product or len(labels) < _FEWEST_REPEATED_BANDS):
            continue
        # The one date in a stack's name may be only its first.
        against = (_RARE if layout in sensor.rare_layouts else 0) + (MARGIN if is_unexplained and dates else 0)
        yield name, _roles(labels, sensor.bands), cost + against


def _roles(labels: Sequence[Label], numbering: dict[str, str], *, keep_indexes: bool = False) -> Roles:
    words = [label.role for label in labels]
    # "B5 red edge" and "B6 red edge" are told apart by their numbers.
    roles = [
        label.role
        if label.role and not (words.count(label.role) > 1 and label.number)
        else label.mask.lower() or (numbering or sensors()["msi"].bands).get(label.number, SKIPPED)
        for label in labels
    ]
    if "swir3" in roles:
        # Digital Earth Australia counts Sentinel-2's cirrus band as the first short-wave infrared.
        roles = [{"swir1": SKIPPED, "swir2": "swir1", "swir3": "swir2"}.get(role, role) for role in roles]
    roles = list(_with_near_infrared(roles))
    needless = INDEXES if {"red", "nir"} <= set(roles) and not keep_indexes else ()
    return tuple(SKIPPED if role in (*roles[:place], *needless) else role for place, role in enumerate(roles))


def _with_near_infrared(roles: Sequence[str]) -> Roles:
    """The narrow near infrared stands in where the broad one is missing."""
    return tuple("nir" if role == "nir2" and "nir" not in roles else role for role in roles)


def _against_sensor(bundle: Bundle, name: str) -> float:
    sensor = sensors()[name]
    metres = bundle.grid.metres_per_pixel
    is_other_size = metres is not None and not 0.7 * sensor.metres[0] <= max(metres) <= 1.4 * sensor.metres[-1]
    in_folder = bundle.origin.folder_sensor
    return sensor.rarity + is_other_size + (1.5 if in_folder not in (None, name) else 0)


def _against_values(series: Sequence[Bundle], roles: Roles) -> float:
    places = [place for place, role in enumerate(roles) if role in SPECTRAL_ROLES]
    names = [roles[place] for place in places]
    rows = [(bundle, row) for bundle in series for row in bundle.rows_of(len(roles))]
    if not places:
        return 0.0
    weighed = rows[:: -(-len(rows) // _MOST_SCENES_WEIGHED)]
    samples = [bundle.sample([row[place] for place in places]) for bundle, row in weighed]
    samples = [sample[:, ~is_fill(sample)] for sample in samples]
    misfit = shape_misfit(names, np.hstack([_without_large_offset(sample) for sample in samples]))
    is_exchanged = np.mean([has_blue_for_red(names, sample) for sample in samples]) > 0.5
    return max(misfit - _USUAL_MISFIT, 0) / _MISFIT_PER_COST + (_RARE if is_exchanged else 0)


def _without_large_offset(values: Floats) -> Floats:
    """Landsat's offset is so large that under it every order of the bands would look like thin cloud."""
    landsat = packings()["landsat"]
    black = -landsat.offset / landsat.scale
    return values - black if values.size and np.percentile(values, 10) > 0.9 * black else values


def _by_name(sensor_of: dict[Roles, str]) -> dict[str, Roles]:
    """A reading is called after its sensor, and numbered if that has several."""
    named: dict[str, Roles] = {}
    for roles, sensor in sensor_of.items():
        named[f"{sensor}-{len(named) + 1}" if sensor in named else sensor] = roles
    return named
