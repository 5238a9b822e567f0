"""Iterated local search, for sums of costs without set-ups: how it is set up and paused."""

import math
import random
from collections.abc import Iterator

import numpy as np

import bnc

from ...objectives import can_be_early
from ..costing import NO_LIMIT
from ..records import Ints, Records
from .crossover import adopt_cheaper_stretches
from .search import FILLING, KIND, LEAP, SHUFFLE, STATE, TRADE, Search, iterate
from .sequence import NEAR, Sequence, sequence_of
from .tuning import Tuning

_DEFAULT = Tuning()


def iterated_search(
    point: bnc.Point, order: Ints, starts: Ints, tuning: Tuning = _DEFAULT
) -> Iterator[Ints]:
    is_sustained = tuning.sustained_seconds <= point.effort < math.inf
    sequence = sequence_of(point, order, starts)
    search = _new_search(point, sequence, is_sustained, tuning)
    ratios = _ratios(point, order) if is_sustained or not point.is_regular else None
    if ratios is not None:
        _share_out(point, search.kinds["share"], tuning)
    state, tally, is_over = search.state, sequence.tally, False
    stop = max(state["most_work"], tuning.least_work_per_job * len(order))
    while not is_over and tally["work"] < stop:
        is_over = iterate(sequence, search, ratios, min(tally["work"] + tuning.work_per_call, stop))
        latest = search.kept if state["kept_cost"] < tally["cost"] else sequence.slots
        # The best sequence is stored apart only once a loss has been accepted.
        if state["best_cost"] < NO_LIMIT:
            state["best_cost"] += adopt_cheaper_stretches(search.best, latest)
            latest = search.best
        tally["work"] += tuning.work_per_proposed_job * len(order)
        yield latest["job"][1:]


def _new_search(point: bnc.Point, sequence: Sequence, is_sustained: bool, tuning: Tuning) -> Search:
    n, state, kinds = len(sequence.slots) - 1, np.zeros(1, STATE)[0], np.zeros(FILLING + 1, KIND)
    seconds = tuning.sustained_seconds if math.isinf(point.effort) else point.effort
    work = state["most_work"] = int(min(max(seconds * tuning.work_per_second, 1), NO_LIMIT))
    state["random"], state["traded"], state["leap_limit"] = int(point.seed) % 2**63, -1, 1
    state["reach"] = max(NEAR, work // (tuning.descent_work_per_place * n))
    state["kicks_left"] = NO_LIMIT if is_sustained else tuning.brief_kicks_per_job * n
    state["kept_cost"] = state["best_cost"] = state["timed_cost"] = NO_LIMIT
    if is_sustained:
        warmth = min(work / (tuning.warm_work_per_job * n), 1) ** 2
        state["temperature"] = _temperature(point, tuning) * warmth
    kinds["share"][SHUFFLE] = 1
    return Search(state, kinds, np.zeros_like(sequence.slots), np.zeros_like(sequence.slots))


def _temperature(point: bnc.Point, tuning: Tuning) -> float:
    """It varies with the seed, so that some of a series of calls suit the instance."""
    usual = tuning.temperature_with_due_dates if can_be_early(point) else tuning.temperature
    factor = math.exp(random.Random(int(point.seed)).uniform(-0.8, 0.8))
    return factor * (tuning.temperature_for_late_jobs if point.costs.penalty.any() else usual)


def _share_out(point: bnc.Point, shares: Records, tuning: Tuning) -> None:
    can_idle = not point.is_regular or point.r.min() < point.r.max()
    shares[LEAP] = tuning.leap_share
    shares[TRADE] = tuning.trade_share * can_be_early(point)
    shares[FILLING] = tuning.filling_share * can_idle


def _ratios(point: bnc.Point, order: Ints) -> tuple[Ints, Ints]:
    """The jobs by w/p, and the rank of each."""
    ratio = (point.costs.late + point.costs.penalty) / np.maximum(point.p, 1)
    by_ratio, rank = order[np.argsort(ratio[order], kind="stable")], np.zeros_like(point.p)
    rank[by_ratio] = np.arange(len(order))
    return by_ratio, rank
