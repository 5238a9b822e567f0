"""Iterated local search: descend, kick, descend again, and keep the result or go back.

There are four kinds of kick.

- A *shuffle* makes a few random moves among neighbours.
- A *leap* makes the least harmful move that takes some job a given distance.
- A *trade* brings a tardy job to its due date, and moves others of like w/p out of its way.
- A *filling* closes idle time.
"""

import math
from typing import NamedTuple

import bnc

from .block_shifts import shift_blocks
from .chance import below, heavy_tailed, uniform
from .kicks import list_partners, write_filling, write_move_to_due_date, write_random_move
from .line import (
    NEAR,
    NO_LIMIT,
    Ints,
    Line,
    Record,
    Records,
    apply_change,
    record_type,
    settle_next,
    unsettle,
)
from .moves import write_best_move

SHUFFLE, LEAP, TRADE, FILLING = range(4)
MOST_SHUFFLED_MOVES, MOST_SHUFFLE_RADIUS = 4, 6
# The descent after a kick looks at least this far.
LEAST_REACH = 6
# A leap is at most this many times longer than it must be.
LEAP_SPAN = 8
# So many of the kicks that lose, lose less than the typical loss of their kind.
TYPICAL_SHARE = 0.2
# A trade that loses this many times the typical loss is not worth a descent.
HOPELESS = 30
# For the rest of the work no loss is accepted.
WARM_SHARE = 0.9

# Each kind of kick gets its `share` of the work.
KIND = record_type("work", "share typical_loss")
# The kick under way: its `kind`, and the work when it `began`; a shuffle's `moves_left` and places
# from `lowest` to `highest`; the `traded` job, which stays put meanwhile, or −1; and the `reach` of
# its descent. The line was last retimed at `timed_cost`, and its partners sought at `traded_cost`.
STATE = record_type(
    "random kicks_left most_work kept_cost best_cost timed_cost traded_cost "
    "kind began moves_left lowest highest traded partner_reach reach",
    "heat leap_limit",
)


class Search(NamedTuple):
    state: Record
    kinds: Records
    kept: Records
    """The slots before the kick."""
    best: Records


@bnc.inner_kernel
def iterate(line: Line, search: Search, ratios: tuple[Ints, Ints] | None, pause_at: int) -> bool:
    """Go on until so much work is done, and say whether the search is over.

    `ratios` has the jobs by w/p, and each job's rank there. Without it, only shuffles are
    compiled, and no retiming. Each turn of the loop makes at most one change, so that the large
    parts are inlined only once.
    """
    jobs, slots, lists, tally, _, _ = line
    state, n = search.state, len(slots) - 1
    while True:
        if tally.first:
            apply_change(line)
        if tally.work >= pause_at:
            return False
        movers, nearest, reach, limit = 0, 1, state.reach, 0
        if state.moves_left:
            state.moves_left -= 1
            write_random_move(line, state, state.lowest, state.highest)
        elif ratios is not None and state.partner_reach:
            if tally.cost < state.traded_cost:
                state.traded_cost, reach = tally.cost, state.partner_reach
                movers = list_partners(line, state, ratios[0], ratios[1][state.traded], reach)
            else:
                _end_trade(line, search)
        elif ratios is not None and _wants_retiming(tally, state):
            shift_blocks(line)
            state.timed_cost = tally.cost
        elif tally.unsettled:
            lists[0].mover = settle_next(jobs, lists, tally)
            movers = int(lists[0].mover != state.traded)
        elif state.traded >= 0:
            unsettle(jobs, lists, tally, state.traded)
            state.traded = -1
        else:
            _judge(line, search)
            if state.kicks_left < 0 or tally.work >= state.most_work:
                return True
            _choose_kind(search, tally)
            place = 1 + below(state, n)
            if state.kind == SHUFFLE:
                radius = 2 + below(state, MOST_SHUFFLE_RADIUS - 1)
                state.lowest, state.highest = max(place - radius, 1), min(place + radius, n)
                state.moves_left = 1 + below(state, MOST_SHUFFLED_MOVES)
            elif ratios is not None and state.kind == LEAP:
                lists[0].mover, nearest = slots[place].job, int((n / 2) ** uniform(state)) + 1
                movers, reach, limit = 1, LEAP_SPAN * nearest, int(state.leap_limit)
            elif ratios is not None and state.kind == TRADE:
                write_move_to_due_date(line, state, place)
                if tally.first:
                    state.traded, state.traded_cost = slots[place].job, NO_LIMIT
                    state.partner_reach = NEAR + int((0.4 + uniform(state)) * (place - tally.first))
            elif ratios is not None:
                write_filling(line, state, place)
        if movers:
            write_best_move(line, movers, nearest, reach, limit)
        if limit:
            # The limit spares most of a leap's scan. It settles where every other one finds a move.
            factor = 0.9 if tally.first else 1.1
            state.leap_limit = min(max(state.leap_limit * factor, 1), NO_LIMIT)


@bnc.kernel_part
def _wants_retiming(tally: Record, state: Record) -> bool:
    """Right after a kick, and after each descent that has gained."""
    if tally.is_regular or tally.low > tally.high or tally.cost == state.timed_cost:
        return False
    return bool(state.timed_cost == NO_LIMIT or not tally.unsettled)


@bnc.kernel_part
def _end_trade(line: Line, search: Search) -> None:
    state, tally = search.state, line.tally
    state.partner_reach = 0
    if tally.cost - state.kept_cost > HOPELESS * search.kinds[TRADE].typical_loss > 0:
        while tally.unsettled:
            settle_next(line.jobs, line.lists, tally)
        state.traded = -1


@bnc.kernel_part
def _choose_kind(search: Search, tally: Record) -> None:
    """The one that is furthest behind its share of the work."""
    state, kinds = search.state, search.kinds
    tally.work += 20
    kinds[state.kind].work += tally.work - state.began
    state.began, state.kind, state.timed_cost = tally.work, SHUFFLE, NO_LIMIT
    for k in range(1, len(kinds)):
        if kinds[k].work * kinds[state.kind].share < kinds[state.kind].work * kinds[k].share:
            state.kind = k
    state.reach = heavy_tailed(state, LEAST_REACH) if state.kind != SHUFFLE else LEAST_REACH + 2


@bnc.kernel_part
def _judge(line: Line, search: Search) -> None:
    """Keep the line or go back, as in simulated annealing."""
    state, tally = search.state, line.tally
    if tally.low > tally.high:
        return
    loss, kind = tally.cost - state.kept_cost, search.kinds[state.kind]
    is_kept, state.kicks_left = loss <= 0, state.kicks_left - 1
    if loss > 0:
        typical = kind.typical_loss or float(loss)
        kind.typical_loss = typical * (1 + 0.1 * (TYPICAL_SHARE - (loss < typical)))
        warmth = 1 - tally.work / (WARM_SHARE * state.most_work)
        is_kept = loss < -math.log(uniform(state)) * state.heat * typical * warmth
        if is_kept and state.kept_cost < state.best_cost:
            state.best_cost = state.kept_cost
            for place in range(len(search.kept)):
                search.best[place] = search.kept[place]
            tally.work += len(search.kept) // 2
    source, target = (line.slots, search.kept) if is_kept else (search.kept, line.slots)
    for place in range(tally.low, tally.high + 1):
        target[place] = slot = source[place]
        line.jobs[slot.job].place, line.jobs[slot.job].ready = place, slot.ready
    state.kept_cost = tally.cost = tally.cost if is_kept else state.kept_cost
    tally.work += tally.high - tally.low
    tally.low, tally.high = len(line.slots), 0
