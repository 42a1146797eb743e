"""The frames that a segment's sample dots were drawn from, laid over the ground that is counted now."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import scipy

from workstation.core.arrays import Booleans, Floats, Integers
from workstation.core.estimation.frames import NOT_IN_FRAME, Places, Weighing, singled_out
from workstation.core.geometry import Window
from workstation.store.rasters import Points
from workstation.store.records import BY_CLASS, Dot, Draw
from workstation.workflows.labels.draws import FIRST_GROUP, OPEN, OUTSIDE, draws_of, removed_dots
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment, positions
from workstation.workflows.sampling.old_draws import codes_of_old_draw

_NO_STRATUM = -2
"""In the frame of a draw by class, whose raster does not say in which stratum."""


@dataclass(frozen=True, eq=False)
class Frames:
    """The `draws` that still have dots, oldest first, and those of their `dots` that lie in their frames.

    The dots that were `removed` singly belong to them too. `ground` is all that is counted, in parts of the `areas`.
    """

    segment: Segment
    draws: tuple[Draw, ...]
    dots: tuple[Dot, ...]
    removed: tuple[Dot, ...]
    ground: Places
    areas: Floats

    @cached_property
    def with_later_do(self) -> tuple[Draw, ...]:
        """The draws in whose frames there are DO fields now."""
        has_do = (self.ground.in_frame & self.ground.known).any(axis=1)
        return tuple(self.draws[row] for row in np.flatnonzero(has_do))

    def weigh(self, dots: Sequence[Dot]) -> Weighing:
        """What these sample dots stand for, if no others are used."""
        rows = {draw.id: row for row, draw in enumerate(self.draws)}
        draws = np.array([rows[dot.draw] for dot in dots], int)
        places = _places(self.segment, self.draws, positions(dots))
        places.strata[draws, np.arange(len(dots))] = [dot.stratum if dot.design in BY_CLASS else 0 for dot in dots]
        return Weighing(self.ground, self.areas, places, draws)

    def estimated(self, weighing: Weighing, where: Window | Points) -> Floats:
        """Each pixel's weight, from 0 to 1, in the ground that is estimated rather than known or left out."""
        if not self.with_later_do:
            return _at(self.segment.frame(), where).astype(float)
        seen = _at(self.segment.seen(), where)
        return np.asarray(seen * weighing.estimated(_places(self.segment, self.draws, where)).reshape(seen.shape))

    def hidden_singly(self, hidden: Sequence[Dot], has_class: Booleans) -> list[Dot]:
        """Of the dots that were `hidden` after their draw, those that little else was hidden with."""
        if not hidden:
            return []
        expected, patches = self._hidden_patches
        chosen = singled_out(expected, np.array([patches[dot] for dot in hidden]), has_class)
        return [dot for dot, is_chosen in zip(hidden, chosen, strict=True) if is_chosen]

    @cached_property
    def _hidden_patches(self) -> tuple[Floats, dict[Dot, int]]:
        """How many dots each patch of ground that was hidden after a draw would hold, and each dot's patch or -1."""
        segment = self.segment
        frames = [_codes_or_present(segment, draw, segment.grid.whole) != OUTSIDE for draw in self.draws]
        patches, count = scipy.ndimage.label(np.logical_or.reduce(frames) & ~segment.seen())
        expected = sum(
            np.bincount(patches[frame], minlength=count + 1) * draw.count / max(int(frame.sum()), 1)
            for draw, frame in zip(self.draws, frames, strict=True)
        )
        return np.asarray(expected)[1:], {dot: patches[dot.row, dot.col] - 1 for dot in self.dots + self.removed}


@derived()
def frames_of(segment: Segment) -> Frames:
    """The frames of the segment's sample dots. A draw that has lost its raster is taken to have the present frame."""
    # Without their removed dots, so that a removal makes nothing compute again that needs only the frames.
    stored = {number: replace(draw, removed=(), reached=0) for number, draw in draws_of(segment).items()}
    by_draw = defaultdict(list)
    for dot in segment.dots:
        if dot.is_sampled:
            by_draw[dot.draw].append(dot)
    draws = tuple(
        stored.get(number) or Draw(segment.id, number, dots[0].design, None, len(dots), None)
        for number, dots in sorted(by_draw.items())
    )
    present = []
    removed = []
    ground, areas = _parts(segment, draws)
    for row, draw in enumerate(draws):
        own = by_draw[draw.id]
        pixels = {(dot.row, dot.col) for dot in own}  # A merge may have brought a removed dot back.
        gone = [dot for dot, _ in removed_dots(segment) if dot.draw == draw.id and (dot.row, dot.col) not in pixels]
        present += _in_frame(segment, draw, own)
        removed += _in_frame(segment, draw, gone)
        if draw.design in BY_CLASS:
            ground, areas = _spread_over_strata(ground, areas, row, _stratum_shares(segment, own + gone))
    return Frames(segment, draws, tuple(sorted(present, key=lambda dot: dot.id)), tuple(removed), ground, areas)


