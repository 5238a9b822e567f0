"""Level two: a path over successions of jobs, without dominated ones and without i → j → i."""

from typing import NamedTuple

import numpy as np

from bnc.compilation import inner_kernel, kernel
from bnc.memory import Budget
from bnc.network.costs import UNREACHABLE, Costs
from bnc.network.level_one import Indices, LevelOne
from bnc.problem import Flags, Ints

NOBODY = -1
# The list of arcs, its pruned copy, and a core.
BYTES_PER_ARC = 12
BYTES_PER_NODE = 160
# Columns of a table with a row for each node: the best value, the neighbouring job that gives it,
# and the best value with any other neighbour.
BEST, NEIGHBOUR, SECOND = range(3)


class LevelTwo(NamedTuple):
    """Node v runs `job[v]` from `start[v]`, and its arcs lead to head[first[v]:first[v + 1]].

    Nodes are in order of time. The first and the last are idle time before 0 and at the horizon.
    """

    job: Indices
    start: Indices
    cost: Ints
    first: Indices
    head: Indices
    to_go: Ints
    """The best paths from each node on, its own cost included, as of the last sweep."""

    @property
    def bytes(self) -> int:
        return len(self.job) * BYTES_PER_NODE + len(self.head) * BYTES_PER_ARC

    def shortest_path(self, multipliers: Ints, jobs: Ints, starts: Ints) -> tuple[int, int]:
        """Write the best path to `jobs` and `starts`. Return its value and its length."""
        return _shortest_path(*self, multipliers, jobs, starts)

    def sweep(self, multipliers: Ints) -> int:
        """Bring `to_go` up to date, and return the value of the best path."""
        _sweep_back(self.job, self.cost, self.first, self.head, self.to_go, multipliers)
        return int(self.to_go[0, BEST] + multipliers.sum())

    def pruned(self, multipliers: Ints, threshold: int) -> "LevelTwo":
        """Without the arcs whose best path is worth more than `threshold`."""
        self.sweep(multipliers)
        first, head, reached = _cheap_arcs(
            self.job, self.cost, self.first, self.head, self.to_go, multipliers, threshold
        )
        return _reached_part(self.job, self.start, self.cost, first, head, reached)


def build_level_two(
    costs: Costs, columns: LevelOne, multipliers: Ints, threshold: int, budget: Budget
) -> LevelTwo:
    """The successions that are not dominated, and lie on a path worth at most `threshold`."""
    columns = columns.pruned(multipliers, threshold)
    node_bytes = columns.work * BYTES_PER_NODE
    budget.require("the network of successions", node_bytes)
    idle, times = len(costs.r), np.arange(len(columns.first) - 1)
    places = np.concatenate(([0], columns.first[1:]))
    job = np.insert(columns.job, places, idle)
    start = np.insert(columns.starts(), places, np.concatenate(([0], times))).astype(np.uint32)
    cost = np.insert(columns.cost, places, 0)
    at_time = (columns.first + np.arange(1, len(columns.first) + 1)).astype(np.uint32)
    end = start + costs.p[job]
    # The bound of level one from each node on, its own cost included.
    rest = cost - multipliers[job] + columns.to_go[end]
    end[0] = 0

    first, head = np.zeros(len(job) + 1, np.uint32), np.empty(4 * len(job), np.uint32)
    so_far = np.full(len(job), UNREACHABLE)
    so_far[0] = multipliers.sum()
    done = 0
    while True:
        done = _add_arcs(
            costs, job, start, end, at_time, cost - multipliers[job], rest, threshold,
            so_far, first, head, done,
        )  # fmt: skip
        if done == len(job):
            return _reached_part(job, start, cost, first, head[: first[-1]], so_far < UNREACHABLE)
        budget.require("the network of successions", node_bytes + 2 * len(head) * BYTES_PER_ARC)
        head = np.concatenate((head, np.empty_like(head)))


def _reached_part(
    job: Indices, start: Indices, cost: Ints, first: Indices, head: Indices, reached: Flags
) -> LevelTwo:
    reached[-1] = True
    nodes = np.flatnonzero(reached)
    number = np.cumsum(reached, dtype=np.uint32) - np.uint32(1)
    _renumber(head, number)
    first = np.append(first[nodes], first[-1])
    to_go = np.empty((len(nodes), 3), np.int64)
    return LevelTwo(job[nodes], start[nodes], cost[nodes], first, head, to_go)


@inner_kernel
def _renumber(head: Indices, number: Indices) -> None:
    for arc in range(len(head)):
        head[arc] = number[head[arc]]


