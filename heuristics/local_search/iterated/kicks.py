"""Kicks: changes that take the sequence out of a local optimum. Each keeps every precedence.

- A *shuffle* makes a few random moves among neighbours.
- A *leap* makes the least harmful move that takes some job a given distance.
- A *trade* brings a tardy job to its due date, and moves others of like w/p out of its way.
- A *filling* closes idle time.
"""

import bnc

from ..random_numbers import below, heavy_tailed
from ..records import Ints, Record
from ..timing import earliest_start
from .moves import can_pass, write_move
from .sequence import NEAR, Sequence, idle_before

# A delay that runs through more places than this is tried the more rarely, the further it runs.
DELAYED_PLACES = 16
# The least places that a filling covers, and how far it looks for a job that is released.
FILLED_PLACES, FILLING_REACH = 50, 200
# The least partners of a trade, and the most places that they scan in all.
PARTNERS, MOST_PARTNER_PLACES = 12, 200_000


@bnc.kernel_part
def write_random_move(sequence: Sequence, state: Record, lowest: int, highest: int) -> None:
    place = lowest + below(state, highest - lowest + 1)
    target = lowest + below(state, highest - lowest + 1)
    first, last = min(place, target), max(place, target)
    sequence.tally.work += 15
    if first < last:
        is_swap = below(state, 2) == 0
        for end in (first, last):
            is_swap = is_swap and can_pass(sequence, sequence.slots[end].job, first, last)
        write_move(sequence, place, target, is_swap)
        _drop_long_delay(sequence, state)


@bnc.kernel_part
def write_move_to_due_date(sequence: Sequence, state: Record, place: int) -> None:
    """Bring a tardy job forward so far that it is on time, if its release allows."""
    job, target = sequence.jobs[sequence.slots[place].job], place
    while target > 1 and sequence.slots[target - 1].end > max(job.due - job.p, job.release):
        target -= 1
    sequence.tally.work += (place - target) // 4
    if target < place:
        write_move(sequence, place, target, False)
        _drop_long_delay(sequence, state)


@bnc.kernel_part
def list_partners(sequence: Sequence, state: Record, by_ratio: Ints, rank: int, reach: int) -> int:
    """List movers that could make way for the job of this rank, and return their number.

    They lie near the changes, and are worth about as much for their length.
    """
    tally, count = sequence.tally, 0
    draws = min(heavy_tailed(state, PARTNERS), MOST_PARTNER_PLACES // reach + 1, len(by_ratio))
    width = min(heavy_tailed(state, max(draws, 2 * PARTNERS)), len(by_ratio))
    for _ in range(draws):
        other = rank - width + below(state, 2 * width + 1)
        if other != rank and 0 <= other < len(by_ratio):
            place, margin = sequence.jobs[by_ratio[other]].place, NEAR + reach // 8
            sequence.lists[count].mover = by_ratio[other]
            count += tally.low - margin <= place <= tally.high + margin
    tally.work += 3 * draws
    return count


@bnc.kernel_part
def write_filling(sequence: Sequence, state: Record, place: int) -> None:
    """Start the block of this place earlier: from there on, run the first job that is released.

    No short series of moves can do that, because many jobs of a block start at their release.
    """
    jobs, slots, lists, tally, _, _ = sequence
    first, n = place, len(slots) - 1
    while first and not idle_before(jobs, slots, first):
        first -= 1
    tally.work += (place - first) // 2
    if not first:
        return
    now, last = slots[first - 1].end, first - 1
    if not tally.is_regular and below(state, 2):
        now += below(state, idle_before(jobs, slots, first))
    # The jobs that advance are held back until then.
    slots[first].ready = now
    for free in range(first, min(first + heavy_tailed(state, FILLED_PLACES), n) + 1):
        if first <= last < free and now >= slots[last].end:
            break
        chosen = free
        for other in range(free, min(free + FILLING_REACH, n) + 1):
            if other > last:
                lists[other].changed = slots[other].job
            j, passed_from = lists[other].changed, jobs[lists[free].changed].place
            tally.work += 2
            if jobs[j].release <= now and can_pass(sequence, j, passed_from, jobs[j].place):
                chosen = other
                break
        j, last = lists[chosen].changed, max(last, chosen)
        for other in range(chosen, free, -1):
            lists[other].changed = lists[other - 1].changed
        lists[free].changed, now = j, earliest_start(now, jobs[j].release) + jobs[j].p
    tally.first, tally.last, tally.advanced = first, last, last - first + 1


@bnc.kernel_part
def _drop_long_delay(sequence: Sequence, state: Record) -> None:
    """A delay can run through the whole sequence, which takes long and seldom pays."""
    jobs, slots, lists, tally, _, _ = sequence
    place, stop = tally.first, tally.last + heavy_tailed(state, DELAYED_PLACES)
    end = slots[place - 1].end
    while place < len(slots) and place <= stop:
        job = jobs[lists[place].changed if place <= tally.last else slots[place].job]
        end = earliest_start(end, job.ready) + job.p
        if place >= tally.last and end <= slots[place].end:
            break
        place += 1
    tally.work += (place - tally.first) // 2
    if place > stop:
        tally.first = 0
