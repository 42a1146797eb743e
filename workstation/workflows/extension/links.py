"""Linking a training segment to a target: pairing their dates, and matching their clusters."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from workstation.core.arrays import Integers
from workstation.core.clustering import ClusterInput, IsoclsParameters, isocls
from workstation.core.clustering.base import nearest_mean
from workstation.core.errors import InputError
from workstation.core.extension import MATCHERS, Match, MatchInput, Pair, Transform
from workstation.core.extension.dates import pair_off
from workstation.core.geometry import Window
from workstation.core.options import Option
from workstation.core.signature import Channel, Signature
from workstation.store.rasters import Points
from workstation.workflows import results
from workstation.workflows.clusters.state import Clusters, replayed
from workstation.workflows.project.channels import ANALYSIS_DATES, optical_dates, telling_dates
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment
from workstation.workflows.questionnaire.facts import main_crop
from workstation.workflows.results import Kind

FINE_CLUSTERS = IsoclsParameters(split_deviation=1.5)
"""The usual settings can leave a plain scene too few clusters to fit a line through."""

_FEWEST_OWN_CLUSTERS = 15
_MOST_STAGES_APART = 0.75
_MOST_DAYS_APART = 20
_MOST_PAIRS = 4 * ANALYSIS_DATES
_LEAST_CLEAR = 0.5
"""Of the clear share of a segment's clearest date."""

DatePair = tuple[datetime.date, datetime.date]
Numbers = tuple[float, ...]


@dataclass(frozen=True)
class Side:
    """One segment's clusters for matching, as they were then, in counts. `numbers` are what the analyst sees."""

    channels: tuple[Channel, ...]
    numbers: tuple[int, ...]
    sizes: tuple[int, ...]
    means: tuple[Numbers, ...]

    @classmethod
    def of(cls, signatures: Mapping[int, Signature]) -> "Side":
        found = list(signatures.values())
        return cls(
            found[0].channels,
            tuple(signatures),
            tuple(signature.pixels for signature in found),
            tuple(tuple(signature.mean.tolist()) for signature in found),
        )

    @property
    def signatures(self) -> tuple[Signature, ...]:
        """Without their covariances, which only the matchers need."""
        spread = np.eye(len(self.channels))
        return tuple(
            Signature(self.channels, size, np.array(mean), spread)
            for size, mean in zip(self.sizes, self.means, strict=True)
        )

    def indexes_at(self, segment: Segment, where: Window | Points) -> Integers:
        """Each pixel's nearest cluster, or -1."""
        pixels = segment.pixels(self.channels, where)
        return nearest_mean(pixels.reshape(-1, len(self.channels)), np.array(self.means)).reshape(pixels.shape[:-1])


@dataclass(frozen=True)
class Candidate:
    gains: Numbers
    offsets: Numbers
    pairs: tuple[Pair, ...]

    def match(self, given: MatchInput) -> Match:
        return Match.of(given, self.pairs, Transform(np.array(self.gains), np.array(self.offsets)))


@dataclass(frozen=True)
class Link:
    """What the machine found for one training segment. `candidates` are the best, in order, of so many `tried`."""

    source: int
    training: Side
    target: Side
    candidates: tuple[Candidate, ...]
    tried: int
    by_biostage: bool

    @property
    def given(self) -> MatchInput:
        return MatchInput(self.training.signatures, self.target.signatures)

    @property
    def dates(self) -> list[DatePair]:
        channels = zip(self.training.channels, self.target.channels, strict=True)
        return list(dict.fromkeys((one.date, other.date) for one, other in channels))


