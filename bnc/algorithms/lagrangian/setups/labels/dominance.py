"""Dropping a label that a rival with the same jobs outranks, though they end at different times."""

import numpy as np

from bnc.algorithms.lagrangian.setups.costs import SetupCosts
from bnc.algorithms.lagrangian.setups.labels.pool import (
    COST,
    DROPPED,
    END,
    JOBS,
    LAST,
    NONE,
    RANK,
    Delays,
    NewLabels,
)
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import kernel_part

# A label is compared with at most so many on either side, or waiting would make the work quadratic.
NEIGHBOURS = 24
# For the jobs that are left: the most that a unit of delay costs or NONE, the least that a unit of
# advance saves, and the time from which they can advance.
Rates = tuple[int, int, int]


@kernel_part
def rates_of(delays: Delays, labels: Ints) -> Rates:
    soonest, most, least, movable_from = labels[0, END], 0, 0, 0
    for word in range(labels.shape[1] - JOBS):
        left, first = ~labels[0, JOBS + word], np.uint64(64 * word)
        for bit in range(np.uint64(min(len(delays.rate) - 64 * word, 64))):
            is_left, j = left >> np.int64(bit) & 1, first + bit
            most += is_left * delays.rate[j]
            least += is_left * delays.rate[j] * (soonest >= delays.tardy_from[j])
            movable_from = max(movable_from, is_left * delays.movable_from[j])
    return most if delays.is_bounded else NONE, least, movable_from


@kernel_part
def drop_dominated(costs: SetupCosts, labels: Ints, rates: Rates) -> None:
    """A label with another last job counts as later and dearer, by the most that this can cost."""
    leads = costs.leads
    for k in range(len(labels)):
        label = labels[k]
        for place in range(max(k - NEIGHBOURS, 0), min(k + NEIGHBOURS, len(labels))):
            rival = labels[np.uint64(place)]
            pair = np.uint64(rival[LAST]), np.uint64(label[LAST])
            end = max(rival[END], leads.last_release * (leads.time[pair] > 0)) + leads.time[pair]
            cost = rival[COST] + leads.cost[pair]
            # They are in the order of ties. Of two that differ only in their past, either will do.
            if _outranks(end, cost, label[END], label[COST], place < k, rates):
                label[RANK] = DROPPED
                break


@kernel_part
def survives(layer: NewLabels, j: int, end: int, cost: int, rates: Rates) -> bool:
    """Whether no rival outranks a new label. It drops those that it outranks."""
    place = layer.latest[j]
    for _ in range(NEIGHBOURS // 3):
        if place == NONE:
            break
        rival = layer.labels[np.uint64(place)]
        if _outranks(rival[END], rival[COST], end, cost, rival[END] < end, rates):
            return False
        if _outranks(end, cost, rival[END], rival[COST], end < rival[END], rates):
            rival[RANK] = DROPPED
        place = layer.rival[np.uint64(place)]
    return True


@kernel_part
def _outranks(
    end: int, cost: int, other_end: int, other_cost: int, wins_ties: bool, rates: Rates
) -> bool:
    """Whether the rest of the other label's schedule, moved by the delay, ranks better here."""
    delay, saving = end - other_end, other_cost - cost
    if delay > 0:
        return rates[0] != NONE and saving > delay * rates[0]
    return saving + wins_ties > delay * rates[1] * (end >= rates[2])
