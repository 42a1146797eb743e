"""Deciding what turns each scene's values into reflectance."""

import datetime
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.imagery import COUNT
from workstation.core.imagery.image import INDEXES
from workstation.core.imagery.spectra import level_misfit
from workstation.formats.scenes.decisions import Hints, likely
from workstation.formats.scenes.providers import Origin, Packing, packings

OWN = "file"
"""The name of the packing that the file itself declares."""
_FIRST_SENTINEL_2 = datetime.date(2015, 6, 23)
_FIRST_WITH_OFFSET = datetime.date(2022, 1, 25)
_WEIGHT_OF_OWN = 4.0
_WEIGHT_OF_OTHER_DATES = 6.0
_WEIGHT_OF_NO_SIGN = 4.5
_HOPELESS = 12.0


@dataclass(frozen=True)
class Evidence:
    """All that bears on one scene's packing. `values` (bands, pixels) are stored ones, without fill."""

    origin: Origin
    date: datetime.date
    sensors: tuple[str, ...]
    roles: Sequence[str]
    values: Floats
    is_all_cloud: bool
    suggests_sentinel: bool
    hints: Hints

    @property
    def era(self) -> object:
        """Scenes of one series and era agree about Sentinel-2's offset."""
        return self.origin.stating(lambda provider: provider.packings) or self.date >= _FIRST_WITH_OFFSET


@dataclass(frozen=True)
class Scaling:
    """The packings that are left, by name and the likeliest first. None is left if the values fit no known scale."""

    left: dict[str, Packing]
    reason: str
    may_hold_offset: bool = False
    """Whether the values alone would leave Sentinel-2's offset in doubt, though nothing suggests that sensor."""

    @property
    def packing(self) -> Packing:
        return next(iter(self.left.values()))


def decide_scales(series: Sequence[Evidence]) -> list[Scaling]:
    """The scaling of each scene of a series, from its own evidence and from what the others' leaves no doubt of."""
    candidates = [_candidates(scene) for scene in series]
    costs = [_costs(scene, own) for scene, own in zip(series, candidates, strict=True)]
    votes = [
        (own[left[0]], scene.era) if len(left) == 1 and _shows_ground(scene) else None
        for scene, own, left in zip(series, candidates, map(likely, costs), strict=True)
    ]
    tally = Counter(filter(None, votes))
    scalings = []
    for scene, own, own_costs, vote in zip(series, candidates, costs, votes, strict=True):
        others = tally - Counter([vote] if vote else [])
        totals = {name: cost + _against_by_others(own[name], scene.era, others) for name, cost in own_costs.items()}
        left = _still_open(likely(totals), own, scene.hints)
        reason = _reason(scene, left[0], by_others=left != likely(own_costs)) if left else ""
        chosen = [name for name in scene.hints.readings if name in left]
        if len(left) > 1 and chosen:
            left = chosen[:1]
            reason = "your choice"
        elif len(left) > 1 and not _shows_ground(scene):
            # No pixel of it will be used, so nothing hangs on the answer.
            left = left[:1]
        is_noted = len(left) == 1 and not (chosen or others) and _may_hold_offset(scene, own)
        scalings.append(Scaling({name: own[name] for name in left}, "in doubt" if len(left) > 1 else reason, is_noted))
    return scalings


def decide_index_scale(origin: Origin, values: Floats) -> Packing | None:
    """How a vegetation index is stored, whatever the bands beside it do; None if on no known scale."""
    magnitudes = np.abs(values[np.isfinite(values)])
    usual = 10_000 if "int" in origin.raster.dtype else 0
    largest = np.percentile(magnitudes, 95) if magnitudes.size else usual
    known = None
    if largest <= 1.6:
        known = packings()["reflectance"]
    elif 255 < largest < 16_000:
        known = packings()["plain"]
    return declared_packing(origin) or known


def declared_packing(origin: Origin) -> Packing | None:
    layer = origin.raster.layers[origin.index]
    if (layer.scale, layer.offset) != (1, 0):
        return Packing("As the file declares", layer.scale, layer.offset)
    factor = origin.raster.tags.get("reflectance_scale_factor", "")
    return Packing("As the file declares", 1 / float(factor)) if re.fullmatch(r"[1-9]\d*\.?\d*", factor) else None


def _still_open(names: list[str], candidates: dict[str, Packing], hints: Hints) -> list[str]:
    """A stated offset leaves only the scale to choose. Of each scale, the packing nearest to that offset stays."""
    if hints.offset is None:
        return names
    stated = hints.offset
    by_scale: dict[float, str] = {}
    for name in sorted(names, key=lambda name: abs(candidates[name].offset - stated)):
        by_scale.setdefault(round(candidates[name].scale, 9), name)
    return [name for name in names if name in by_scale.values()]


