"""The groups of like pixels that balanced dots are drawn from."""

from workstation.core.arrays import Integers
from workstation.store.records import Dot
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.sampling.pool import Pool


def groups_for(segment: Segment, pool: Pool, count: int, first_id: int) -> Integers:
    """The groups of the balanced draw whose dots are numbered from `first_id`."""
    earlier = [dot for dot in segment.dots if dot.is_sampled and dot.id < first_id]
    return _groups(segment, pool, count, tuple(earlier))


@derived(keep=8)
def _groups(_: Segment, pool: Pool, count: int, taken: tuple[Dot, ...]) -> Integers:
    return pool.groups(count, taken)


def groups_again(segment: Segment, pool: Pool, draw: int) -> Integers | None:
    """The groups that a balanced draw came from; None if the imagery or the area has changed since."""
    dots = segment.rows(Dot, draw=draw)
    groups = groups_for(segment, pool, len(dots), draw)
    places = pool.indexes_of(dots)
    return groups if (places >= 0).all() and groups[places].tolist() == [dot.stratum for dot in dots] else None
