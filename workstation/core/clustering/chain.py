"""Chain clustering, from IBM's "Nonsupervised crop classification through airborne multispectral observations"."""

import dataclasses
import math

import numpy as np

from workstation.core.clustering.base import Clustering, ClusterInput
from workstation.core.clustering.chain_pass import ChainParameters, Pass, ScanLines, run_pass
from workstation.core.errors import InputError
from workstation.core.listing import Cell, Listing

_ROOM = 4000
_TRIALS = 9


def chain(given: ClusterInput, parameters: ChainParameters | None = None) -> Clustering:
    """One pass along the rows: each strip of similar pixels joins the nearest cluster in reach, or starts a new one.

    IBM 1972, "Clustering algorithm". The sequential search tries the largest clusters first and takes any within half
    the threshold. The smallest clusters are debris. Their pixels join the nearest of the rest or, as in the paper's
    Table 5, are lumped in one cluster, which makes a poor signature.
    The paper defines neither a strip's scatter nor how to find a threshold, so those two are reconstructions.

    Args:
        given: The image.
        parameters: The method's settings, or None for their defaults.

    Returns:
        The clusters, and each pixel's place among them.
    """
    parameters = parameters or ChainParameters()
    complete = given.complete()
    found = _run(ScanLines.of(given.pixels, complete), parameters)
    debris = found.debris[found.groups]
    lump = None
    if parameters.lump_debris and debris.any():
        clustering = Clustering.of(given, complete, np.where(debris, -1, found.groups))
        lump = int(clustering.membership[complete][debris.argmax()])
    else:
        significant = complete.copy()
        significant[complete] = ~debris
        clustering = Clustering.of(given, significant, found.groups[~debris])
    return dataclasses.replace(clustering, listings=(_listing(found, lump),))


def suggest_threshold(given: ClusterInput, parameters: ChainParameters | None = None) -> float:
    """The threshold, in counts, that `chain` uses when given none. It leaves at most `parameters.most_clusters`."""
    return _run_at_suggestion(ScanLines.of(given.pixels, given.complete()), parameters or ChainParameters()).threshold


def _run(scan: ScanLines, parameters: ChainParameters) -> Pass:
    if not parameters.threshold:
        return _run_at_suggestion(scan, parameters)
    found = run_pass(scan, parameters.threshold, parameters, _ROOM, "Clustering")
    if found:
        return found
    raise InputError(
        f"A threshold of {parameters.threshold:g} counts makes more than {_ROOM:,} clusters.",
        f"Raise it to about {_run_at_suggestion(scan, parameters).threshold:g}, or give 0 to have one suggested.",
    )


def _run_at_suggestion(scan: ScanLines, parameters: ChainParameters) -> Pass:
    """Find a threshold on a sample, then raise it until all the pixels, too, give few enough clusters."""
    # A handful of pixels should not each become a cluster.
    most = min(parameters.most_clusters, math.isqrt(len(scan.pixels)))
    sample = scan.sample(pieces=512, length=32)
    # Clusters go on forming after a sample's worth of pixels, to about twice as many.
    threshold = _bisect(sample, parameters, most if sample is scan else math.ceil(most / 2))
    while True:
        found = run_pass(scan, threshold, parameters, _ROOM, "Clustering")
        if found and found.significant <= most:
            return found
        # On real imagery the number of clusters falls about as the cube of the threshold.
        excess = found.significant / most if found else 1.5
        threshold = _rounded(threshold * 1.03 * excess ** (1 / 3))


def _bisect(sample: ScanLines, parameters: ChainParameters, most: int) -> float:
    """About the least threshold that leaves no more than `most` clusters of `sample`."""
    span = float(np.ptp(sample.pixels, axis=0).sum())
    if span == 0:
        return 1.0
    low = span / 1e5
    high = _rounded(2 * span)
    # A trial that overflows this is far too fine, and is cut short.
    room = min(100 + 20 * most, _ROOM)
    for _ in range(_TRIALS):
        middle = _rounded(math.sqrt(low * high))
        trial = run_pass(sample, middle, parameters, room, "Choosing a threshold")
        if trial and trial.significant <= most:
            high = middle
        else:
            low = middle
    return high


def _rounded(threshold: float) -> float:
    """Keep three figures, so that typing in a listed threshold repeats the run."""
    return float(f"{threshold:.3g}")


def _listing(found: Pass, lump: int | None) -> Listing:
    rows: list[tuple[str, Cell]] = [
        ("Threshold, counts", found.threshold),
        ("Pixels", len(found.groups)),
        ("Strips", found.strips),
        ("Distance computations", found.computations),
        ("Clusters before debris collection", len(found.debris)),
        ("Clusters after debris collection", found.significant),
    ]
    remark = "" if lump is None else f"The debris is lumped in one more cluster, number {lump + 1}, which is a mixture."
    decimals = max(0, 2 - math.floor(math.log10(found.threshold)))
    return Listing("Chain clustering", ("Quantity", "Value"), rows, remark, decimals)
