"""How much the due-order relaxation may do."""

from typing import NamedTuple

from bnc.algorithms.lagrangian.dual.r_algorithm import PATHS_KEPT


class DueOrderEffort(NamedTuple):
    first_room: int = 2**28
    """The bytes of a pruned network. They double each time that a tentative bound is reached."""
    most_room: int = 2**30
    """With more, the sweeps would keep a time limit waiting."""
    overflow: float = 1.5
    """Ties can keep a network from shrinking to its room. It may take so many times as much."""

    least_steps: int = 24
    """Of the r-algorithm in one round, which stays on one core."""
    steps_per_job: float = 0.07
    """These are added."""
    most_steps_per_call: int = PATHS_KEPT
    """Their paths are collected after each call, and the r-algorithm keeps no more than this."""
    least_gain: float = 0.04
    """A dual is left after a round that closes less than this share of the gap."""

    least_row_length: int = 256
    """The times of a layer are cut into rows of this many, or of twice the longest job."""
    least_gap: int = 24
    """Pruning cuts a range only where so many arcs in a row can go, or its pieces cost more."""
    margin: int = 3
    """A job is remembered for so many more layers, or paths would repeat it just outside them."""

    beam_share: float = 0.2
    """A beam search gets this share of the time of the dual before it."""
    beam_widths: tuple[int, int] = (100, 2000)
    """The least and the most."""
