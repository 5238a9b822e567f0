"""How the iterated search spends its effort. A unit of work is about the costing of one job."""

from typing import NamedTuple


class Tuning(NamedTuple):
    work_per_second: float = 1.5e8
    work_per_call: int = 7_000_000
    """An order is proposed after each call of the kernel, and the solver can stop there."""
    work_per_proposed_job: int = 30
    """For what the solver does with an order."""
    sustained_seconds: float = 0.35
    """An effort from here on is used in full. A smaller one means that a proof is expected soon."""
    brief_kicks_per_job: int = 6
    """All that a smaller effort buys, or an unlimited one."""
    least_work_per_job: int = 1500
    """However small the effort, the first descent gets this much."""
    descent_work_per_place: int = 40
    """The first descent looks so far that this much for each job and place is the whole effort."""
    temperature: float = 1.2
    """At the start, in typical losses of a kick."""
    temperature_with_due_dates: float = 6.0
    """They make for deep local optima."""
    temperature_for_late_jobs: float = 0.1
    """Where a job costs all or nothing, even a small loss is a whole job."""
    warm_work_per_job: int = 100_000
    """With less there is too little time to cool down, so the search starts cooler."""
    leap_share: float = 0.7
    """The work for leaps, against that for shuffles."""
    trade_share: float = 10.0
    """The same for trades, if a job can be early."""
    filling_share: float = 0.5
    """The same for fillings, if the machine can idle."""
