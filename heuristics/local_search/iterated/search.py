"""The loop of the iterated search: descend, kick, descend again, and keep the result or go back."""

from typing import NamedTuple

import bnc

from ..annealing import accepts_loss
from ..costing import NO_LIMIT
from ..job_queue import dequeue, enqueue
from ..random_numbers import below, heavy_tailed, uniform
from ..records import Ints, Record, Records, record_type
from .block_shifts import shift_blocks
from .kicks import list_partners, write_filling, write_move_to_due_date, write_random_move
from .moves import write_best_move
from .sequence import NEAR, Sequence, apply_change

# The kinds of kick, which `kicks` describes.
SHUFFLE, LEAP, TRADE, FILLING = range(4)
MOST_SHUFFLED_MOVES, MOST_SHUFFLE_RADIUS = 4, 6
# The descent after a kick looks at least this far.
LEAST_REACH = 6
# A leap is at most this many times longer than it must be.
LEAP_SPAN = 8
# A trade that loses this many times the typical loss is not worth a descent.
HOPELESS = 30
# The temperature falls to 0 over this share of the work.
WARM_SHARE = 0.9

# Each kind of kick gets its `share` of the work.
KIND = record_type(work=int, share=float, typical_loss=float)
STATE = record_type(
    random=int,
    temperature=float,
    kicks_left=int,
    most_work=int,
    kept_cost=int,
    best_cost=int,
    timed_cost=int,  # The cost when blocks were last shifted.
    kind=int,  # That of the kick under way.
    began=int,  # The work done before it.
    reach=int,  # How many places its descent moves a job at most.
    moves_left=int,  # A shuffle makes so many more, in the places from `lowest` to `highest`.
    lowest=int,
    highest=int,
    leap_limit=float,  # A leap must lose less.
    traded=int,  # The job of a trade, which stays put meanwhile, or −1.
    traded_cost=int,  # The cost when its partners were last sought.
    partner_reach=int,  # How far they may move, or 0 once they are done.
)


class Search(NamedTuple):
    state: Record
    kinds: Records
    kept: Records
    """The slots before the kick."""
    best: Records
    """The best slots that were given up for worse ones."""


@bnc.inner_kernel
def iterate(
    sequence: Sequence, search: Search, ratios: tuple[Ints, Ints] | None, pause_at: int
) -> bool:
    """Go on until so much work is done, and say whether the search is over.

    `ratios` has the jobs by w/p, and each job's rank there. Without it, only shuffles are
    compiled, and no retiming. Each turn of the loop makes at most one change, so that the large
    parts are inlined only once.
    """
    jobs, slots, lists, tally, _, _ = sequence
    state, n = search.state, len(slots) - 1
    while True:
        if tally.first:
            apply_change(sequence)
        if tally.work >= pause_at:
            return False
        movers, nearest, reach, limit = 0, 1, state.reach, 0
        if state.moves_left:
            state.moves_left -= 1
            write_random_move(sequence, state, state.lowest, state.highest)
        elif ratios is not None and state.partner_reach:
            if tally.cost < state.traded_cost:
                state.traded_cost, reach = tally.cost, state.partner_reach
                movers = list_partners(sequence, state, ratios[0], ratios[1][state.traded], reach)
            else:
                _end_trade(sequence, search)
        elif ratios is not None and _wants_retiming(tally, state):
            shift_blocks(sequence)
            state.timed_cost = tally.cost
        elif tally.queued:
            lists[0].mover = dequeue(jobs, tally)
            movers = int(lists[0].mover != state.traded)
        elif state.traded >= 0:
            enqueue(jobs, tally, state.traded)
            state.traded = -1
        else:
            _keep_or_undo(sequence, search)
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
                write_move_to_due_date(sequence, state, place)
                if tally.first:
                    state.traded, state.traded_cost = slots[place].job, NO_LIMIT
                    state.partner_reach = NEAR + int((0.4 + uniform(state)) * (place - tally.first))
            elif ratios is not None:
                write_filling(sequence, state, place)
        if movers:
            write_best_move(sequence, movers, nearest, reach, limit)
        if limit:
            # The limit spares most of a leap's scan. It settles where half the leaps find a move.
            factor = 0.9 if tally.first else 1.1
            state.leap_limit = min(max(state.leap_limit * factor, 1), NO_LIMIT)


@bnc.kernel_part
def _wants_retiming(tally: Record, state: Record) -> bool:
    """Right after a kick, and after each descent that has gained."""
    if tally.is_regular or tally.low > tally.high or tally.cost == state.timed_cost:
        return False
    return bool(state.timed_cost == NO_LIMIT or not tally.queued)


@bnc.kernel_part
def _end_trade(sequence: Sequence, search: Search) -> None:
    state, tally = search.state, sequence.tally
    state.partner_reach = 0
    if tally.cost - state.kept_cost > HOPELESS * search.kinds[TRADE].typical_loss > 0:
        while tally.queued:
            dequeue(sequence.jobs, tally)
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
def _keep_or_undo(sequence: Sequence, search: Search) -> None:
    state, tally = search.state, sequence.tally
    if tally.low > tally.high:
        return
    loss, kind = tally.cost - state.kept_cost, search.kinds[state.kind]
    is_kept, state.kicks_left = loss <= 0, state.kicks_left - 1
    if loss > 0:
        cooling = 1 - tally.work / (WARM_SHARE * state.most_work)
        is_kept = accepts_loss(state, kind, loss, cooling)
        if is_kept and state.kept_cost < state.best_cost:
            state.best_cost = state.kept_cost
            for place in range(len(search.kept)):
                search.best[place] = search.kept[place]
            tally.work += len(search.kept) // 2
    source, target = (sequence.slots, search.kept) if is_kept else (search.kept, sequence.slots)
    for place in range(tally.low, tally.high + 1):
        target[place] = slot = source[place]
        sequence.jobs[slot.job].place, sequence.jobs[slot.job].ready = place, slot.ready
    state.kept_cost = tally.cost = tally.cost if is_kept else state.kept_cost
    tally.work += tally.high - tally.low
    tally.low, tally.high = len(sequence.slots), 0
