"""From what the rest costs by a goal to what today's whole plan does."""

from collections.abc import Mapping
from typing import NamedTuple

from bnc.model.objective import Objective
from bnc.model.problem import as_given
from bnc.model.units import Exact
from bnc.planning.part import job_costs
from bnc.planning.past import Past
from bnc.report.values import term_value


class Offset(NamedTuple):
    added: Exact
    floor: Exact | None = None
    """If the goal is a largest cost, that of the past."""

    def value(self, own: Exact) -> Exact:
        """Today's value, or a bound on it, given the rest's."""
        return own + self.added if self.floor is None else max(own + self.added, self.floor)

    def allowance(self, own: Exact) -> Exact:
        """The most that the rest can cost with the same value for today."""
        return self.value(own) - self.added

    @property
    def own_floor(self) -> Exact | None:
        """The rest gains nothing by costing less."""
        return None if self.floor is None else self.floor - self.added


def offset_of(goal: Objective, past: Past, releases: Mapping[int, Exact], origin: Exact) -> Offset:
    """`releases` has today's index of each job of the rest, with its release there.

    Neither that nor the origin may change the cost of an optional job, which need not run.
    """
    r, w = as_given(past.problem, "r"), as_given(past.problem, "w")
    cost = job_costs(past.problem, goal)
    outside = (cost(j, span) for j, span in past.spans.items() if j not in releases)
    costs = [each for each in outside if each is not None]
    added = origin * goal.rise_with_origin(sum(w[j] for j in releases))
    if goal.is_min_max:
        return Offset(added, max(costs, default=None))
    if per_flow := goal.factor("flow"):
        delays = ((j, time - r[j]) for j, time in releases.items() if j not in past.optional)
        added += per_flow * sum(w[j] * delay for j, delay in delays)
    for term, factor in goal.terms.items():
        if term.kind == "by change":
            added += factor * term_value(past.timeline_of(past.solution), term)
    return Offset(added + sum(costs))
