"""Deciding once, for each scene, how its files are read."""

import datetime
from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.errors import InputError
from workstation.core.options import Option
from workstation.core.parallel import tracked_in_parallel
from workstation.core.progress import notify, tracked
from workstation.core.words import counted, some_of
from workstation.formats.rasters.aligned import overlaps
from workstation.formats.rasters.files import files_held_open
from workstation.formats.scenes.bands import Banding, decide_bands, stated_role
from workstation.formats.scenes.bundles import Bundle
from workstation.formats.scenes.decisions import Decision, Hints, Subject
from workstation.formats.scenes.drafts import Draft
from workstation.formats.scenes.labels import SKIPPED
from workstation.formats.scenes.scales import decide_scales
from workstation.formats.scenes.scene import Scene
from workstation.formats.sensors import sensor_named

_QUICKLY_SAMPLED_PIXELS = 500 * 500


def decide_all(subjects: Sequence[Subject], hints: Hints) -> list[Decision]:
    """As `decide`, with `hints` for the whole import: their dates are shared out among the subjects in turn."""
    if len(subjects) == 1 or not hints.dates:
        return _without_extras(decide([(subject, hints) for subject in subjects]))
    undated = decide([(subject, replace(hints, dates=())) for subject in subjects])
    counts = [decision.scene_count for decision in undated]
    # A date may also be given once for each of its band files.
    dates = hints.dates if len(hints.dates) == sum(counts) else tuple(dict.fromkeys(hints.dates))
    if len(dates) == sum(counts):
        shares = [dates[end - count : end] for count, end in zip(counts, np.cumsum(counts), strict=True)]
    elif set(counts) == {len(dates)} and _are_tiles(undated):
        shares = [dates] * len(subjects)
    else:
        files = counted(len({raster.path for decision in undated for raster in decision.rasters}), "file")
        cause = f"You gave {counted(len(hints.dates), 'date')} for {files}, which hold {counted(sum(counts), 'scene')}."
        raise InputError(cause, "Give one date for each scene, in the order of the files.", [Option.DATES])
    return decide([(subject, replace(hints, dates=own)) for subject, own in zip(subjects, shares, strict=True)])


def decide(stated: Sequence[tuple[Subject, Hints]]) -> list[Decision]:
    """A decision for each subject, given what the user has stated about it. Those of one series inform each other."""
    alike: dict[Hashable, list[Bundle]] = defaultdict(list)
    for subject, hints in stated:
        _check(hints)
        if isinstance(subject, Bundle):
            alike[_alike(subject, hints)].append(subject)
    _sample_ahead([subject for subject, _ in stated if isinstance(subject, Bundle)])
    bandings: dict[Hashable, Banding] = {}
    drafts: dict[Bundle, Draft] = {}
    series: dict[Hashable, list[Draft]] = defaultdict(list)
    for subject, hints in tracked(stated, "Looking at the files"):
        if isinstance(subject, Bundle):
            key = _alike(subject, hints)
            if key not in bandings:
                bandings[key] = decide_bands(alike[key], hints)
            drafts[subject] = Draft(subject, bandings[key], hints)
            series[subject.series].append(drafts[subject])
    decisions = {}
    for members in series.values():
        scalings = iter(decide_scales([scene for draft in members for scene in draft.evidence]))
        for draft in members:
            decisions[draft.bundle] = draft.decision([next(scalings) for _ in draft.evidence])
    return [
        decisions[subject] if isinstance(subject, Bundle) else _of_product(subject, hints) for subject, hints in stated
    ]


def _sample_ahead(bundles: Sequence[Bundle]) -> None:
    """A sample of a compressed file can take as long as reading all of it, so the cores share that work."""

    def sample(bundle: Bundle) -> None:
        with files_held_open():
            bundle.sample_ahead()

    large = [bundle for bundle in bundles if bundle.grid.height * bundle.grid.width > _QUICKLY_SAMPLED_PIXELS]
    list(tracked_in_parallel(sample, large, "Looking at the files"))


def _check(hints: Hints) -> None:
    if hints.sensor:
        sensor_named(hints.sensor)
    scale = 1.0 if hints.scale is None else hints.scale
    if not (np.isfinite([scale, hints.offset or 0]).all() and scale > 0):
        raise InputError("Imagery cannot have that scale and offset.", "Give numbers, with the scale above 0.")


def _alike(bundle: Bundle, hints: Hints) -> Hashable:
    return bundle.series, replace(hints, dates=()), len(hints.dates or bundle.dates[0])


def _of_product(scene: Scene, hints: Hints) -> Decision:
    """Of a product's bands, stated ones choose which to take."""
    wanted = [stated_role(name, scene.sensor) for name in hints.bands]
    bands = [band for band in scene.bands if not wanted or band.name in wanted]
    roles = tuple(band.name if band in bands else SKIPPED for band in scene.bands)
    if hints.scale is not None:
        bands = [replace(band, scale=hints.scale, offset=0.0) for band in bands]
    if hints.offset is not None:
        bands = [replace(band, offset=hints.offset) for band in bands]
    dates: tuple[datetime.date, ...] = hints.dates or (scene.date,)
    amended = replace(scene, date=dates[0], sensor=hints.sensor or scene.sensor, bands=tuple(bands))
    is_stated = {
        "sensor": hints.sensor,
        "bands": hints.bands,
        "dates": hints.dates,
        "scale": (hints.scale, hints.offset) != (None, None),
        "fill": False,
        "mask": False,
    }
    reasons = {topic: "as you stated" if stated else "the product's metadata" for topic, stated in is_stated.items()}
    question = None
    if len(dates) > 1:
        cause = f"{scene.product} is of one date, but you gave {len(dates)}."
        question = InputError(cause, "Give one date, or none.", [Option.DATES])
    return Decision(scene, amended.sensor, roles, dates, (amended,) if bands else (), reasons, question)


def _are_tiles(decisions: Sequence[Decision]) -> bool:
    return len({decision.rasters[0].grid for decision in decisions}) == len(decisions)


def _without_extras(decisions: list[Decision]) -> list[Decision]:
    """Leave out what cannot be read beside a readable scene of its date and place, as radiance beside reflectance."""
    grids = defaultdict(list)
    for decision in decisions:
        for scene in decision.scenes:
            grids[scene.date].append(scene.grid)

    def is_extra(decision: Decision) -> bool:
        if decision.scenes or not decision.question or len(decision.dates) != 1:
            return False
        return any(overlaps(decision.rasters[0].grid, grid) for grid in grids[decision.dates[0]])

    extras = [decision.title for decision in decisions if is_extra(decision)]
    if extras:
        notify(f"Left out, since they hold no reflectance that can be read and their dates do: {some_of(extras, 3)}.")
    return [decision for decision in decisions if not is_extra(decision)]
