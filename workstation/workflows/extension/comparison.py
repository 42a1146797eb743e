"""What an analyst reads to judge a match."""

import datetime
from dataclasses import dataclass

import numpy as np

from workstation.core.arrays import Floats
from workstation.core.extension import Transform
from workstation.core.extension.base import residuals
from workstation.core.imagery import COUNT, Image
from workstation.core.listing import Cell, Listing
from workstation.core.signature import Signature
from workstation.workflows.extension.carrying import Ballot
from workstation.workflows.extension.links import Side
from workstation.workflows.extension.state import Transfer
from workstation.workflows.imagery.evidence import Curve
from workstation.workflows.project.derived import derived
from workstation.workflows.project.segment import Segment

_PIXELS_DRAWN = 40_000


@dataclass(frozen=True)
class PairRow:
    """The clusters' numbers, what the transform leaves between them in counts, and the target cluster's share."""

    training: int
    target: int
    residual: float
    state: str
    counts: bool
    share: float


@dataclass(frozen=True, eq=False)
class Portrait:
    """One side's clusters by number: their signatures in its channels, and their green numbers on all its dates."""

    signatures: dict[int, Signature]
    curves: dict[int, Curve]


def pair_rows(transfer: Transfer) -> list[PairRow]:
    link = transfer.link
    match = transfer.match
    left = residuals(link.given, match.pairs, match.transform).tolist()
    shares = link.given.shares[1].tolist()
    return [
        PairRow(
            link.training.numbers[pair.training],
            link.target.numbers[pair.target],
            residual,
            pair.state,
            pair.counts,
            shares[pair.target],
        )
        for pair, residual in zip(match.pairs, left, strict=True)
    ]


def pairs_listing(transfer: Transfer) -> Listing:
    rows = [(row.training, row.target, row.residual, row.state) for row in pair_rows(transfer)]
    return Listing("Pairs", ["training", "target", "residual", "state"], rows, decimals=2)


def bands_listing(transfer: Transfer) -> Listing:
    transform = transfer.match.transform
    rows = list(
        zip(map(str, transfer.link.target.channels), transform.gains.tolist(), transform.offsets.tolist(), strict=True)
    )
    return Listing("Bands", ["channel", "gain", "offset"], rows, "Target = gain × training + offset, in counts.", 3)


def candidates_listing(transfer: Transfer) -> Listing:
    matches = [candidate.match(transfer.link.given) for candidate in transfer.link.candidates]
    rows = [
        (number, sum(pair.counts for pair in match.pairs), match.mismatch, float(match.transform.gains.mean()))
        for number, match in enumerate(matches, start=1)
    ]
    return Listing(
        "Candidates", ["candidate", "pairs", "mismatch", "mean gain"], rows, f"The best of {transfer.link.tried:,}.", 2
    )


def match_listings(transfer: Transfer) -> list[Listing]:
    return [pairs_listing(transfer), bands_listing(transfer), candidates_listing(transfer)]


def votes_listing(segment: Segment, ballots: list[Ballot]) -> Listing:
    legend = segment.project.legend
    rows: list[list[Cell]] = [
        [
            ballot.cluster,
            legend[ballot.class_id].name if ballot.class_id else "undecided",
            *(dict(ballot.votes).get(crop.id, 0) for crop in legend),
        ]
        for ballot in ballots
    ]
    return Listing("Votes", ["cluster", "label", *(f"votes for {crop.name}" for crop in legend)], rows)


@derived(keep=2)
def portrait(segment: Segment, side: Side) -> Portrait:
    window = segment.grid.whole.thinned(_PIXELS_DRAWN)
    pixels = segment.pixels(side.channels, window)
    indexes = side.indexes_at(segment, window)
    green = segment.green_numbers(window)
    clear = np.isfinite(pixels).all(axis=-1)
    members = {number: clear & (indexes == index) for index, number in enumerate(side.numbers)}
    seen = {number: chosen for number, chosen in members.items() if chosen.any()}
    signatures = dict(zip(side.numbers, side.signatures, strict=True))
    for number, chosen in seen.items():
        signatures[number] = Signature(
            side.channels,
            signatures[number].pixels,
            signatures[number].mean,
            Signature.of(side.channels, pixels[chosen]).covariance,
        )
    return Portrait(signatures, {number: Curve.of(green[:, chosen]) for number, chosen in seen.items()})


def cap_plane(transfer: Transfer, date: datetime.date) -> Floats:
    """The matrix (2, channels) that turns the link's channels into brightness and greenness on a date of the target."""
    channels = transfer.link.target.channels
    bands = transfer.target.bands
    units = np.array(
        [[COUNT * (channel.date == date and channel.band == band) for channel in channels] for band in bands]
    )
    return transfer.target.cap.apply(Image(tuple(bands), units, np.zeros(len(channels), np.uint8)))[:2].astype(float)


def partway(transform: Transform, fraction: float) -> Transform:
    return Transform(1 + fraction * (transform.gains - 1), fraction * transform.offsets)
