"""Drawing dots by a design."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from workstation.core.errors import InputError, NotReadyError
from workstation.core.estimation.designs import CLASSIC_COUNT, TYPE_1_SHARE, dot_types
from workstation.core.progress import notify
from workstation.store.records import STRATIFIED, Dot, Draw
from workstation.workflows.labels.dots import MOST_DOTS, next_dot_id
from workstation.workflows.labels.draws import next_draw_id, write_codes
from workstation.workflows.project.arguments import as_seed
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.designs import DESIGNS, Order
from workstation.workflows.sampling.old_draws import keep_old_draws

DEFAULT_COUNT = 100
DEFAULT_DESIGN = DESIGNS.default.name


def draw_dots(
    segment: Segment,
    count: int | None = None,
    *,
    design: str | None = None,
    seed: int | None = None,
    type_1_share: float = TYPE_1_SHARE,
    allocation: Mapping[str, int] | None = None,
) -> list[Dot]:
    """Draw sample dots among the pixels that are clear on some date, and are not in a DO field.

    Args:
        segment: The segment.
        count: How many dots to add. The default is 100, or 209 on the grid.
        design: "balanced" (the default), "random" and "grid" give every pixel the same chance. "by-class", "by-area"
            and "historical" share the dots out among the classes of the class map. "stratified" does so with your own
            map, and is the default without imagery. The estimate weighs the dots accordingly.
        seed: The seed of the draw. Without it, one is chosen and recorded.
        type_1_share: The share of the dots, from 0 to 1, that are of type 1.
        allocation: The number of dots in each class of your own map, by name, such as `plan_sample` gives. It takes the
            place of `count` and `design`.

    Returns:
        The new dots.
    """
    if allocation is not None:
        if design not in (None, STRATIFIED) or count is not None:
            raise InputError("An allocation sets both the design and the count.", "Leave those out.")
        design = STRATIFIED
        count = sum(allocation.values())
    design = known_design(design or default_design(segment), [method.name for method in DESIGNS])
    if count is None:
        count = CLASSIC_COUNT if design == "grid" else DEFAULT_COUNT
    seed = as_seed(seed)
    if not 0 < count <= MOST_DOTS - len(segment.dots):
        raise InputError(f"{count} dots cannot be drawn.", f"A segment takes from 1 to {MOST_DOTS:,} dots.")
    if not 0 <= type_1_share <= 1:
        raise InputError(f"The share of type 1 dots cannot be {type_1_share}.", "Give a share from 0 to 1.")
    keep_old_draws(segment)
    first = next_dot_id(segment)
    draw_id = next_draw_id(segment, first)
    frame = int(np.count_nonzero(segment.frame()))
    drawn = DESIGNS[design].run(Order(segment, count, seed, allocation), None) if frame else None
    places = drawn.places.tolist() if drawn else []
    if not (drawn and places):
        raise NotReadyError(f"The segment {segment.name} has no clear pixel left for a dot.", "Import clearer imagery.")
    if len(places) < count:
        notify(f"Only {len(places)} of the {count} dots found a clear pixel of their own.")
    types = dot_types(len(places), type_1_share).tolist()
    dots = [
        Dot(segment.id, first + index, row, col, types[index], design, seed, frame, draw_id)
        for index, (row, col) in enumerate(places)
    ]
    if drawn.strata is not None and drawn.shares is not None:
        placed = zip(dots, drawn.strata.tolist(), drawn.shares.tolist(), strict=True)
        dots = [replace(dot, stratum=stratum, share=share) for dot, stratum, share in placed]
    draw = Draw(segment.id, draw_id, design, seed, len(dots), write_codes(segment, drawn.codes))
    with segment.project.edit(f"Draw {len(places)} dots"):
        if next_dot_id(segment) != first or next_draw_id(segment, first) != draw_id:
            raise NotReadyError(f"Other dots were added to {segment.name} meanwhile.", "Draw these again.")
        segment.project.store.put(draw, *dots)
    return dots


def default_design(segment: Segment) -> str:
    return DEFAULT_DESIGN if segment.acquisitions else STRATIFIED


def known_design(design: str, names: Sequence[str]) -> str:
    if design not in names:
        raise InputError(f"The design cannot be {design!r}.", f"Choose from {', '.join(names)}.")
    return design
