"""Inequalities with right-hand side 1: structure (5) and section 5.1 of van den Akker et al."""

from collections.abc import Iterator

import numpy as np

import bnc

from .blocks import TOLERANCE, Block, Ints, blocks


class Rhs1:
    """All facets with right-hand side 1: sets of starts that conflict with one another."""

    name = "rhs1"
    # Both classes rest only on "one job at a time" and "each job at most once".
    supported_features = (
        "release-dates deadlines precedence zero-lengths zero-length-precedence "
        "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max "
        "setup-costs forbidden-changes setup-after-release optional-jobs"
    )

    def separate(self, point: bnc.Point) -> Iterator[bnc.Cut]:
        p = point.p.tolist()
        for block in blocks(point):
            for special, l, u in _violated(block).tolist():
                yield structure_5(p, special, l, u)


def structure_5(p: list[int], special: int, l: int, u: int) -> bnc.Cut:
    """V = [l − p, u] for the special job and [u − p, l] for every other, with l ≤ u."""
    others = [(j, u - p[j], l) for j in range(len(p)) if j != special and p[j] > u - l]
    return bnc.Cut([(special, l - p[special], u), *others], rhs=1)


@bnc.kernel
def _violated(block: Block) -> Ints:
    """Rows (special job, l, u): for each job and l, the most violated u.

    By Lemma 4, l is the end of an entry of the special job, and u − 1 the start of a later one.
    """
    found = np.empty((len(block.end), 3), np.int64)
    count = 0
    for k in range(len(block.jobs)):
        started, ended = block.started[k], block.ended[k]
        for early in range(block.first[k], block.first[k + 1]):
            l = block.end[early]
            best, best_u = 1 + TOLERANCE, -1
            for late in range(early + 1, block.first[k + 1]):
                u = block.stop[late]
                if l < u:
                    others = block.total[u, l] - max(started[l] - ended[u], 0.0)
                    left_side = started[u] - ended[l] + others
                    if left_side > best:
                        best, best_u = left_side + TOLERANCE, u
            if best_u >= 0:
                found[count, 0] = block.jobs[k]
                found[count, 1] = block.times[l]
                found[count, 2] = block.times[best_u]
                count += 1
    return found[:count]
