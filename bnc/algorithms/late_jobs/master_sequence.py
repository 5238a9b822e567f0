"""The master sequence of Dauzère-Pérès and Sevaux: an order that holds some optimal schedule.

In a sequence of on-time jobs, call a job a leader if all later ones come after it by due date. The
jobs since the leader before it are due no sooner, so they can run by release. If the last of them
starts once the leader is released, the two can swap. Repeat both until neither applies. Then the
leaders run by due date, and each follows a block of jobs that start before it is released.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bnc.algorithms.late_jobs.selection import Candidates


class MasterSequence(NamedTuple):
    ahead: list[list[int]]
    """For each leader, the jobs that may run in its block, by release."""
    bit_of: dict[int, int]
    """Such a job holds a bit from its first block to its own."""
    is_complete: bool
    """False if some were left out for want of a bit."""


def master_sequence(
    jobs: Candidates, bits: int, check_limits: Callable[[], None]
) -> MasterSequence:
    p, release, due = jobs.p.tolist(), jobs.release.tolist(), jobs.due.tolist()
    arrivals = np.argsort(-jobs.release, kind="stable").tolist()
    blocks: list[list[int]] = []
    released: list[int] = []
    bit_of: dict[int, int] = {}
    free, is_complete = list(reversed(range(bits))), True
    for i in range(len(p)):
        check_limits()
        while arrivals and release[arrivals[-1]] < release[i]:
            released.append(arrivals.pop())
        released = [j for j in released if j > i]
        room = due[i] - p[i]
        ahead = [j for j in released if release[j] < release[i] and release[j] + p[j] <= room]
        for j in sorted(j for j in ahead if j not in bit_of):
            if free:
                bit_of[j] = free.pop()
            else:
                is_complete = False
        blocks.append([j for j in ahead if j in bit_of])
        if i in bit_of:
            free.append(bit_of[i])
    return MasterSequence(blocks, bit_of, is_complete)
