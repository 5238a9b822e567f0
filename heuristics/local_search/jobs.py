"""What both searches know of a job."""

import numpy as np

import bnc

from .records import Ints, Records, record_type


def job_type(cost: type, **own: type) -> np.dtype[np.void]:
    """With costs of this type, and a search's `own` fields. Those that scans read come first."""
    return record_type(
        **own,
        p=int,
        deadline=int,
        due=int,
        is_listed=int,  # Whether the table of costs stands in for the next three.
        early=cost,  # For each unit before the due date.
        late=cost,  # For each unit after it.
        penalty=cost,  # For missing it at all.
        overrun_rate=cost,  # For each unit after the deadline.
        overrun_penalty=cost,  # For missing that at all.
        row=int,  # Its row in the table of costs, or −1.
        release=int,
        group=int,  # Its row and column in the set-up times.
        own_setup=int,  # The part of its set-up that it needs after any job.
        unbroken=int,  # Its length if it may not pause for a break, and else 0.
        place=int,  # Where it stands in the sequence.
        is_queued=int,
        next_queued=int,
        first_relative=int,  # See `list_relatives`.
        relatives_stop=int,
    )


def read_jobs(jobs: Records, point: bnc.Point) -> None:
    """Fill in all that timing needs."""
    jobs["p"], jobs["release"], jobs["deadline"] = point.p, point.earliest, point.latest + point.p
    if (setups := point.setups) is not None:
        jobs["group"], jobs["own_setup"] = setups.group[:-1], setups.own * (point.p > 0)
    if point.wall_clock is not None:
        jobs["unbroken"] = point.wall_clock.unbroken


def read_costs(jobs: Records, costs: bnc.Costs) -> None:
    jobs["due"], jobs["early"] = costs.pivot, costs.early
    jobs["late"], jobs["penalty"] = costs.late, costs.penalty


def list_relatives(jobs: Records, pairs: Ints) -> Ints:
    """For each row (i, j), list job i among the relatives of job j. Each job gets a range."""
    counts = np.bincount(pairs[:, 1], minlength=len(jobs))
    jobs["relatives_stop"] = np.cumsum(counts)
    jobs["first_relative"] = jobs["relatives_stop"] - counts
    return np.asarray(pairs[np.argsort(pairs[:, 1]), 0])
