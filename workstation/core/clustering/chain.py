"""Chain clustering, from IBM's "Nonsupervised crop classification through airborne multispectral observations"."""

import dataclasses
import math

import numpy as np

from workstation.core.clustering.base import Clustering, ClusterInput
from workstation.core.clustering.chain_pass import ChainParameters, Pass, Scan, run_pass
from workstation.core.errors import InputError
from workstation.core.listing import Cell, Listing

__all__ = ["ChainParameters", "chain", "suggest_threshold"]

MOST_CLUSTERS = 4000


def chain(given: ClusterInput, parameters: ChainParameters | None = None) -> Clustering:
    """One pass along the rows: each strip of pixels joins the nearest cluster within a threshold, or starts one."""
    parameters = parameters or ChainParameters()
    complete = given.complete()
    scan = Scan.of(given.pixels, complete)
    found = run_pass(scan, parameters.threshold or _suggest(scan, parameters), parameters, MOST_CLUSTERS)
    if found is None:
        raise InputError(
            f"A threshold of {parameters.threshold:g} counts makes more than {MOST_CLUSTERS:,} clusters.",
            f"Raise it to about {_suggest(scan, parameters):.3g}, or give 0 to have it suggested.",
        )
    debris = found.debris[found.groups]
    if parameters.lump_debris:
        clustering = Clustering.of(given, complete, np.where(debris, -1, found.groups))
    else:
        significant = complete.copy()
        significant[complete] = ~debris
        clustering = Clustering.of(given, significant, found.groups[~debris])
    return dataclasses.replace(clustering, listings=(_listing(found, parameters),))


def suggest_threshold(given: ClusterInput, parameters: ChainParameters | None = None) -> float:
    return _suggest(Scan.of(given.pixels, given.complete()), parameters or ChainParameters())


def _suggest(scan: Scan, parameters: ChainParameters) -> float:
    sample = scan.sample(512, 32)
    wanted = min(parameters.wanted_clusters, math.isqrt(len(scan.pixels)))
    high = 2 * float(np.ptp(sample.pixels, axis=0).sum()) or 1.0
    low = high / 1e5
    for _ in range(11):
        middle = math.sqrt(low * high)
        trial = run_pass(sample, middle, parameters, min(20 * wanted + 100, MOST_CLUSTERS))
        low, high = (low, middle) if trial and trial.significant <= wanted else (middle, high)
    return high


def _listing(found: Pass, parameters: ChainParameters) -> Listing:
    rows: list[tuple[str, Cell]] = [
        ("Threshold, counts", found.threshold),
        ("Pixels", len(found.groups)),
        ("Strips", found.strips),
        ("Distance computations", found.computations),
        ("Clusters before debris collection", len(found.debris)),
        ("Clusters after debris collection", found.significant),
    ]
    return Listing("Chain clustering", ("Quantity", "Value"), rows, decimals=2)