@inner_kernel
def _add_arcs(
    costs: Costs,
    job: Indices,
    start: Indices,
    end: Ints,
    at_time: Indices,
    reduced_cost: Ints,
    rest: Ints,
    threshold: int,
    so_far: Ints,
    first: Indices,
    head: Indices,
    done: int,
) -> int:
    """Go on from node `done` until `head` may overflow, and return the next node to do."""
    p, cost, allowed, tie_weight = costs.p, costs.cost, costs.allowed, costs.tie_weight
    idle = len(p) - 1
    count = np.int64(first[done])
    for u in range(done, len(job)):
        if count + len(p) > len(head):
            return u
        if so_far[u] < UNREACHABLE and u < len(job) - 1:
            i, s, t = job[u], np.int64(start[u]), end[u]
            value = so_far[u] + reduced_cost[u]
            for v in range(at_time[t], at_time[t + 1]):
                j = job[v]
                if value + rest[v] > threshold:
                    continue
                if i == idle:
                    # Idle time before a job must pay, or the job could start one unit earlier.
                    dominated = (
                        j != idle and t > 0 and allowed[j, t - 1] and cost[j, t - 1] <= cost[j, t]
                    )
                elif j == idle:
                    dominated = allowed[i, s + 1] and cost[i, s + 1] < cost[i, s]
                elif costs.precedes[i, j] or costs.precedes[j, i]:
                    dominated = costs.precedes[j, i]
                elif i != j and allowed[j, s] and allowed[i, s + p[j]]:
                    gain = cost[i, s] + cost[j, t] - cost[j, s] - cost[i, s + p[j]]
                    tie_gain = tie_weight[j] * p[i] - tie_weight[i] * p[j]
                    dominated = gain > 0 or (gain == 0 and tie_gain > 0)
                else:
                    dominated = i == j
                if not dominated:
                    head[count] = v
                    count += 1
                    so_far[v] = min(so_far[v], value)
        first[u + 1] = count
    return len(job)


@inner_kernel
def _sweep_back(
    job: Indices, cost: Ints, first: Indices, head: Indices, to_go: Ints, multipliers: Ints
) -> None:
    idle, sink = len(multipliers) - 1, len(job) - 1
    to_go[sink, BEST], to_go[sink, NEIGHBOUR], to_go[sink, SECOND] = 0, NOBODY, 0
    for u in range(sink - 1, -1, -1):
        best, neighbour, second = UNREACHABLE, NOBODY, UNREACHABLE
        i = job[u]
        for arc in range(first[u], first[u + 1]):
            v = head[arc]
            value = to_go[v, SECOND] if to_go[v, NEIGHBOUR] == i else to_go[v, BEST]
            second = min(second, max(best, value))
            neighbour = job[v] if value < best else neighbour
            best = min(best, value)
        own = cost[u] - multipliers[i]
        to_go[u, BEST] = best + own if best < UNREACHABLE else UNREACHABLE
        to_go[u, SECOND] = second + own if second < UNREACHABLE else UNREACHABLE
        to_go[u, NEIGHBOUR] = NOBODY if neighbour == idle else neighbour


@inner_kernel
def _shortest_path(
    job: Indices,
    start: Indices,
    cost: Ints,
    first: Indices,
    head: Indices,
    to_go: Ints,
    multipliers: Ints,
    jobs: Ints,
    starts: Ints,
) -> tuple[int, int]:
    _sweep_back(job, cost, first, head, to_go, multipliers)
    if to_go[0, BEST] == UNREACHABLE:
        return UNREACHABLE, 0
    idle = len(multipliers) - 1
    u, previous, length = 0, NOBODY, 0
    while u < len(job) - 1:
        best, successor = UNREACHABLE, u
        for arc in range(first[u], first[u + 1]):
            v = head[arc]
            value = to_go[v, SECOND] if to_go[v, NEIGHBOUR] == job[u] else to_go[v, BEST]
            if value < best and job[v] != previous:
                best, successor = value, v
        u, previous = successor, NOBODY if job[u] == idle else job[u]
        if job[u] != idle:
            jobs[length], starts[length] = job[u], start[u]
            length += 1
    return to_go[0, BEST] + multipliers.sum(), length


@kernel
def _cheap_arcs(
    job: Indices,
    cost: Ints,
    first: Indices,
    head: Indices,
    to_go: Ints,
    multipliers: Ints,
    threshold: int,
) -> tuple[Indices, Indices, Flags]:
    """Sweep forward along the arcs that stay. Return them, and which nodes they reach."""
    idle = len(multipliers) - 1
    kept_first, kept_head = np.zeros(len(first), np.uint32), np.empty(len(head), np.uint32)
    reached = np.zeros(len(job), np.bool_)
    so_far = np.full((len(job), 3), UNREACHABLE, np.int64)
    so_far[0, BEST], reached[0] = multipliers.sum(), True
    count = 0
    for u in range(len(job)):
        i, own = job[u], cost[u] - multipliers[job[u]]
        for arc in range(first[u], first[u + 1] if reached[u] else first[u]):
            v = head[arc]
            value = own + (so_far[u, SECOND] if so_far[u, NEIGHBOUR] == job[v] else so_far[u, BEST])
            rest = to_go[v, SECOND] if to_go[v, NEIGHBOUR] == i else to_go[v, BEST]
            if value + rest <= threshold:
                kept_head[count], reached[v] = v, True
                count += 1
                so_far[v, SECOND] = min(so_far[v, SECOND], max(so_far[v, BEST], value))
                if value < so_far[v, BEST]:
                    so_far[v, BEST], so_far[v, NEIGHBOUR] = value, NOBODY if i == idle else i
        kept_first[u + 1] = count
    return kept_first, kept_head[:count], reached
