"""A stretch of a sequence as a sequence of its own, in which a move takes less time."""

import numpy as np

from ..jobs import list_relatives
from ..records import Ints, Records
from ..timing import Machine
from .sequence import Sequence, time_sequence

# The gain from ending a stretch a unit sooner, where no job gains yet: a later stretch may use it.
TIE_BREAK = 1 / 1024


class Stretches:
    """They must be taken from front to back. What follows one is judged as it was at first."""

    def __init__(self, sequence: Sequence, arcs: Ints) -> None:
        self._sequence, self._arcs = sequence, arcs
        self._local = np.full(len(sequence.jobs), -1)
        jobs = sequence.jobs[sequence.slots["job"]]
        # For each place: the most that a unit of delay could cost from there on,
        steepest = (jobs["late"] + jobs["penalty"]) * jobs["pace"]
        self._delay_rates = np.cumsum(steepest[::-1])[::-1]
        # and how late its job may end, if that delays all others alike, and none past a deadline.
        slack = jobs["deadline"] - sequence.slots["free"]
        self._last_ends = sequence.slots["free"] + np.minimum.accumulate(slack[::-1])[::-1]

    def take(self, first: int, stop: int) -> tuple[Sequence, Ints]:
        """The places from `first` up to `stop`, and which job each of its own is."""
        sequence, slots = self._sequence, self._sequence.slots[first - 1 : stop + 2].copy()
        members = slots["job"][1:-1].copy()
        jobs = sequence.jobs[members]
        # Its jobs are numbered in their order. The last of them also fills the first slot.
        slots["job"] = np.arange(-1, len(slots) - 1).clip(max=len(jobs) - 1) % len(jobs)
        slots[-1] = sequence.slots[-1]
        self._local[members] = np.arange(len(members))
        arcs = self._local[self._arcs]
        self._local[members] = -1
        predecessors = list_relatives(jobs, arcs[(arcs >= 0).all(axis=1)])
        machine = _own_machine(sequence.machine, jobs, slots)
        stretch = Sequence(jobs, slots, predecessors, machine, sequence.table)
        time_sequence(stretch)
        if stop < len(sequence.slots) - 2:
            self._stand_for_the_rest(jobs[-1:], stop, slots["free"][[0, -2]])
            time_sequence(stretch)
        return stretch, members

    def _stand_for_the_rest(self, job: Records, place: int, span: Ints) -> None:
        """Give the stretch's last job the costs of all jobs from this place on.

        A delay costs as if they were all late. An advance gains what the job's block does.
        """
        slots, (begin, end) = self._sequence.slots, span
        gain = max(slots["slope_sum"][place] - slots["slope_sum"][slots["block_stop"][place]], 0)
        gain += TIE_BREAK * (slots["cost_sum"][place] > 0)
        job["due"], job["pace"], job["penalty"] = end, 1, 0
        job["early"], job["late"] = -gain, max(self._delay_rates[place], gain)
        job["offset"], job["deadline"] = gain * (end - begin), max(self._last_ends[place], end)


def _own_machine(machine: Machine, jobs: Records, slots: Records) -> Machine:
    """With only these jobs' set-up times. Their groups are numbered anew, and the first slot's.

    Row 0 is for the job before them, and column 0 for those of zero length.
    """
    groups, index = np.unique(jobs["group"], return_inverse=True)
    setups = np.zeros((len(groups) + 1, len(groups) + 1), np.int64)
    setups[:, 1:] = machine.setups[np.ix_(np.append(slots["group"][0], groups), groups)]
    jobs["group"], slots["group"][0] = (index + 1) * (jobs["p"] > 0), 0
    return machine._replace(setups=setups)
