"""Iterated local search on the order of the jobs: the plug-in, and how it spends its effort."""

import math
import random
from collections.abc import Iterator

import numpy as np

import bnc

from ..features import ORDER_FEATURES, can_be_early
from .crossover import adopt_cheaper_stretches
from .line import NEAR, NO_LIMIT, Ints, Line, Records, line_of
from .search import FILLING, KIND, LEAP, SHUFFLE, STATE, TRADE, Search, iterate

WORK_PER_SECOND = 1.5e8
# The solver can stop between two kernel calls. What it does with an order counts as work.
WORK_PER_CALL, WORK_PER_PROPOSED_JOB = 7_000_000, 30
# A smaller effort comes from a solver that expects a proof soon. It buys only a few kicks.
SUSTAINED_SECONDS, BRIEF_KICKS_PER_JOB = 0.35, 6
# However small the effort, the first descent gets this much.
LEAST_WORK_PER_JOB = 1500
# Its reach is such that, with this much for each job and place, it would take the whole effort.
DESCENT_WORK_PER_PLACE = 40
# The temperature at the start, in typical losses of a kick. Due dates make for deep local optima,
# but where a job costs all or nothing, even a small loss is a whole job.
HEAT, HEAT_WITH_DUE_DATES, HEAT_FOR_LATE_JOBS = 1.2, 6.0, 0.1
# With less work than this for each job, there is too little time to cool down.
WARM_WORK_PER_JOB = 100_000
# The work for each kind of kick, where it can do anything, against that for shuffles.
LEAP_SHARE, TRADE_SHARE, FILLING_SHARE = 0.7, 10.0, 0.5


class LocalSearch:
    """Descend by moving and swapping jobs; then kick the order and descend again."""

    name = "local-search"
    supported_features = ORDER_FEATURES
    when = "improve"

    def propose(self, point: bnc.Point) -> Iterator[Ints]:
        starts = point.earliest if point.starts is None else point.starts
        order, is_in_line = np.lexsort((point.p > 0, starts)), point.p > 0
        # A job of zero length needs a place only to pass a precedence on.
        is_in_line[point.arcs] = True
        aside, order = order[~is_in_line[order]], order[is_in_line[order]]
        improve = _breed if _is_beyond_the_scans(point) else _improve
        for improved in improve(point, order, starts) if len(order) > 1 else [order]:
            yield np.concatenate((aside, improved))


def _is_beyond_the_scans(point: bnc.Point) -> bool:
    """The scans here know only sums of `point.costs`, and no set-ups."""
    is_off_the_clock = point.wall_clock is not None and not point.costs.table.size
    is_min_max = point.problem.objective in ("makespan", "max-lateness")
    return point.setups is not None or is_off_the_clock or is_min_max


def _breed(point: bnc.Point, order: Ints, starts: Ints) -> Iterator[Ints]:
    from .memetic import MemeticSearch

    return MemeticSearch(point, order, starts).orders()


def _improve(point: bnc.Point, order: Ints, starts: Ints) -> Iterator[Ints]:
    is_sustained = SUSTAINED_SECONDS <= point.effort < math.inf
    line = line_of(point, order, starts)
    search = _search(point, line, is_sustained)
    ratios = _ratios(point, order) if is_sustained or not point.is_regular else None
    if ratios is not None:
        _share_out(point, search.kinds["share"])
    state, tally, is_over = search.state, line.tally, False
    stop = max(state["most_work"], LEAST_WORK_PER_JOB * len(order))
    while not is_over and tally["work"] < stop:
        is_over = iterate(line, search, ratios, min(tally["work"] + WORK_PER_CALL, stop))
        latest = search.kept if state["kept_cost"] < tally["cost"] else line.slots
        # The best line is stored apart only once a loss has been accepted.
        if state["best_cost"] < NO_LIMIT:
            state["best_cost"] += adopt_cheaper_stretches(search.best, latest)
            latest = search.best
        tally["work"] += WORK_PER_PROPOSED_JOB * len(order)
        yield latest["job"][1:]


def _search(point: bnc.Point, line: Line, is_sustained: bool) -> Search:
    n, state, kinds = len(line.slots) - 1, np.zeros(1, STATE)[0], np.zeros(FILLING + 1, KIND)
    seconds = SUSTAINED_SECONDS if math.isinf(point.effort) else point.effort
    work = state["most_work"] = int(min(max(seconds * WORK_PER_SECOND, 1), NO_LIMIT))
    state["random"], state["traded"], state["leap_limit"] = int(point.seed) % 2**63, -1, 1
    state["reach"] = max(NEAR, work // (DESCENT_WORK_PER_PLACE * n))
    state["kicks_left"] = NO_LIMIT if is_sustained else BRIEF_KICKS_PER_JOB * n
    state["kept_cost"] = state["best_cost"] = state["timed_cost"] = NO_LIMIT
    if is_sustained:
        state["heat"] = _heat(point) * min(work / (WARM_WORK_PER_JOB * n), 1) ** 2
    kinds["share"][SHUFFLE] = 1
    return Search(state, kinds, np.zeros_like(line.slots), np.zeros_like(line.slots))


def _heat(point: bnc.Point) -> float:
    """It varies with the seed, so that some of a series of calls suit the instance."""
    usual = HEAT_WITH_DUE_DATES if can_be_early(point) else HEAT
    factor = math.exp(random.Random(int(point.seed)).uniform(-0.8, 0.8))
    return factor * (HEAT_FOR_LATE_JOBS if point.costs.penalty.any() else usual)


def _share_out(point: bnc.Point, shares: Records) -> None:
    can_idle = not point.is_regular or point.r.min() < point.r.max()
    shares[LEAP] = LEAP_SHARE
    shares[TRADE], shares[FILLING] = TRADE_SHARE * can_be_early(point), FILLING_SHARE * can_idle


def _ratios(point: bnc.Point, order: Ints) -> tuple[Ints, Ints]:
    ratio = (point.costs.late + point.costs.penalty) / np.maximum(point.p, 1)
    by_ratio, rank = order[np.argsort(ratio[order], kind="stable")], np.zeros_like(point.p)
    rank[by_ratio] = np.arange(len(order))
    return by_ratio, rank
