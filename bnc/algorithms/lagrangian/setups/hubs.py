"""Hubs: a change of family leads to one state of the new family, and from there to its jobs.

So a job has an arc to each job of its own family, and one to each other family. Where every job is
a family of its own, no hub pays, and all pairs are joined.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.setups.successions import Successions
from bnc.support.arrays import Flags, Ints
from bnc.windows.time_windows import TimeWindows


class Hubs(NamedTuple):
    """They are numbered after the jobs and the start."""

    members: Flags
    """For each hub, which jobs it leads to."""
    lag: Ints
    """For each hub, how long before the end of each of those it lies."""

    @property
    def successors(self) -> Ints:
        """The most arcs that leave each job."""
        sizes, n = self.members.sum(axis=1), self.members.shape[1]
        return np.asarray(n - (sizes - 1) @ ~self.members)

    def routed(self, direct: Successions, first_ends: Ints) -> Successions:
        """Those between the jobs and the start, with changes of family led through hubs."""
        n, more = len(direct.lag) - 1, (0, len(self.members))
        lag = np.pad(direct.lag, more, constant_values=-1)
        ready, opens, toll = (np.pad(table, more) for table in direct[1:])
        for hub, (is_member, own) in enumerate(zip(*self, strict=True), n + 1):
            members, others = np.flatnonzero(is_member), np.flatnonzero(~is_member)
            lag[others, hub] = lag[others, members[0]] - own[members[0]]
            toll[others, hub] = toll[others, members[0]]
            opens[others, hub] = opens[np.ix_(others, members)].min(axis=1)
            ready[hub, members] = first_ends[members] - own[members]
            lag[np.ix_(others, members)], lag[hub, members] = -1, own[members]
        return Successions(lag, ready, opens, toll)

    def neighbourhoods(self, remembers: Flags) -> Flags:
        """A hub passes on all that its jobs remember, and must know if one of them has just run."""
        own = [remembers[:-1][is_member].any(axis=0) | is_member for is_member in self.members]
        return np.vstack([remembers, *own])


def hubs_of(windows: TimeWindows, jobs: Ints, least_jobs: int) -> Hubs:
    """For families of at least so many.

    None with precedence, which forbids single arcs, or if a set-up waits for the release of a job
    that the hub does not yet know.
    """
    setups, members, lags = windows.setups_or_zeros, [], []
    group, length = setups.group[jobs], (windows.p + setups.own)[jobs]
    families, sizes = np.unique(group, return_counts=True)
    for family in families[sizes >= least_jobs] if len(families) > 1 else ():
        shortest = length[group == family].min()
        least = setups.between[families[families != family], family].min() + shortest
        # Halfway, so that the fewest arcs end in their own block. Neither may take no time.
        if least >= 2 and not windows.precedence and windows.setup_releases is None:
            members.append(group == family)
            lags.append(length - shortest + least // 2)
    shape = len(members), len(jobs)
    return Hubs(np.array(members, np.bool_).reshape(shape), np.array(lags, np.int64).reshape(shape))
