"""Making one sequence of the better parts of two."""

import numpy as np

from ..records import Records


def adopt_cheaper_stretches(best: Records, other: Records) -> int:
    """Give `best` each stretch of `other` that costs no more, and return the loss.

    A stretch ends where both have done the same jobs by the same time.
    A long sequence that has got worse in some stretches has often got better in others.
    """
    places = np.arange(len(best))
    place_in_best = np.zeros(best["job"].max() + 1, np.int64)
    place_in_best[best["job"][1:]] = places[1:]
    has_same_jobs = np.maximum.accumulate(place_in_best[other["job"][1:]]) == places[1:]
    is_cut = has_same_jobs & (best["end"] == other["end"])[1:]
    firsts = np.flatnonzero(np.concatenate(([True], is_cut[:-1])))
    losses = np.add.reduceat((other["cost"] - best["cost"])[1:], firsts)
    is_adopted = np.repeat(losses <= 0, np.diff(firsts, append=len(is_cut)))
    best[1:][is_adopted] = other[1:][is_adopted]
    return int(np.minimum(losses, 0).sum())