def link(
    source: Segment, target: Segment, method: str | None, parameters: Mapping[str, Any], dates: Sequence[DatePair] = ()
) -> Link:
    if source.id == target.id:
        raise InputError(f"{target.name} cannot be extended to itself.", "Choose another training segment.")
    for segment in (source, target):
        segment.require_imagery()
    chosen = [(source.acquisition(one).date, target.acquisition(other).date) for one, other in dates]
    paired = chosen or paired_dates(source, target)
    bands = [band for band in target.bands if band in source.bands]
    if not bands:
        raise InputError(f"{source.name} and {target.name} have no band in common.", "Import them with the same bands.")
    training = _fine_clusters(source, tuple(Channel(date, band) for date, _ in paired for band in bands))
    found = _target_clusters(target, tuple(Channel(date, band) for _, date in paired for band in bands))
    matcher = MATCHERS[method]
    best = matcher.run(MatchInput(tuple(training.values()), tuple(found.values())), matcher.configure(parameters))
    candidates = tuple(
        Candidate(
            tuple(match.transform.gains.tolist()),
            tuple(match.transform.offsets.tolist()),
            tuple(Pair(int(pair.training), int(pair.target), pair.state) for pair in match.pairs),
        )
        for match in (best, *best.runners_up)
    )
    return Link(
        source.id, Side.of(training), Side.of(found), candidates, best.candidates, _both_have_calendars(source, target)
    )


def paired_dates(source: Segment, target: Segment) -> list[DatePair]:
    """The target's dates that have a partner: by biostage if both have a calendar, and otherwise by day of the year."""
    offered = _clear_dates(source)
    clusters = _clusters_as_found(target)
    if clusters and clusters.is_readable:
        usual = optical_dates(target, clusters.channels)
    else:
        usual = telling_dates(target, ANALYSIS_DATES)
    for wanted in (usual, _clear_dates(target)):
        pairs = [(offered[one], wanted[other]) for one, other in _paired_indexes(source, offered, target, wanted)]
        if pairs:
            return sorted(pairs, key=lambda pair: pair[1])[:_MOST_PAIRS]
    raise InputError(
        f"No clear date of {source.name} is at the same point of the season as one of {target.name}.",
        "Set both crop calendars, add dates, or pair the dates yourself.",
        [Option.PAIRS],
    )


def _paired_indexes(
    source: Segment, offered: Sequence[datetime.date], target: Segment, wanted: Sequence[datetime.date]
) -> Sequence[tuple[int, int]]:
    """Pairs of a date `offered` by the source and a date `wanted` of the target, as indexes."""
    source_crop = main_crop(source)
    target_crop = main_crop(target)
    if source_crop and target_crop:
        stages = list(map(source_crop.biostage, offered)), list(map(target_crop.biostage, wanted))
        return pair_off(np.abs(np.subtract.outer(*stages)), _MOST_STAGES_APART)
    days = ([date.timetuple().tm_yday for date in side] for side in (offered, wanted))
    gaps = np.abs(np.subtract.outer(*days))
    return pair_off(np.minimum(gaps, 365 - gaps), _MOST_DAYS_APART)


def _both_have_calendars(source: Segment, target: Segment) -> bool:
    return main_crop(source) is not None and main_crop(target) is not None


def _clear_dates(segment: Segment) -> list[datetime.date]:
    clearest = max(acquisition.usable for acquisition in segment.acquisitions)
    return [acquisition.date for acquisition in segment.acquisitions if acquisition.usable >= _LEAST_CLEAR * clearest]


def _target_clusters(segment: Segment, channels: tuple[Channel, ...]) -> dict[int, Signature]:
    """The segment's own clusters if they are in these channels. Otherwise some are found for the purpose."""
    clusters = _clusters_as_found(segment)
    if clusters and clusters.channels == channels and len(clusters.signatures) >= _FEWEST_OWN_CLUSTERS:
        return {
            number: Signature(channels, max(clusters.sizes[number], 1), signature.mean, signature.covariance)
            for number, signature in clusters.signatures.items()
        }
    return _fine_clusters(segment, channels)


def _clusters_as_found(segment: Segment) -> Clusters | None:
    """Without the analyst's merges and splits, so that making one does not undo the review of a match."""
    result = results.latest(segment, Kind.CLUSTERS)
    return replayed(segment, result) if result else None


@derived(keep=64)
def _fine_clusters(segment: Segment, channels: tuple[Channel, ...]) -> dict[int, Signature]:
    found = isocls(ClusterInput(channels, segment.pixels(channels, segment.sample)), FINE_CLUSTERS)
    return dict(enumerate(found.signatures, start=1))
