"""Sets of families that are closer to each other than to the rest.

A relaxation would go round within such a set, repeat its jobs, and seldom pay for entering it.
"""

import numpy as np

from bnc.support.arrays import Flags, Floats

# The rest is at least so many times as far. Ties would otherwise make long chains of sets.
CONTRAST = 1.05


def clusters(distance: Floats) -> Flags:
    """The members of each: first every family by itself, then sets of average linkage."""
    members, sums = np.eye(len(distance), dtype=np.bool_), distance + distance.T
    found, widths = list(members.copy()), np.full(len(members), np.inf)
    while len(members) > 1:
        sizes, (firsts, seconds) = members.sum(axis=1), np.triu_indices(len(members), 1)
        means = (sums / np.outer(sizes, sizes))[firsts, seconds]
        kept, joined, width = firsts[means.argmin()], seconds[means.argmin()], means.min()
        found += [members[k].copy() for k in (kept, joined) if width > CONTRAST * widths[k]]
        members[kept], widths[kept] = members[kept] | members[joined], width
        sums[kept] += sums[joined]
        sums[:, kept] += sums[:, joined]
        rest = np.arange(len(members)) != joined
        members, widths, sums = members[rest], widths[rest], sums[np.ix_(rest, rest)]
    return np.array(found)
