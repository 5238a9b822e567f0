"""The jobs that a descent has yet to look at, first in, first out. The others are not worth it.

The queue is linked through the jobs. A search keeps its `QUEUE_FIELDS` in a record of its own.
"""

import bnc

from .records import Ints, Record, Records

QUEUE_FIELDS = {"queued": int, "front": int, "back": int}


def refill(jobs: Records, queue: Record, members: Ints) -> None:
    jobs["is_queued"], queue["queued"] = False, len(members)
    if len(members):
        jobs["is_queued"][members], jobs["next_queued"][members[:-1]] = True, members[1:]
        queue["front"], queue["back"] = members[0], members[-1]


@bnc.kernel_part
def enqueue(jobs: Records, queue: Record, j: int) -> None:
    if not jobs[j].is_queued:
        if queue.queued:
            jobs[queue.back].next_queued = j
        else:
            queue.front = j
        jobs[j].is_queued, queue.back, queue.queued = True, j, queue.queued + 1


@bnc.kernel_part
def dequeue(jobs: Records, queue: Record) -> int:
    j: int = queue.front
    jobs[j].is_queued, queue.front, queue.queued = False, jobs[j].next_queued, queue.queued - 1
    return j
