"""Lists of partial schedules, each sorted by the jobs run ahead and then by its end."""

from typing import NamedTuple

import numpy as np

from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import kernel

# A label is a row: a bit for each job that has run ahead of its own block, the end, the on-time
# weight, and twice its place in the list before this block, plus 1 if the leader has run.
AHEAD, END, WEIGHT, PARENT = range(4)


class Prices(NamedTuple):
    """From `times[k]` on, a unit of time has `price[k]`, and all that is left `worth[k]`."""

    times: Ints
    price: Floats
    worth: Floats
    gain_of_bit: Floats


def prices_of(times: Ints, price: Floats, bits: int) -> Prices:
    times, price = np.append(0, times), np.append(0.0, price)
    is_step = np.diff(price, prepend=-1) != 0
    times, price = times[is_step], price[is_step]
    worth = np.append(price[:-1] * np.diff(times), 0)[::-1].cumsum()[::-1].copy()
    return Prices(times, price, worth, np.zeros(bits))


@kernel
def extended(labels: Ints, bit: int, release: int, latest: int, p: int, weight: int) -> Ints:
    """Run a job after each label that lacks its `bit`, if it can start by `latest`."""
    longer, count = np.empty_like(labels), 0
    for k in range(len(labels)):
        start = max(labels[k, END], release)
        if start <= latest and not labels[k, AHEAD] & bit:
            longer[count, AHEAD], longer[count, END] = labels[k, AHEAD] | bit, start + p
            longer[count, WEIGHT] = labels[k, WEIGHT] + weight
            longer[count, PARENT] = labels[k, PARENT]
            count += 1
    return longer[:count]


@kernel
def merged(some: Ints, others: Ints) -> Ints:
    """Of two labels with the same jobs ahead, one that ends no later and weighs no less stays."""
    kept = np.empty((len(some) + len(others), 4), np.int64)
    a = b = count = 0
    while a < len(some) or b < len(others):
        if b == len(others) or (
            a < len(some) and (some[a, AHEAD], some[a, END]) <= (others[b, AHEAD], others[b, END])
        ):
            ahead, end, weight, parent = some[a, 0], some[a, 1], some[a, 2], some[a, 3]
            a += 1
        else:
            ahead, end, weight, parent = others[b, 0], others[b, 1], others[b, 2], others[b, 3]
            b += 1
        if count and kept[count - 1, AHEAD] == ahead:
            if kept[count - 1, WEIGHT] >= weight:
                continue
            count -= kept[count - 1, END] == end
        kept[count, AHEAD], kept[count, END] = ahead, end
        kept[count, WEIGHT], kept[count, PARENT] = weight, parent
        count += 1
    return kept[:count]


@kernel
def weight_bounds(labels: Ints, prices: Prices, gains: float) -> Floats:
    """Each label's bound: its weight, the price of the time left, and the `gains` not yet used."""
    values, ahead, used = np.empty(len(labels)), 0, 0.0
    for k in range(len(labels)):
        if labels[k, AHEAD] != ahead:
            ahead, used = labels[k, AHEAD], 0.0
            for bit in range(len(prices.gain_of_bit)):
                used += prices.gain_of_bit[bit] * (ahead >> bit & 1)
        span = np.searchsorted(prices.times, labels[k, END], side="right") - 1
        spent = prices.price[span] * (labels[k, END] - prices.times[span])
        values[k] = labels[k, WEIGHT] + prices.worth[span] - spent + gains - used
    return values
