"""Where the old plan has each job of the rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bnc.engine.translation.exact_timing import ANY, earliest_solution
from bnc.model.breaks import Span
from bnc.model.problem import Problem, as_given
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.planning.past import Past


class OldPlaces(NamedTuple):
    """Jobs go by their index in the rest, and times count from its origin."""

    starts: dict[int, Exact]
    """In the order of the old plan."""
    machines: dict[int, int]
    """Of those jobs, each that may still run on its own."""
    skipped: list[int]
    """The optional jobs that it leaves out."""

    def is_kept_in(self, solution: Solution) -> bool:
        """Whether it runs each of these jobs on its old machine, and in the old order there."""
        spans, last = solution.spans, dict[int, Span]()
        machines = None if solution.machines is None else solution.machines.tolist()
        for j in self.starts:
            machine = 0 if machines is None else machines[j]
            if j not in spans or machine != self.machines.get(j, machine):
                return False
            if j in self.machines and spans[j][1] > spans[j][0]:
                if spans[j] < last.get(machine, spans[j]):
                    return False
                last[machine] = spans[j]
        return True

    def earliest(self, problem: Problem, order: list[int], ready: list[Exact]) -> Solution:
        """These jobs of the rest on their old machines, and a new one where it ends first."""
        pins = as_given(problem, "fixed_start")
        if problem.machines is None:
            return earliest_solution(problem, order, ready, pins)
        places = np.array([self.machines.get(j, ANY) for j in range(len(problem))])
        pins = [pin if j in self.machines else None for j, pin in enumerate(pins or ())]
        return earliest_solution(problem, order, ready, pins, machines=places)


def old_places(
    past: Past, jobs: Sequence[int], milestones: Sequence[Exact], origin: Exact
) -> OldPlaces:
    """`jobs` has today's indices. The milestones follow them, and are where they have to be."""
    index, forecast = {past.problem.names[j]: k for k, j in enumerate(jobs)}, past.forecast
    starts = {k: time - origin for k, time in enumerate(milestones, len(jobs))}
    machines = dict.fromkeys(starts, 0)
    for name, (start, _) in (past.old.spans | forecast.started).items():
        if (k := index.get(name)) is not None:
            starts[k], machine = start - origin, forecast.places[name]
            if machine is not None and past.machines[machine].can_run[jobs[k]]:
                machines[k] = machine
    left_out = past.optional.intersection(map(past.index.get, past.old.skipped))
    return OldPlaces(starts, machines, [k for k, j in enumerate(jobs) if j in left_out])