def _may_hold_offset(scene: Evidence, candidates: dict[str, Packing]) -> bool:
    """Whether the scale would be in doubt if anything suggested Sentinel-2, as nothing does."""
    if scene.suggests_sentinel or scene.hints.offset is not None or not _shows_ground(scene):
        return False
    return len(likely(_costs(replace(scene, suggests_sentinel=True), candidates))) > 1


def _shows_ground(scene: Evidence) -> bool:
    return scene.values.size > 0 and not scene.is_all_cloud


def _candidates(scene: Evidence) -> dict[str, Packing]:
    hints = scene.hints
    if hints.scale is not None:
        return {"stated": Packing("As stated", hints.scale, hints.offset or 0.0)}
    if scene.roles[0] in INDEXES:
        packing = decide_index_scale(scene.origin, scene.values)
        return {OWN if declared_packing(scene.origin) else "index": packing} if packing else {}
    known = {name: packing for name, packing in packings().items() if _is_possible(packing, scene)}
    own = declared_packing(scene.origin)
    if own:
        # Files declare Sentinel-2's offset after it was removed, and leave it undeclared where it was not.
        alike = {
            name: packing for name, packing in known.items() if math.isclose(packing.scale, own.scale, rel_tol=1e-4)
        }
        others = {name: packing for name, packing in alike.items() if abs(packing.offset - own.offset) > 1e-4}
        known = {OWN: own} | (others if len(others) < len(alike) else {})
    elif scene.origin.stating(lambda provider: provider.needs):
        known = {name: known[name] for name in ("reflectance", "counts") if name in known}
    return known


def _is_possible(packing: Packing, scene: Evidence) -> bool:
    values = scene.values
    is_bytes = values.size > 0 and values.min() >= 0 and 1 < values.max() <= 255 and not (values % 1).any()
    if packing.scale == COUNT:
        return bool(is_bytes) or scene.origin.raster.dtype == "uint8"
    if packing.sensors and not set(packing.sensors) & set(scene.sensors):
        return False
    if "msi" in packing.sensors and scene.date < _FIRST_SENTINEL_2:
        return False
    if packing.scale == 1:
        return "float" in scene.origin.raster.dtype
    # Nothing is below 0.03 in every band: such values are on another scale, such as per cent.
    return not values.size or bool(np.percentile(values, 99) > 255)


def _costs(scene: Evidence, candidates: dict[str, Packing]) -> dict[str, float]:
    if len(candidates) == 1 and {"stated", "index", "counts", OWN} & set(candidates):
        return dict.fromkeys(candidates, 0.0)
    costs = {}
    for name, packing in candidates.items():
        misfit = 0.0
        if scene.values.size:
            misfit = level_misfit(scene.roles, scene.values * packing.scale + packing.offset)
        if name == OWN:
            misfit = min(misfit, _HOPELESS)
        if np.isfinite(misfit):
            costs[name] = misfit + _against_by_names(scene, name, candidates)
    return costs if min(costs.values(), default=0) <= _HOPELESS + _WEIGHT_OF_OWN else {}


def _against_by_names(scene: Evidence, name: str, candidates: dict[str, Packing]) -> float:
    packing = candidates[name]
    if OWN in candidates and candidates[OWN].offset:
        return 0 if name == OWN else _WEIGHT_OF_OWN
    if name == OWN:
        # A declared scale says nothing of an offset, so it counts as the packing without one.
        name = "plain"
    provider = scene.origin.stating(lambda provider: provider.packings)
    if provider and name in provider.packings:
        return 0
    is_early = "msi" in packing.sensors and scene.date < _FIRST_WITH_OFFSET
    is_far_fetched = "msi" in packing.sensors and not scene.suggests_sentinel
    return packing.rarity + (provider.weight if provider else 0.5 * is_early) + _WEIGHT_OF_NO_SIGN * is_far_fetched


def _against_by_others(packing: Packing, era: object, others: Counter[tuple[Packing, object]]) -> float:
    """Grows with the share of the other dates that are packed otherwise."""
    of_its_era = {other: count for (other, its_era), count in others.items() if its_era == era}
    if of_its_era:
        differing = sum(
            count
            for other, count in of_its_era.items()
            if (other.scale, other.offset) != (packing.scale, packing.offset)
        )
        return _WEIGHT_OF_OTHER_DATES * differing / sum(of_its_era.values())
    differing = sum(count for (other, _), count in others.items() if other.scale != packing.scale)
    return _WEIGHT_OF_OTHER_DATES * differing / max(others.total(), 1)


def _reason(scene: Evidence, name: str, *, by_others: bool) -> str:
    if name == "stated":
        return "as you stated"
    if name == OWN:
        return "as the file declares"
    provider = scene.origin.stating(lambda provider: provider.packings)
    grounds = "the other dates" if by_others else "the values of all bands"
    if provider:
        grounds += f", {'and' if name in provider.packings else 'despite'} being named as {provider.title}"
    return grounds if scene.hints.offset is None else f"{grounds}, with the offset that you stated"
