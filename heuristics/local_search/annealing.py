"""Whether to keep a worse order, as in simulated annealing."""

import math

import bnc

from .random_numbers import uniform
from .records import Record

# So many of the kicks that lose, lose less than the typical loss.
TYPICAL_SHARE = 0.2


@bnc.kernel_part
def accepts_loss(state: Record, kicks: Record, loss: float, cooling: float) -> bool:
    """`state.temperature` counts in `kicks.typical_loss`, which this loss also updates.

    So one temperature suits costs of any size.
    """
    typical = kicks.typical_loss or float(loss)
    kicks.typical_loss = typical * (1 + 0.1 * (TYPICAL_SHARE - (loss < typical)))
    return bool(loss < -math.log(uniform(state)) * state.temperature * typical * cooling)
