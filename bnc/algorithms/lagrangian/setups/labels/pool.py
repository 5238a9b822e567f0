"""How the labels lie in memory, and what prunes them."""

from typing import NamedTuple

from bnc.algorithms.lagrangian.network.costs import FixedPoint
from bnc.algorithms.lagrangian.setups.network import (
    SetupNetwork,
)
from bnc.algorithms.lagrangian.setups.steeper import Steeper
from bnc.support.arrays import Ints
from bnc.support.jit.compilation import kernel_part
from bnc.support.jit.simd import Shorts, bit_count

NONE = -1
# Columns of the labels. The network's value for a label is AT this place, and VALUE is its path's
# Lagrangian value. Its RANK holds the least value of a schedule that begins so, and then its END.
PARENT, LAST, END, AT, COST, VALUE, RANK, JOBS = range(8)
END_BITS, DROPPED = 30, 2**63 - 1
# Path values fit in 32 bits.
HIGHEST_VALUE = 2**32
# Places of the counters.
EXTENDED, MADE, STEPS = range(3)


class Delays(NamedTuple):
    """What it costs if jobs end later, and what it saves if they end sooner."""

    rate: Ints
    """For each unit of time. A delay costs no more, if it `is_bounded`."""
    is_bounded: bool
    movable_from: Ints
    """If the machine is free from this time on, the job can end sooner at no loss."""
    tardy_from: Ints
    """And from this time on, it saves its `rate` by that."""


class Pruning(NamedTuple):
    """The network's values bound what follows a label, and the `delays` compare two labels."""

    network: SetupNetwork
    cell_of: Shorts
    """The cell of each block of values."""
    multipliers: Ints
    total: int
    """Their sum, which a label's VALUE and RANK leave out."""
    delays: Delays
    rewards: Ints
    """With precedence, what each job that is left adds to a label that ends at each time."""
    optional_segments: Ints
    scale: FixedPoint
    steeper: Steeper


class NewLabels(NamedTuple):
    labels: Ints
    rival: Shorts
    """For each label, the one before it with the same jobs and last job."""
    latest: Shorts
    """For each job, the latest such label that ends with it."""
    cheapest: Ints
    """For each job and end, the cheapest parent that has reached it, counted from `offset`."""
    offset: int
    depth: int
    """How many jobs the parents have, unless they are ahead."""
    steps: Ints
    """Room for what can follow one label: the place of its value, its job, and its end."""
    counters: Ints


@kernel_part
def is_left(label: Ints, j: int) -> int:
    bit: int = ~label[JOBS + (j >> 6)] >> (j & 63) & 1
    return bit


@kernel_part
def job_count(label: Ints) -> int:
    size = 0
    for word in range(JOBS, len(label)):
        size += bit_count(label[word])
    return size
