"""The capacity constraints as a flow over time, with costs that start the LP near its optimum.

The machine runs from one event to the next by a column or by idle time. Adding multiples of these
equations and of "each job once" to the objective changes no schedule's value. With Lagrangian
multipliers it leaves no cost negative, so the dual simplex method starts at their bound.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.branch_and_cut.cost_units import LARGEST_EXACT, CostUnits
from bnc.engine.grid import Columns
from bnc.support.arrays import Ints


class Flow(NamedTuple):
    """One unit goes from node 0 to the last node. Arc a leads from `tail[a]` to `head[a]`.

    The columns come first, with `costs`, and then the arcs on which no job runs.
    """

    tail: Ints
    head: Ints
    costs: Ints
    idle_costs: Ints
    constant: int


def reduced_flow(p: Ints, columns: Columns, units: CostUnits) -> Flow | None:
    """None without multipliers, or if they would make the costs too large for SCIP to be exact."""
    job, start, _, unscaled = columns
    if unscaled is None:
        return None
    multipliers = np.rint((unscaled - units.least) / units.unit)
    if np.abs(multipliers).max() > (most := LARGEST_EXACT * units.parts):
        return None
    flow = _flow(job, start, start + columns.lengths(p), units.costs, multipliers.astype(np.int64))
    largest = max(abs(flow.constant), flow.costs.max(), flow.idle_costs.max(initial=0))
    return flow if largest <= most else None


def _flow(job: Ints, start: Ints, end: Ints, costs: Ints, multipliers: Ints) -> Flow:
    events, places = np.unique(np.concatenate((start, end)), return_inverse=True)
    tail, head = np.split(places, 2)
    reduced, to_go = costs - multipliers[job], np.zeros(len(events), np.int64)
    busy = np.flatnonzero(tail < head)
    busy = busy[np.argsort(tail[busy])]
    leaving = np.split(busy, np.searchsorted(tail[busy], np.arange(1, len(events))))
    for event in range(len(events) - 2, -1, -1):
        columns = leaving[event]
        to_go[event] = (reduced[columns] + to_go[head[columns]]).min(initial=to_go[event + 1])
    constant = int(multipliers.sum() + to_go[0])
    costs, idle = reduced + to_go[head] - to_go[tail], np.arange(len(events) - 1)
    return Flow(np.append(tail, idle), np.append(head, idle + 1), costs, np.diff(to_go), constant)
