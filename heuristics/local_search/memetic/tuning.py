"""How the memetic search spends its effort. `descent` says what a unit of work is."""

from typing import NamedTuple


class Breeding(NamedTuple):
    """How one stretch is improved."""

    work_per_member_and_pair: int = 2500
    """Each member of a population needs this much for each pair of jobs."""
    fewest_members: int = 8
    """With work for fewer, a single order is kicked instead."""
    most_members: int = 150
    diversity: float = 0.5
    """At first, two members differ in the predecessors of this share of the jobs. It falls to 0."""
    descents_per_child: int = 2
    temperature: float = 2.0
    """The most that a single order starts at, in typical losses of a kick."""
    warm_work_per_job: int = 3_000_000
    """With less there is too little time to cool down, so it starts cooler."""
    steps: int = 16
    """The temperature falls to 0 in so many."""
    shortest_step: int = 500_000
    """The least work for one of them."""
    longest_step: int = 30_000_000
    """The most work for one of them, or for a child."""
    allowance: float = 0.05
    """A move may add about this share of a mean job and set-up in set-up time."""
    most_exchanges: int = 400
    """A scan lists no more."""
    caution: float = 0.07
    """How far estimates are doubted. They are nearly right."""
    caution_with_table: float = 3.0
    """Listed costs can jump anywhere."""
    followers: int = 5
    """For each job, so many are tried right after it."""
    distance: float = 0.3
    """A follower from the far end of the stretch is worse by up to this share of a mean set-up."""

    def work_per_member(self, jobs: int) -> int:
        return self.work_per_member_and_pair * jobs**2


class Tuning(NamedTuple):
    work_per_second: float = 4.5e8
    unlimited_seconds: float = 0.35
    """What an unlimited effort is taken for."""
    least_work_per_job: int = 5000
    """However small the effort."""
    work_per_proposal: int = 20_000_000
    """An order is proposed after so much, and the solver can stop there."""
    work_per_proposed_job: int = 200
    """For what the solver does with an order."""
    longest_uncut: int = 120
    """More jobs than this are improved in stretches."""
    shortest_stretch: int = 50
    """In jobs."""
    longest_stretch: int = 600
    work_per_job_and_place: int = 200
    """A stretch is no longer than leaves this much for each job and each place in it."""
    work_per_stretch: int = 150_000
    """For taking it out of the sequence."""
    sweep_work_per_job: int = 40_000
    """For the first sweep over the stretches. In many short sweeps, jobs can travel far."""
    least_gain: float = 3e-4
    """After a sweep that gains less than this share of the cost, sweeps get twice the work."""
    lateness_rounds: int = 5
    """The target for the largest lateness moves closer after each failure, up to so many."""
    shifts_per_scan: int = 4
    """Shifts of blocks in time, where waiting can pay."""
    breeding: Breeding = Breeding()
