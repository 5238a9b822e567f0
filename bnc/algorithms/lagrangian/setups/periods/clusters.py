"""Sets of families that are closer to each other than to the rest.

A relaxation would go round within such a set, repeat its jobs, and seldom pay for entering it.
"""

import numpy as np

from bnc.support.arrays import Flags, Floats


def clusters(distance: Floats) -> Flags:
    """The members of each: first every family by itself, then the sets of average linkage."""
    count = len(distance)
    found, members = [np.eye(count, dtype=np.bool_)], np.eye(count, dtype=np.bool_)
    sums = distance + distance.T
    while len(members) > 2:
        sizes, (firsts, seconds) = members.sum(axis=1), np.triu_indices(len(members), 1)
        closest = np.argmin((sums / np.outer(sizes, sizes))[firsts, seconds])
        kept, joined = firsts[closest], seconds[closest]
        members[kept] |= members[joined]
        sums[kept] += sums[joined]
        sums[:, kept] += sums[:, joined]
        found.append(members[[kept]])
        members, sums = (
            np.delete(members, joined, 0),
            np.delete(np.delete(sums, joined, 0), joined, 1),
        )
    return np.concatenate(found)
