"""Which jobs the states should remember: those whose short cycles the dual's paths use most."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from bnc.support.arrays import Flags, Floats, Ints

Cycle = tuple[int, tuple[int, ...]]


def ranked_cycles(paths: Iterable[Ints], remembers: Flags, multipliers: Floats) -> list[Cycle]:
    """Each is a job that comes twice, and the jobs between that do not yet remember it.

    A short cycle counts for more, and so does that of a job whose multiplier is high.
    """
    scores: defaultdict[Cycle, float] = defaultdict(float)
    for path in paths:
        place_of: dict[int, int] = {}
        for place, job in enumerate(path.tolist()):
            if job in place_of:
                between = path[place_of[job] + 1 : place]
                if forgetful := tuple(np.unique(between[~remembers[between, job]]).tolist()):
                    scores[job, forgetful] += (multipliers[job] / len(between)) ** 2
            place_of[job] = place
    return sorted(scores, key=scores.__getitem__, reverse=True)


def forbidding(cycles: list[Cycle], remembers: Flags, additions: int) -> Flags:
    """The neighbourhoods with about so many more jobs in all, which forbid the first cycles."""
    larger, stop = remembers.copy(), remembers.sum() + additions
    for job, forgetful in cycles:
        if larger.sum() >= stop:
            break
        larger[list(forgetful), job] = True
    return larger
