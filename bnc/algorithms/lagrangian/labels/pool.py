"""How the labels of a search lie in memory, and what prunes them."""

from typing import NamedTuple

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.labels.job_sets import JobSets
from bnc.algorithms.lagrangian.labels.waiting_jobs import Arrivals
from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.network.dominance import START
from bnc.support.arrays import Ints
from bnc.support.jit.simd import Shorts

NONE = -1

# Rows of the live labels. JOB and START are those of the last node, and PARENT is the label of the
# job before. VALUE is the path's Lagrangian value. COST and TIE rank it, as in `NetworkCosts`. The
# set of jobs and milestones fills the rows from JOBS on.
PARENT, VALUE, COST, TIE, JOBS = range(START + 1, 7)
# Places of the counters. Label k is in column k − BASE of the live ones. PENDING is the number of
# extensions to make room for, and DROPPED the least estimate that the limit on width has cut off.
NEXT_LAYER, LABELS, BASE, PENDING, DROPPED = range(5)
# Rows of `Workspace.extensions`.
LABEL, HEAD, ESTIMATE = range(3)
# Columns of `ending_at`.
FIRST, STOP = range(2)
NANOSECONDS_PER_EXTENSION = 300
# To move a live label, or to revalue it.
NANOSECONDS_PER_LIVE_LABEL = 20


class LabelPool(NamedTuple):
    live: Ints
    """A column for each label that may yet be extended."""
    tree: Shorts
    """A row for every label ever made, with its JOB, START and PARENT: enough to trace its path."""
    ending_at: Ints
    """For each time, the FIRST label that ends then, and their STOP."""
    counters: Ints
    rewards: Ints
    """Room for `rewards_at`."""


class Pruning(NamedTuple):
    """What prunes labels."""

    network: ArcTimeIndexedNetwork
    multipliers: Ints
    scale: FixedPoint
    threshold: int
    width: int
    """A beam search keeps about so many labels for each time."""
    sets: JobSets
    arrivals: Arrivals
    first_nodes: Ints
    """Of each layer of the network, and where the last one stops."""
    ends: Ints
    """Of each layer."""
