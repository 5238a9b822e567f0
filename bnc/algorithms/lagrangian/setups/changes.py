"""Splitting the set-ups between the jobs and the changes of family.

A job's *slot* is the job with the set-up that it needs within its own family. What a change of
family takes beyond that lies between two slots. Costs are split in the same way.
"""

from typing import NamedTuple

import numpy as np

from bnc.algorithms.lagrangian.setups.ends import EndCosts
from bnc.model.constraints.setups import START, Setups
from bnc.support.arrays import Ints
from bnc.windows.time_windows import TimeWindows


class Changes(NamedTuple):
    family: Ints
    own: Ints
    """For each job, the set-up in its slot."""
    between: Ints
    initial: Ints
    """What a change and the start take beyond that. Only the start can take less."""


def changes(setups: Setups, jobs: Ints, most: int) -> Changes:
    """The set-up within a family counts as no more than a change to it, or than `most`."""
    families, family, sizes = np.unique(setups.group[jobs], return_inverse=True, return_counts=True)
    between, initial = setups.between[np.ix_(families, families)], setups.between[START, families]
    is_used = ~np.diag(sizes == 1)
    stay = between.min(axis=0, where=is_used, initial=min(between.max(), most))
    between = between - stay
    np.fill_diagonal(between, 0)
    return Changes(family, setups.own[jobs] + stay[family], between, initial - stay)


def change_costs(windows: TimeWindows, ends: EndCosts) -> Changes:
    """None counts as more than is too dear."""
    costs, most = windows.change_costs or windows.setups_or_zeros, max(ends.too_dear, 0)
    most *= windows.change_costs is not None
    capped = Setups(costs.group, np.minimum(costs.between, most), np.minimum(costs.own, most))
    return changes(capped, ends.jobs, most)
