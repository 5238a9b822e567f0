"""The dual of the linear program for the shortest tour through the groups.

It draws a *moat* around each group and around some sets of them, and whoever enters a set pays its
toll. No set-up is shorter than the tolls on its way, once each group's clock is shifted.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyscipopt

from bnc.algorithms.min_max.tours.subtours import loose_sets
from bnc.support.arrays import Flags, Floats, Ints

MOST_ROUNDS = 20


class Moats(NamedTuple):
    inside: Flags
    """For each moat and group. Those around the single groups come first."""
    toll: Floats
    shift: Floats
    """For each group."""
    error: float
    """The most that rounding has put the tolls above a set-up."""


def tolls_between(inside: Flags, toll: Floats) -> Floats:
    """From each group to each."""
    return np.asarray((~inside).T @ (toll[:, None] * inside))


def moats_of(between: Ints, visits: Floats, check_limits: Callable[[], None]) -> Moats:
    """For at least two groups. Any `visits` give true moats, best for a tour that makes so many."""
    groups, unit = len(between), max(float(between.max()), 1.0)
    tails, heads = np.nonzero(~np.eye(groups, dtype=np.bool_))
    lp: Any = pyscipopt.LP()
    # The first rows balance the flow at each group, and the others make it enter a set.
    zeros = [0.0] * groups
    lp.addRows([[]] * 2 * groups, zeros + visits.tolist(), zeros + [lp.infinity()] * groups)
    arcs = zip(tails.tolist(), heads.tolist(), strict=True)
    columns = [[(f, 1.0), (g, -1.0), (groups + g, 1.0)] for f, g in arcs]
    lp.addCols(columns, (between[tails, heads] / unit).tolist())
    sets, flow = list(np.eye(groups, dtype=np.bool_)), np.zeros((groups, groups))
    seen = {inside.tobytes() for inside in sets}
    for _ in range(MOST_ROUNDS):
        check_limits()
        lp.solve()
        dual, flow[tails, heads] = unit * np.array(lp.getDual()), lp.getPrimal()
        loose = [
            inside for inside in loose_sets(flow / visits.max()) if inside.tobytes() not in seen
        ]
        if not loose:
            break
        for inside in loose:
            entering = np.flatnonzero(~inside[tails] & inside[heads]).tolist()
            least = min(visits[inside].max(), visits[~inside].max())
            lp.addRow([(arc, 1.0) for arc in entering], least, lp.infinity())
            sets.append(inside)
            seen.add(inside.tobytes())
    shift, toll = dual[:groups], np.maximum(dual[groups:], 0)
    kept = np.flatnonzero((toll > 1e-6 * unit) | (np.arange(len(toll)) < groups))
    inside, toll = np.array(sets)[kept], toll[kept]
    excess = tolls_between(inside, toll) - (between + shift - shift[:, None])
    return Moats(inside, toll, shift, max(float(excess.max()), 0))