def has_later_do(segment: Segment) -> bool:
    """Whether some DO field was outlined in the frame of dots that had been drawn already."""
    return bool(frames_of(segment).with_later_do)


def sampled_ground(segment: Segment, draws: Sequence[Draw]) -> Booleans:
    """The present frame (rows, cols), with the DO fields that lie in the frames of these draws."""
    ground = segment.frame()
    for draw in draws:
        ground = ground | (segment.seen() & (_codes_or_present(segment, draw, segment.grid.whole) != OUTSIDE))
    return ground


def codes_of(segment: Segment, draw: Draw, where: Window | Points) -> Integers | None:
    """The codes of a draw's raster in a window or at some points; None if it has lost the raster."""
    if draw.file:
        return segment.project.rasters.read_codes(draw.file, where)
    codes = codes_of_old_draw(segment, draw)
    return None if codes is None else _at(codes, where)


def is_guessed(segment: Segment, draw: Draw) -> bool:
    """Whether the draw's frame, or the strata in it, are not stored."""
    codes = codes_of(segment, draw, positions(segment.rows(Dot, draw=draw.id)))
    return codes is None or (draw.design in BY_CLASS and bool((codes < FIRST_GROUP).any()))


def _at(raster: Integers | Booleans, where: Window | Points) -> Integers:
    return np.asarray(raster[where.slices if isinstance(where, Window) else where])


def _codes_or_present(segment: Segment, draw: Draw, where: Window | Points) -> Integers:
    codes = codes_of(segment, draw, where)
    return _at(segment.frame(), where) * np.uint8(OPEN) if codes is None else codes


def _in_frame(segment: Segment, draw: Draw, dots: list[Dot]) -> list[Dot]:
    """Dots from a table may lie under cloud or in a DO field from the start."""
    codes = _codes_or_present(segment, draw, positions(dots)) if dots else ()
    return [dot for dot, code in zip(dots, codes, strict=True) if code != OUTSIDE]


def _places(segment: Segment, draws: Sequence[Draw], where: Window | Points) -> Places:
    known = (_at(segment.seen(), where) & ~_at(segment.frame(), where)).ravel()
    strata = np.empty((len(draws), len(known)), np.int16)
    for row, draw in enumerate(draws):
        codes = _codes_or_present(segment, draw, where).ravel()
        if draw.design in BY_CLASS:
            strata[row] = np.where(codes >= FIRST_GROUP, codes.astype(np.int16) - FIRST_GROUP, _NO_STRATUM)
        else:
            strata[row] = 0
        strata[row, codes == OUTSIDE] = NOT_IN_FRAME
    return Places(strata, known.astype(bool))


@derived()
def _parts(segment: Segment, draws: tuple[Draw, ...]) -> tuple[Places, Floats]:
    """The counted ground, in parts that are alike to every draw, and their areas."""
    totals: dict[tuple[int, ...], float] = defaultdict(float)
    for block in segment.grid.whole.blocks():
        places = _places(segment, draws, block)
        seen = _at(segment.seen(), block).ravel()
        keys = np.vstack([places.known, places.strata])
        parts = np.zeros(len(seen), int)
        for layer in (seen.astype(np.int16), *keys):
            if np.ptp(layer):
                parts = parts * (int(np.ptp(layer)) + 1) + (layer - layer.min())
                parts = (np.cumsum(np.bincount(parts) > 0) - 1)[parts]
        examples = np.empty(parts.max() + 1, int)
        examples[parts] = np.arange(len(parts))
        hectares = segment.grid.pixel_hectares(block.rows, block.cols)
        areas = np.bincount(parts, None if hectares is None else hectares.ravel())
        for example, area in zip(examples[seen[examples]], areas[seen[examples]], strict=True):
            totals[tuple(keys[:, example].tolist())] += area
    table = np.array(list(totals), int).reshape(len(totals), 1 + len(draws)).T
    return Places(table[1:], table[0].astype(bool)), np.array(list(totals.values()), float)


def _stratum_shares(segment: Segment, dots: Sequence[Dot]) -> Floats:
    """Each stratum's share (strata,) of the draw's frame that is still counted, as far as its dots tell."""
    strata = np.array([dot.stratum for dot in dots])
    weights = np.array([dot.share for dot in dots]) / np.bincount(strata)[strata]
    seen = segment.seen()[positions(dots)]
    shares = np.bincount(strata, weights * seen if seen.any() else weights)
    return np.asarray(shares / shares.sum())


def _spread_over_strata(ground: Places, areas: Floats, row: int, shares: Floats) -> tuple[Places, Floats]:
    """Split the parts that have no stratum in the draw of this `row` among its strata, by their `shares`."""
    is_split = ground.strata[row] == _NO_STRATUM
    strata = np.flatnonzero(shares)
    parts = np.concatenate([np.flatnonzero(~is_split), np.flatnonzero(is_split).repeat(len(strata))])
    spread = Places(ground.strata[:, parts], ground.known[parts])
    spread.strata[row, is_split[parts]] = np.tile(strata, is_split.sum())
    return spread, np.concatenate([areas[~is_split], np.outer(areas[is_split], shares[strata]).ravel()])
