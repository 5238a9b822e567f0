"""One order for all machines, in which each job comes after those that it waits for."""

from collections import defaultdict
from collections.abc import Iterable, Sequence


def pulled_forward(jobs: Sequence[int], links: Iterable[Sequence[int]]) -> list[int] | None:
    """The first job of each link moves up, where it is behind the second. None for a cycle."""
    awaited, done, pending = defaultdict[int, list[int]](list), dict[int, None](), set[int]()
    for first, second in links:
        awaited[second].append(first)
    stack = [*reversed(jobs)]
    while stack:
        if waits := [job for job in awaited.pop(stack[-1], ()) if job not in done]:
            pending.add(stack[-1])
            if not pending.isdisjoint(waits):
                return None
            stack += waits
        else:
            pending.discard(job := stack.pop())
            done.setdefault(job)
    return list(done)
