"""How long and how hot the search under side constraints runs."""

from typing import NamedTuple


class RepairTuning(NamedTuple):
    """Seconds are estimates for one core, and a pair is two jobs.

    A temperature is a multiple of what it costs a typical job to wait for one other.
    """

    heat: float = 2.0
    repair_heat: float = 0.2
    """At the beginning of a cooling, and of the short one that mends a rejected schedule."""
    last_heat: float = 0.1
    first_cooling_per_pair: float = 2e-5
    cooling_growth: float = 0.3
    """A cooling is longer than the first by this share of all before it."""
    longest_cooling: float = 5.0
    repair_per_pair: float = 1e-5
    first_schedule_per_pair: float = 2e-4
    """While there is no schedule, a repair goes on for up to so long."""
    first_learning_per_job: float = 0.01
    """The first gets this much more, to learn the rules."""
    most_skipped: int = 40
    """After repairs in vain, up to this many rejected schedules are let go."""
    stretch_seconds: tuple[float, float] = (2e-4, 0.02)
    """Between two questions to the classes: after an objection, and doubling up to the second."""
    blind_share: float = 0.1
    """Of the effort, for the heuristics that improve a schedule without knowing the rules."""
