"""How the annealing spends its effort. `evaluation` says what a unit of work is.

A temperature of 1 is what a mean job costs if another runs before it.
"""

from typing import NamedTuple


class Moves(NamedTuple):
    """How moves are drawn."""

    scans: float = 0.7
    """This share are scans. The others are single random exchanges."""
    noise: float = 4.0
    """A scan may choose a place that is worse than its best by so many temperatures."""
    singles: float = 0.55
    """This share of the segments are one job,"""
    parts: float = 0.24
    """this share the front or the back of a batch,"""
    runs: float = 0.06
    """and this share several batches. The others are one batch."""
    run_reach: int = 4
    """The median number of places by which several batches reach beyond the first."""
    to_family: float = 0.5
    """This share of the exchanges go to a job of the same family,"""
    family_reach: int = 3
    """which in the median is so many of those away."""
    reach: int = 8
    """The others go so many places in the median."""
    swaps: float = 0.6
    """This share of the exchanges are swaps."""


class Cooling(NamedTuple):
    """One anneal. The temperature falls geometrically, and at last to 0."""

    hottest: float = 5.0
    coldest: float = 0.18
    smooth_above: float = 1.0
    """Above this temperature the clock runs evenly,"""
    rough_below: float = 0.5
    """and below this one it is the wall clock."""
    setup_price: float = 0.3
    """A typical set-up counts as so many temperatures, so batches hold where nothing is late."""


class Tuning(NamedTuple):
    work_per_second: float = 2.3e8
    unlimited_seconds: float = 0.35
    """What an unlimited effort is taken for."""
    least_work_per_job: int = 2500
    """Of a call and of an anneal, however small the effort."""
    work_per_proposal: int = 10_000_000
    """An order is proposed at most once in so much work, and at the end of a call."""
    work_per_step: int = 20_000
    """What it takes to change the temperature."""
    fewest_steps: int = 8
    longest_step: int = 2_000_000
    penalty_share: float = 0.2
    """So much of a mean penalty for being late counts towards a temperature of 1."""
    growth: float = 0.6
    """An anneal of the whole order gets this share of all the work so far, or of the call's,"""
    most_work_per_pair: int = 15_000
    """but no more than this for each pair of jobs. Beyond that, more anneals gain more."""
    mending: float = 0.7
    """After it, stretches of the best order get this share of its work."""
    shortest_stretch: int = 16
    stretch_work: float = 0.15
    """Of the work for each job that the whole order got, a stretch gets this share."""
    stretch_heat: tuple[float, float] = (0.2, 3.0)
    """A stretch is heated to a random temperature in this range,"""
    stretch_price: tuple[float, float] = (0.2, 2.0)
    """with a random price on set-ups in this one."""
    cooling: Cooling = Cooling()
    moves: Moves = Moves()
