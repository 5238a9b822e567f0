"""The best insertion or swap of a job.

Each scan walks away from the job, and updates its loss in about constant time for each place.
An insertion keeps every precedence: it carries along the predecessors or successors in its way.
"""

import bnc

from ..costing import cost_at
from ..records import Record, Records
from ..timing import earliest_start
from .sequence import NEAR, Sequence, loss_from, ready_at

# A scan ends when the moving group is this large.
MOST_CARRIED = 12
# Where the machine idles, a place can take more than constant time. It gets this much on average.
MOST_EXTRA_WORK = 20

# A loss, and the place to go to for it. Place 0 stands for no move.
Move = tuple[int, int]


@bnc.kernel_part
def write_best_move(sequence: Sequence, movers: int, nearest: int, reach: int, limit: int) -> None:
    """Of the moves by `nearest` to `reach` places, write the one of least loss below `limit`."""
    tally, best_place, best_target, is_swap = sequence.tally, 0, 0, False
    for k in range(movers):
        place = sequence.jobs[sequence.lists[k].mover].place
        lowest, highest = max(place - reach, 1), min(place + reach, len(sequence.slots) - 1)
        most_work = tally.work + (MOST_EXTRA_WORK + 4) * (highest - lowest + NEAR)
        best = _best_later(sequence, place, place + nearest, highest, (limit, 0), most_work)
        best = _best_earlier(sequence, place, place - nearest, lowest, best, most_work)
        by_insertion = best[0]
        for side in range(2):
            best = _best_swap(
                sequence, place, nearest, lowest if side else highest, best, most_work
            )
        if best[1]:
            best_place, (limit, best_target), is_swap = place, best, best[0] < by_insertion
        tally.work += 20
    tally.first = 0
    if best_target:
        write_move(sequence, best_place, best_target, is_swap)


@bnc.kernel_part
def write_move(sequence: Sequence, place: int, target: int, is_swap: bool) -> None:
    """Swap the jobs at the two places, or insert the one at `place` at `target`."""
    slots, lists, tally = sequence.slots, sequence.lists, sequence.tally
    step, count, free = 1 if target > place else -1, 0, place
    if is_swap:
        for other in range(place, target, step):
            lists[other].changed = slots[other].job
        lists[place].changed, lists[target].changed = slots[target].job, slots[place].job
    else:
        tally.mark += 1
        for other in range(place, target + step, step):
            j = slots[other].job
            if other == place or sequence.jobs[j].mark == tally.mark:
                count = _carry(sequence, j, count)
            else:
                lists[free].changed = j
                free += step
        for k in range(count):
            lists[free + step * k].changed = lists[k].carried
    tally.first, tally.last = min(place, target), max(place, target)
    tally.advanced = 1 if is_swap else count * (step < 0)
    tally.work += (tally.last - tally.first) // 2


@bnc.kernel_part
def can_pass(sequence: Sequence, j: int, first: int, last: int) -> bool:
    """Whether job j has no relative in the places from `first` to `last`."""
    job, is_free = sequence.jobs[j], True
    for k in range(job.first_relative, job.relatives_stop):
        is_free &= not first <= sequence.jobs[sequence.relatives[k]].place <= last
    sequence.tally.work += job.relatives_stop - job.first_relative
    return is_free


@bnc.kernel_part
def _best_later(
    sequence: Sequence, place: int, nearest: int, farthest: int, best: Move, most_work: int
) -> Move:
    """`best`, or a better insertion of the job at a later place, from `nearest` to `farthest`.

    A move that loses nothing is made too, if it only passes jobs that are out of order by urgency.
    """
    jobs, slots, lists, tally, _, table = sequence
    tally.mark += 1
    count, work = _carry(sequence, slots[place].job, 0), 0
    urgency, is_sorting = _urgency(jobs, slots[place]), True
    end, loss_of_others = slots[place - 1].end, -slots[place].cost
    for other in range(place + 1, farthest + 1):
        slot = slots[other]
        job = jobs[slot.job]
        loss_of_others -= slot.cost
        if job.mark == tally.mark:
            if count == MOST_CARRIED:
                break
            count, is_sorting = _carry(sequence, slot.job, count), False
            continue
        end = earliest_start(end, job.ready) + job.p
        loss_of_others += cost_at(table, job, end)
        is_sorting = is_sorting and _urgency(jobs, slot) < urgency
        finish, loss, k = end, loss_of_others, 0
        while k < count:
            carried, k = jobs[lists[k].carried], k + 1
            finish = earliest_start(finish, carried.ready) + carried.p
            loss += cost_at(table, carried, finish)
        work += 1 + count
        # The gap that the group left has closed, so from here on it can only get dearer.
        if end == slot.end and loss > best[0] and (tally.is_regular or finish >= urgency):
            break
        if other < nearest:
            continue
        if finish < slot.end or (finish > slot.end and loss <= best[0]):
            if tally.work > most_work:
                break
            loss += loss_from(sequence, other + 1, 0, finish, best[0] - loss + 1)
        if loss < best[0] or (is_sorting and loss == best[0] == 0):
            best = loss, other
    tally.work += work
    return best


