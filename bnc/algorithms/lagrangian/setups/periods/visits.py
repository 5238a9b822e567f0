"""What priced visit cuts add to the costs.

The cuts make a job pay a *surcharge* in some periods. In return, each visit to the cluster earns
the job's surcharge in the visit's last period, and each fall of it before. That is at least the
highest surcharge of the visit, so no schedule pays more than it earns.
"""

from typing import NamedTuple

import numpy as np

from bnc.support.arrays import Flags, Floats, Ints
from bnc.support.jit.compilation import inner_kernel, kernel_part


class Pairs(NamedTuple):
    """Of a cluster and one of its jobs."""

    members: Flags
    """Which families each cluster has."""
    cluster: Ints
    job: Ints


class CutCosts(NamedTuple):
    """They have one more period, which never ends and has no surcharge."""

    jobs: Floats
    """By period and job."""
    changes: Floats
    """By period, and the families before and after."""
    first: Floats
    """For the first family."""
    rewards: Floats
    """By cluster and period, the sum of the surcharges."""


def cut_costs(pairs: Pairs, surcharges: Floats, jobs: int) -> CutCosts:
    """From the surcharges by pair and period. Whole numbers give whole numbers, exactly.

    A visit is paid in advance for all later falls, and returns the rest when it ends.
    """
    (clusters, families), periods = pairs.members.shape, surcharges.shape[1] + 1
    by_job, (rewards, falls) = np.zeros((jobs, periods)), np.zeros((2, clusters, periods))
    changes, advance = np.empty((periods, families, families)), np.zeros(families)
    _add_up(pairs, np.ascontiguousarray(surcharges), by_job, rewards, falls)
    _write_changes(pairs.members, rewards, falls, advance, changes)
    return CutCosts(by_job.T, changes, -advance, rewards)


@inner_kernel
def _add_up(
    pairs: Pairs, surcharges: Floats, by_job: Floats, rewards: Floats, falls: Floats
) -> None:
    for pair, row in enumerate(surcharges):
        j, cluster, following = pairs.job[pair], pairs.cluster[pair], 0.0
        for k in range(len(row) - 1, -1, -1):
            if row[k]:
                by_job[j, k] += row[k]
                rewards[cluster, k] += row[k]
                falls[cluster, k] += max(row[k] - following, 0.0)
            following = row[k]


@inner_kernel
def _write_changes(
    members: Flags, rewards: Floats, falls: Floats, advance: Floats, changes: Floats
) -> None:
    for k in range(len(changes) - 1, -1, -1):
        for cluster in range(len(members)):
            for f in range(len(advance) if falls[cluster, k] else 0):
                advance[f] += falls[cluster, k] * members[cluster, f]
        for f in range(len(advance)):
            for g in range(len(advance)):
                changes[k, f, g] = advance[f] - advance[g]
        for cluster in range(len(members)):
            pay_for_leaving(changes[k], members[cluster], rewards[cluster, k])


@kernel_part
def pay_for_leaving(change: Floats, members: Flags, reward: float) -> None:
    for f in range(len(members) if reward else 0):
        for g in range(len(members) if members[f] else 0):
            change[f, g] -= 0.0 if members[g] else reward
