"""Taking an order round its forbidden changes, without a search."""

from functools import cached_property
from heapq import heappop, heappush

import numpy as np

from bnc.model.constraints.setups import START
from bnc.support.arrays import Flags, Ints
from bnc.windows.time_windows import TimeWindows


class Detours:
    """The next job is the first that may follow, and whose predecessors have run.

    At a dead end, the first of the rest goes to the last place that it may have, if there is one.
    """

    def __init__(self, windows: TimeWindows) -> None:
        self._windows = windows

    def taken(self, order: Ints) -> Ints:
        windows = self._windows
        if windows.setups is None or self._is_allowed.all():
            return order
        order, group = windows.precedence.repaired(order), windows.setups.group
        groups = group[np.append(START, order[windows.p[order] > 0])]
        if self._is_allowed[groups[:-1], groups[1:]].all():
            return order
        return self._rerouted(order, group)

    def _rerouted(self, order: Ints, group: Ints) -> Ints:
        windows, is_allowed, n = self._windows, self._is_allowed, len(order)
        jobs, followers, awaited = (
            order.tolist(),
            windows.precedence.followers,
            self._awaited(order),
        )
        rank = dict(zip(jobs, range(n), strict=True))
        # For each group, the ranks of the jobs that could run, and the least of them.
        heaps, tops = [[n] for _ in is_allowed.T], np.full(is_allowed.shape[1], n)
        placed, groups, instant = list[int](), np.full(n + 1, group[START]), list[int]()
        # By place, a stamp that never falls. By job, that of its last predecessor.
        stamps, needed = np.zeros(n + 1, np.int64), [0] * len(awaited)

        def admit(free: list[int]) -> None:
            while free:
                if windows.p[j := free.pop()]:
                    heappush(heaps[group[j]], rank[j])
                    tops[group[j]] = heaps[group[j]][0]
                else:
                    instant.append(j)
                    free += freed_by(j, needed[j])

        def freed_by(j: int, stamp: int) -> list[int]:
            for follower in followers[j]:
                awaited[follower] -= 1
                needed[follower] = max(needed[follower], stamp)
            return [follower for follower in followers[j] if not awaited[follower]]

        admit([j for j in jobs if not awaited[j]])
        while (count := len(placed)) + len(instant) < n:
            place, open_tops = count, np.where(is_allowed[groups[count]], tops, n)
            stamp = count + 1
            if open_tops[chosen := open_tops.argmin()] == n:
                chosen = tops.argmin()
                before, after = groups[:count], groups[1 : count + 1]
                is_ready = stamps[1 : count + 1] > needed[jobs[tops[chosen]]]
                fits = is_ready & is_allowed[before, chosen] & is_allowed[chosen, after]
                if fits.any():
                    place = int(np.flatnonzero(fits)[-1])
                    stamp = stamps.item(place)
                    for each in (groups, stamps):
                        each[place + 2 : count + 2] = each[place + 1 : count + 1]
            placed.insert(place, j := jobs[heappop(heaps[chosen])])
            groups[place + 1], stamps[place + 1], tops[chosen] = chosen, stamp, heaps[chosen][0]
            admit(freed_by(j, stamp))
        return np.array(instant + placed, np.int64)

    def _awaited(self, order: Ints) -> list[int]:
        """A job that the order lacks waits for ever."""
        counts = np.array(self._windows.precedence.awaited()) + 1
        counts[order] -= 1
        awaited: list[int] = counts.tolist()
        return awaited

    @cached_property
    def _is_allowed(self) -> Flags:
        """By groups. A forbidden change is a set-up that leaves no time for any job."""
        assert self._windows.setups is not None
        return np.asarray(self._windows.setups.between <= self._windows.horizon)