@bnc.kernel_part
def _best_earlier(
    sequence: Sequence, place: int, nearest: int, farthest: int, best: Move, most_work: int
) -> Move:
    """Like `_best_later`, towards the front."""
    jobs, slots, lists, tally, _, table = sequence
    tally.mark += 1
    count, work = _carry(sequence, slots[place].job, 0), 0
    urgency, is_sorting = _urgency(jobs, slots[place]), True
    finish, loss_of_others, is_exact = slots[place].end, -slots[place].cost, True
    for other in range(place - 1, farthest - 1, -1):
        slot, free_from = slots[other], slots[other - 1].end
        job = jobs[slot.job]
        if job.mark == tally.mark:
            if count == MOST_CARRIED:
                break
            count, is_sorting = _carry(sequence, slot.job, count), False
            loss_of_others -= slot.cost
            continue
        last_finish, finish, own_cost, k = finish, free_from, 0, count
        while k:
            carried, k = jobs[lists[k - 1].carried], k - 1
            finish = earliest_start(finish, ready_at(carried, slot)) + carried.p
            own_cost += cost_at(table, carried, finish)
        if finish == last_finish and job.p:
            break
        # If the passed job ends where the group did a step ago, all after it stays as it was then.
        # If it ends later, the loss is at least that.
        end = earliest_start(finish, job.ready) + job.p
        loss_of_others += cost_at(table, job, end) - slot.cost
        loss, is_exact = own_cost + loss_of_others, is_exact and end == last_finish
        is_sorting = is_sorting and _urgency(jobs, slot) > urgency
        work += 1 + count
        if end < last_finish or (not is_exact and loss < best[0] and other <= nearest):
            if tally.work > most_work:
                break
            write_move(sequence, place, other, False)
            loss = loss_from(sequence, other, place, free_from, best[0])
            loss_of_others, is_exact = loss - own_cost, loss < best[0]
        is_better = loss < best[0] or (is_sorting and is_exact and loss == best[0] == 0)
        if is_better and other <= nearest:
            best = loss, other
    tally.work += work
    return best


@bnc.kernel_part
def _best_swap(
    sequence: Sequence, place: int, nearest: int, farthest: int, best: Move, most_work: int
) -> Move:
    """The jobs in between shift alike. That costs their slopes, and more only near a kink.

    A far swap must not delay the jobs behind it.
    """
    jobs, slots, lists, tally, _, table = sequence
    step, is_listed, longest = 1 if farthest > place else -1, len(table) > 0, tally.longest
    slope = idle = kinks = work = 0
    slack, other = slots[-1].end, place + step
    tally.mark += 1
    _carry(sequence, slots[place].job, 0)
    while step * other < step * farthest:
        between = slots[other]
        job = jobs[between.job]
        slope += between.slope
        idle += between.end - job.p - slots[other - 1].end
        slack = min(slack, between.end - job.p - job.ready)
        lists[kinks].kink = other
        kinks += min(abs(between.end - job.due), abs(between.end - job.deadline)) <= longest
        other, work = other + step, work + 3
        if job.mark == tally.mark or jobs[slots[other].job].mark == tally.mark:
            break
        first, last = min(place, other), max(place, other)
        front, back = slots[first], slots[last]
        advancing, retreating = jobs[back.job], jobs[front.job]
        if advancing.release >= front.end and step < 0:
            break
        if advancing.release >= front.end or last - first < nearest:
            continue
        front_end = earliest_start(slots[first - 1].end, ready_at(advancing, front)) + advancing.p
        push = front_end - front.end
        shift = max(push - idle, 0) if push > 0 else max(push, -slack)
        back_end = earliest_start(slots[last - 1].end + shift, retreating.ready) + retreating.p
        delay, is_near = back_end - back.end, last - first <= NEAR
        if not is_near and (delay > 0 or is_listed):
            continue
        loss = slope * min(push, shift) - front.cost - back.cost
        loss += cost_at(table, advancing, front_end)
        loss += cost_at(table, retreating, back_end)
        if not (is_listed or (is_near and delay < 0)):
            k = kinks
            while k and loss < best[0]:
                slot, k, work = slots[lists[k - 1].kink], k - 1, work + 1
                loss += cost_at(table, jobs[slot.job], slot.end + shift)
                loss -= slot.cost + slot.slope * shift
            if loss >= best[0]:
                continue
        if tally.work + work // 8 > most_work:
            break
        if not can_pass(sequence, slots[other].job, first, last):
            continue
        if is_listed or idle or delay or shift != push or abs(shift) > longest:
            write_move(sequence, first, last, True)
            loss = loss_from(sequence, first, last, slots[first - 1].end, best[0])
        if loss < best[0]:
            best = loss, other
    tally.work += work
    return best


@bnc.kernel_part
def _carry(sequence: Sequence, j: int, count: int) -> int:
    """Add job j to the `count` that are moving, and mark its relatives."""
    job = sequence.jobs[j]
    sequence.lists[count].carried = j
    for k in range(job.first_relative, job.relatives_stop):
        sequence.jobs[sequence.relatives[k]].mark = sequence.tally.mark
    sequence.tally.work += 1 + job.relatives_stop - job.first_relative
    return count + 1


@bnc.kernel_part
def _urgency(jobs: Records, slot: Record) -> int:
    """Among orders of equal cost, the one by this date leaves most room for other moves."""
    job = jobs[slot.job]
    has_stake = job.late > 0 or (job.penalty > 0 and slot.end <= job.due)
    date: int = job.due if has_stake else job.deadline
    return date
