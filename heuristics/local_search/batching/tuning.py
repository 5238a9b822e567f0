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
    coldest: float = 0.15
    smooth_above: float = 1.0
    """Above this temperature the clock runs evenly,"""
    rough_below: float = 0.5
    """and below this one it is the wall clock."""
    setup_price: float = 0.5
    """A typical set-up counts as so many temperatures, so batches hold where nothing is late."""


class Tuning(NamedTuple):
    work_per_second: float = 2.2e8
    unlimited_seconds: float = 0.35
    """What an unlimited effort is taken for."""
    least_work_per_job: int = 2500
    """Of a call and of an anneal, however small the effort."""
    work_per_proposal: int = 10_000_000
    """An order is proposed at most once in so much work, and at the end of a call."""
    work_per_step: int = 35_000
    """What it takes to change the temperature,"""
    work_per_step_and_job: int = 20
    """and to lay the order out anew."""
    fewest_steps: int = 8
    longest_step: int = 2_000_000
    penalty_share: float = 0.2
    """So much of a mean penalty for being late counts towards a temperature of 1."""
    penalty_pricing: float = 2.5
    """With only such penalties, time that is saved seldom shows, so set-ups cost so much more."""
    settling: float = 0.2
    """An order from elsewhere gets up to this share of the call that brings it."""
    growth: float = 0.6
    """An anneal of the whole order gets this share of the work so far, or of the call's,"""
    work_per_pair: int = 12_000
    """but no more than this for each job and each costly one, since more anneals then gain more,"""
    least_growth: float = 0.04
    """unless that is less than this share."""
    repeats_on_wall_clock: float = 0.5
    """A smoothed clock can mislead, so this share of those further anneals does without."""
    patience: float = 0.08
    """Mending an order ends once this share of the work so far,"""
    most_patience_per_job: int = 1_000_000
    """or this much if it is less,"""
    least_gain: float = 0.004
    """has not gained this share of its cost."""
    first_memetic_share: float = 0.5
    """After a round of anneals, the memetic search gets this share of its work,"""
    memetic_shares: tuple[float, float] = (0.06, 6.0)
    """and later one in this range."""
    shortest_stretch: int = 28
    """In jobs. Shorter ones are seldom improved."""
    stretch_work: tuple[int, int] = (6000, 100_000)
    """A stretch gets random work in this range for each job."""
    stretch_cooling: float = 0.15
    """It cools to this share of"""
    stretch_heat: tuple[float, float] = (0.2, 2.5)
    """a random temperature in this range,"""
    stretch_price: tuple[float, float] = (0.2, 2.0)
    """with a random price on set-ups in this one."""
    cooling: Cooling = Cooling()
    moves: Moves = Moves()
