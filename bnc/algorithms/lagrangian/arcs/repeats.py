"""Where paths repeat a job, and so when the network had better remember that they have run it."""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.arcs.graph import ArcGraph
from bnc.support.arrays import Ints

MEMORY_BITS = 63


class Stint(NamedTuple):
    """From the time `first` to `last`, a path is to start this job at most once."""

    job: int
    first: int
    last: int


class MemoryBits(NamedTuple):
    """Each stint has one bit of a path's memory. Stints that are apart share one."""

    of_node: Ints
    """The bit that the node's job sets there, or 0."""
    in_use: Ints
    """For each time, the bits of the stints that hold it."""


def find_stints(paths: list[tuple[Ints, Ints]], longest: int, margin: int) -> list[Stint]:
    """Cover each two starts of a job that are at most `longest` apart, and a `margin` around."""
    repeats: set[Stint] = set()
    for jobs, starts in paths:
        order = np.lexsort((starts, jobs))
        job, start = jobs[order], starts[order]
        k = np.flatnonzero((job[1:] == job[:-1]) & (np.diff(start) <= longest))
        firsts, lasts = np.maximum(start[k] - margin, 0), start[k + 1] + margin
        repeats.update(map(Stint, job[k].tolist(), firsts.tolist(), lasts.tolist()))
    stints: list[Stint] = []
    for repeat in sorted(repeats):
        if stints and stints[-1].job == repeat.job and repeat.first <= stints[-1].last:
            stints[-1] = stints[-1]._replace(last=max(stints[-1].last, repeat.last))
        else:
            stints.append(repeat)
    return stints


def share_bits(network: ArcGraph, stints: list[Stint]) -> MemoryBits:
    """A stint that finds no bit free is left out."""
    p, horizon = network.prices.p, int(network.start[network.nodes - 1])
    # A node that begins in one stint must not end in the next one with its bit.
    pause = int(p.max())
    in_use, free_from = np.zeros(horizon + 2, np.int64), np.zeros(MEMORY_BITS, np.int64)
    numbers = np.zeros((len(p), horizon + 1), np.uint8)
    for job, first, last in sorted(stints, key=lambda stint: stint.first):
        if free_from[bit := int(free_from.argmin())] <= first:
            span = slice(first, min(last, horizon) + 1)
            in_use[span] |= 1 << bit
            numbers[job, span], free_from[bit] = bit + 1, span.stop + pause
    bits = np.append(0, 1 << np.arange(MEMORY_BITS))
    return MemoryBits(bits[numbers[network.job, network.start]], in_use)
