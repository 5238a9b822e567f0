"""The linear preemptive relaxation: a job may be interrupted, and earns its weight pro rata.

The amounts of work that fit form a polymatroid. So it is optimal to add the jobs by due date, and
to clear each overload by cutting the job in it with the least weight / p.

That ratio becomes the price of the overloaded time. Under any prices, a selection weighs at most
the price of all time plus what its jobs gain over the cheapest time in their windows. The bound is
computed in that form, so it is true whatever rounding does to the prices.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.late_jobs.selection import Candidates
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import kernel, kernel_part

# What is decided about a job.
FREE, ON_TIME, LATE = range(3)
# A node of Vilím's Θ-tree, whose leaves are the jobs by release: the work below it, its earliest
# end, and the greatest ratio rank that may be cut.
WORK, END, CHEAPEST = range(3)
NEVER = -(2**62)
# Eight times the relative error of one operation on floats.
ROUNDING = 2.0**-50


class Layout(NamedTuple):
    """The releases and due dates, `times`, divide the horizon into spans."""

    p: Ints
    weight: Ints
    times: Ints
    first_span: Ints
    stop_span: Ints
    leaf: Ints
    by_release: Ints
    rank: Ints
    by_ratio: Ints


class Relaxed(NamedTuple):
    bound: float
    """No selection that keeps the decisions is heavier. Negative if there is none."""
    work: Ints
    """How much of each job is done."""
    gain: Floats
    """To run a free job with a negative gain, or to omit one with a positive, lowers the bound."""
    price: Floats
    """Of a unit of time in each span."""


def layout_of(jobs: Candidates) -> Layout:
    times = np.unique(np.concatenate((jobs.release, jobs.due)))
    by_release, by_ratio = np.argsort(jobs.release, kind="stable"), np.argsort(jobs.ratio_rank)
    spans = np.searchsorted(times, jobs.release), np.searchsorted(times, jobs.due)
    orders = np.argsort(by_release), by_release, np.argsort(by_ratio), by_ratio
    return Layout(jobs.p, jobs.weight, times, *spans, *orders)


def relax(layout: Layout, status: Ints) -> Relaxed:
    n = len(status)
    work, gain, price = np.zeros(n, np.int64), np.zeros(n), np.zeros(len(layout.times))
    return Relaxed(_relax(layout, status, work, gain, price), work, gain, price)


@kernel
def _relax(layout: Layout, status: Ints, work: Ints, gain: Floats, price: Floats) -> float:
    n, leaves = len(status), 1
    while leaves < n:
        leaves *= 2
    tree, overloads = np.empty((2 * leaves, 3), np.int64), np.zeros((n, 2), np.int64)
    if not _fill(layout, status, tree, work, overloads):
        return -1.0
    scratch = np.empty(len(price), np.int64)
    _set_prices(layout, overloads, scratch, price)
    _set_gains(layout, price, scratch, gain)
    worth, gains, weights = 0.0, 0.0, 0.0
    for span in range(len(price) - 1):
        worth += price[span] * (layout.times[span + 1] - layout.times[span])
    for j in range(n):
        weights += layout.weight[j]
        if status[j] == ON_TIME or (status[j] == FREE and gain[j] > 0):
            gains += gain[j]
    return worth + gains + (worth + weights) * (len(price) + n + 8) * ROUNDING


@kernel_part
def _fill(layout: Layout, status: Ints, tree: Ints, work: Ints, overloads: Ints) -> bool:
    """Write the `work`, and the range of spans whose overloads have cut each job."""
    leaves = len(tree) // 2
    for node in range(len(tree)):
        tree[node, WORK], tree[node, END], tree[node, CHEAPEST] = 0, NEVER, -1
    for j in range(len(status)):
        if status[j] == LATE:
            continue
        work[j], due = layout.p[j], layout.times[layout.stop_span[j]]
        _update(layout, status, tree, work, j)
        while tree[1, END] > due:
            # Down to the last release from which the work does not fit.
            node, later_work, cheapest = 1, 0, -1
            while node < leaves:
                node = 2 * node + 1
                if tree[node, END] + later_work <= due:
                    later_work += tree[node, WORK]
                    cheapest = max(cheapest, tree[node, CHEAPEST])
                    node -= 1
            cheapest = max(cheapest, tree[node, CHEAPEST])
            if cheapest < 0:
                return False
            cut, first = (
                layout.by_ratio[cheapest],
                layout.first_span[layout.by_release[node - leaves]],
            )
            overloads[cut, 0] = min(overloads[cut, 0], first) if overloads[cut, 1] else first
            overloads[cut, 1] = layout.stop_span[j]
            work[cut] = max(work[cut] - (tree[node, END] + later_work - due), 0)
            _update(layout, status, tree, work, cut)
    return True


@kernel_part
def _update(layout: Layout, status: Ints, tree: Ints, work: Ints, j: int) -> None:
    node = len(tree) // 2 + layout.leaf[j]
    tree[node, WORK] = work[j]
    tree[node, END] = layout.times[layout.first_span[j]] + work[j] if work[j] else NEVER
    tree[node, CHEAPEST] = layout.rank[j] if work[j] and status[j] == FREE else -1
    while node > 1:
        left, right, node = node & ~1, node | 1, node // 2
        tree[node, WORK] = tree[left, WORK] + tree[right, WORK]
        tree[node, END] = max(tree[left, END] + tree[right, WORK], tree[right, END])
        tree[node, CHEAPEST] = max(tree[left, CHEAPEST], tree[right, CHEAPEST])


@kernel_part
def _set_prices(layout: Layout, overloads: Ints, next_unpriced: Ints, price: Floats) -> None:
    """Each span gets the greatest ratio that an overload around it has cut."""
    for span in range(len(price)):
        next_unpriced[span] = span
    for j in layout.by_ratio:
        span = overloads[j, 0]
        while span < overloads[j, 1]:
            if next_unpriced[span] == span:
                price[span] = layout.weight[j] / layout.p[j]
                next_unpriced[span] = overloads[j, 1]
                span += 1
            else:
                following = next_unpriced[span]
                next_unpriced[span] = max(following, overloads[j, 1])
                span = following


@kernel_part
def _set_gains(layout: Layout, price: Floats, minima: Ints, gain: Floats) -> None:
    """`minima` is a stack of the spans so far that are cheaper than all later ones."""
    size = span = 0
    for j in range(len(gain)):
        while span < layout.stop_span[j]:
            while size and price[minima[size - 1]] >= price[span]:
                size -= 1
            minima[size] = span
            size, span = size + 1, span + 1
        place = size - 1
        while place and minima[place - 1] >= layout.first_span[j]:
            place -= 1
        gain[j] = layout.weight[j] - price[minima[place]] * layout.p[j]
