"""Odd cycles of the conflict graph, as a cut class for bnc.

Two starts conflict if they are of one job, or overlap. A schedule holds at most k of the 2k + 1
starts on an odd cycle of conflicts.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import bnc

TOLERANCE = 1e-6


class OddCycles:
    """At most k of the 2k + 1 starts on a cycle of conflicts."""

    name = "odd-cycles"

    def separate(self, point: bnc.Point) -> Iterator[bnc.Cut]:
        job, start, value = point.support
        kept = (value < 1 - TOLERANCE) & (point.p[job] > 0)
        job, start, value, size = job[kept], start[kept], value[kept], int(kept.sum())
        begins_before_end = start[:, None] < start + point.p[job]
        conflict = (job[:, None] == job) | (begins_before_end & begins_before_end.T)
        np.fill_diagonal(conflict, False)
        if not conflict.any():
            return
        # A cycle is violated if its edges' slacks add up to less than 1. In two copies of the
        # graph, where each edge changes sides, an odd cycle is a path from a start to its copy.
        slack = np.maximum(1 - value[:, None] - value, TOLERANCE / size) * conflict
        edges = sparse.csr_array(slack)
        doubled = sparse.block_array([[None, edges], [edges, None]], format="csr")
        length, before = dijkstra(doubled, indices=range(size), return_predecessors=True, limit=1)
        for source in np.flatnonzero(length.diagonal(size) < 1 - 10 * TOLERANCE):
            cycle, node = [], source + size
            while node != source:
                cycle.append(node % size)
                node = before[source, node]
            terms = [(int(job[k]), int(start[k]), int(start[k]) + 1) for k in cycle]
            yield bnc.Cut(_lifted(terms, point.p.tolist()), rhs=len(cycle) // 2)


def _lifted(terms: list[tuple[int, int, int]], p: list[int]) -> list[tuple[int, int, int]]:
    """Widen each start to all those of its job that overlap every start of both its neighbours."""
    for k, (j, _, _) in enumerate(terms):
        neighbours = terms[k - 1], terms[(k + 1) % len(terms)]
        if all(i != j for i, _, _ in neighbours):
            first = max(stop - p[j] for _, _, stop in neighbours)
            terms[k] = j, first, min(begin + p[i] for i, begin, _ in neighbours)
    return terms
