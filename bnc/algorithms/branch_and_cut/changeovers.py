"""Set-ups as a flow over time, which takes the place of the capacity constraints.

A *group* is jobs with the same set-ups. At a node, the machine is either *done* with a job of some
group, or *ready* for one. A column leads from ready to done, idle time from done to done, and a
changeover from done to ready. Every arc leads forward, so one unit of flow is a mix of paths, and a
column with the value 1 lies on them all. Thus only the columns need be whole, and only a job's
direct successor needs a set-up: no triangle inequality is assumed.

There are about as many variables as columns times groups, so this suits a dozen jobs or so.
"""

import numpy as np

from bnc.algorithms.branch_and_cut.cost_units import CostUnits
from bnc.algorithms.branch_and_cut.flow import Flow
from bnc.engine.grid import Columns
from bnc.model.constraints.setups import START, Setups
from bnc.support.arrays import Ints


def most_changeovers(setups: Setups, p: Ints, columns: Columns) -> int:
    """There is at most one from each group, and from the start, to each node that is ready."""
    job, start = columns.job[p[columns.job] > 0], columns.start[p[columns.job] > 0]
    groups = len(setups.between)
    return groups * len(np.unique((start - setups.own[job]) * groups + setups.group[job]))


def changeover_flow(setups: Setups, p: Ints, columns: Columns, units: CostUnits) -> Flow:
    job, start = columns.job, columns.start
    # A node is a group and a time. The start comes first, and a job of zero length stays there.
    busy, stride = np.flatnonzero(p[job]), int((start + p[job]).max()) + 1
    origin = setups.group[job[busy]] * stride
    done, heads = np.unique(origin + (start + p[job])[busy], return_inverse=True)
    ready, tails = np.unique(origin + (start - setups.own[job])[busy], return_inverse=True)
    done_nodes, ready_nodes = 1 + np.arange(len(done)), 1 + len(done) + np.arange(len(ready))
    tail, head = np.zeros((2, len(job)), np.int64)
    tail[busy], head[busy] = ready_nodes[tails], done_nodes[heads]

    is_last = np.diff(done // stride, append=-1) != 0
    arcs = [(tail, head), (done_nodes, np.where(is_last, ready_nodes[-1] + 1, done_nodes + 1))]
    group, time = np.divmod(ready, stride)
    first = ready_nodes[time >= setups.between[START, group]]
    arcs.append((np.zeros_like(first), first))
    sizes = np.bincount(setups.group[:START][p > 0])
    for previous in np.flatnonzero(sizes).tolist():
        free_by = previous * stride + time - setups.between[previous, group]
        latest = np.searchsorted(done, free_by, "right") - 1
        can_change = latest >= np.searchsorted(done, previous * stride)
        can_change &= (group != previous) | (sizes[previous] > 1)
        arcs.append((done_nodes[latest[can_change]], ready_nodes[can_change]))
    tail, head = map(np.concatenate, zip(*arcs, strict=True))
    return Flow(tail, head, units.costs, np.zeros(len(tail) - len(job), np.int64), 0)
