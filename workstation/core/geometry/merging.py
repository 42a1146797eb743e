import numpy as np
import scipy

from workstation.core.geometry.edges import P
from workstation.core.imagery.gradient import clear_mean


def components(count, first, second):
    graph = scipy.sparse.coo_array((np.ones(len(first), bool), (first, second)), (count, count))
    return scipy.sparse.csgraph.connected_components(graph, directed=False)[1]


def basins(edges):
    rows, cols = edges.seen.shape
    h = np.pad(np.where(edges.seen, edges.strength, np.inf), 1, constant_values=np.inf)
    way = np.argmin([h[:-2, 1:-1], h[1:-1, :-2], h[1:-1, 1:-1], h[1:-1, 2:], h[2:, 1:-1]], axis=0)
    idx = np.arange(rows * cols)
    return components(rows * cols, idx, idx + (np.array([-cols, -1, 0, 1, cols])[way] * edges.seen).ravel()).reshape(
        rows, cols
    )


def total(groups, values, weights=None):
    n = len(groups)
    return (
        scipy.sparse.csc_array((np.ones(n, np.float32) if weights is None else weights, groups, np.arange(n + 1)))
        @ values
    )


class Hierarchy:
    def __init__(s, edges):
        s.basins = B = basins(edges)
        s.count = n = B.max() + 1
        px = edges.pixels.reshape(B.size, -1)
        w = (1 / (edges.strength.ravel() / edges.texture + 0.5) ** P["core"]).astype("f4")
        sums = total(B.ravel(), np.nan_to_num(px), w)
        ws = total(B.ravel(), np.isfinite(px).astype("f4"), w)
        size = np.bincount(B.ravel()).astype("f4")
        a = np.r_[B[:, :-1].ravel(), B[:-1].ravel()]
        b = np.r_[B[:, 1:].ravel(), B[1:].ravel()]
        S = edges.strength
        V = edges.seen
        st = np.r_[edges.steps[0][:, 1:].ravel(), edges.steps[1][1:].ravel()]
        g = np.r_[np.maximum(S[:, 1:], S[:, :-1]).ravel(), np.maximum(S[1:], S[:-1]).ravel()]
        st = (1 - P["b"]) * g / 2 + P["b"] * st
        ok = np.r_[(V[:, 1:] & V[:, :-1]).ravel(), (V[1:] & V[:-1]).ravel()]
        ends = np.array([a, b])[:, ok]
        tally = np.c_[st, np.ones(len(st))][ok]
        orig = ends.copy()
        height = np.zeros(n)
        out = []
        s.rounds = 0
        while True:
            keep = ends[0] != ends[1]
            if not keep.any():
                break
            ends = np.sort(ends[:, keep], axis=0).astype("i8")
            _, first, inv = np.unique(ends[0] * n + ends[1], return_index=True, return_inverse=True)
            ends = ends[:, first]
            orig = orig[:, keep][:, first]
            tally = total(inv, tally[keep])
            a, b = ends
            with np.errstate(invalid="ignore"):
                m = sums / ws
            d = np.nan_to_num(clear_mean(np.abs(m[a] - m[b])), nan=100)
            sz = size[a] * size[b] / (size[a] + size[b])
            cost = (
                d ** P["a"]
                * (tally[:, 0] / tally[:, 1]) ** (1 - P["a"])
                / edges.texture
                * (sz / (sz + P["size"])) ** P["sp"]
            )
            if P["sm"]:
                cost *= (np.sqrt(np.minimum(size[a], size[b])) / tally[:, 1]).clip(0.5, 4) ** P["sm"]
            rank = np.empty(len(cost), int)
            rank[np.argsort(cost)] = np.arange(len(cost))
            best = np.full(len(size), len(cost))
            np.minimum.at(best, a, rank)
            np.minimum.at(best, b, rank)
            j = (best[a] == rank) & (best[b] == rank) & (cost < 4 * P["T"])
            if not j.any():
                break
            h = np.maximum(cost[j], np.maximum(height[a[j]], height[b[j]]))
            height[a[j]] = h
            out.append((orig[:, j], h))
            to = np.arange(len(size))
            to[b[j]] = a[j]
            alive = to == np.arange(len(size))
            to = (np.cumsum(alive) - 1)[to]
            sums, ws, size = total(to, sums), total(to, ws), total(to, size)
            height = height[alive]
            ends = to[ends]
            s.rounds += 1
        s.links = np.hstack([o[0] for o in out])
        s.h = np.hstack([o[1] for o in out])

    def regions(s, t):
        return components(s.count, *s.links[:, s.h <= t * P["T"]])[s.basins]
