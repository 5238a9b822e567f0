"""How the late-jobs searches divide their time."""

from typing import NamedTuple


class LateJobsEffort(NamedTuple):
    first_width: int = 256
    """The most labels that the first pass of the dynamic program keeps."""
    widening: int = 4
    """Each pass keeps so many times as many as the one before."""
    most_bits: int = 63
    """A label remembers at most so many jobs that have run ahead. They must fit in one word."""

    share_without_blocks: float = 0.05
    """The seconds of the branch-and-check for each second of a pass, if no job can run ahead."""
    share_with_blocks: float = 0.5
    """Likewise, if some can."""
    share_without_proof: float = 4.0
    """Likewise, if a pass proves nothing: more can than there are bits, or some may not pause."""
    first_check_nodes: int = 200
    """For Carlier's method on one selection."""
    steps_per_check_node: int = 25
    """Packing a selection into shifts gets so many steps in place of each."""
    longest_packing: int = 64
    """Every second packing gets twice the steps, every fourth four times, and so on up to this."""
    check_growth: int = 4
    """It gets so many times as many once only the selections that it gave up on could win."""
    restart_growth: float = 3
    """The tree starts again, to branch on new no-goods first, once its time has grown so much."""

    first_stretch: int = 30
    """In on-time jobs."""
    stretch_growth: float = 1.5
    """From one sweep along the schedule to the next."""
    least_stretches: int = 12
    """Stretches stop growing once the problem has too few jobs for so many."""
    head_start_seconds: float = 0.1
    """The branch-and-check has this long before the first of them."""
