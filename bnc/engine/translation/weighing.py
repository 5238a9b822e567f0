"""From a weighted sum to whole costs, with one plain term on the jobs.

Each term counts in a unit of its own, and the greatest common divisor of these becomes the unit of
cost. The factors then go into the weights and the other costs.
"""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from bnc.model.breaks import TimeOff
from bnc.model.fields import FIELDS, SETUP_COSTS
from bnc.model.objective import NAMED_OBJECTIVES, objective_of
from bnc.model.problem import Problem, unchecked_copy
from bnc.model.problem.magnitude import distant_origin, require_magnitude
from bnc.model.problem.optional_jobs import may_skip
from bnc.model.terms import TERMS, Term
from bnc.model.units import Exact
from bnc.windows.costs import SummedCost


def weighed(problem: Problem, time: Exact, weight: Exact) -> tuple[Problem, Exact]:
    """Its steps stand for this `time` and `weight`. Also return what a cost of 1 then is."""
    objective = objective_of(problem)
    unit = objective.unit(time, weight)
    factors = {
        term: int(factor * term.unit(time, weight) // unit)
        for term, factor in objective.terms.items()
    }
    has_more = any(getattr(problem, name) for name in ("then", "skip_cost", *SETUP_COSTS))
    if str(problem.objective) in NAMED_OBJECTIVES and len(factors) == 1 and not has_more:
        return problem, unit
    columns = _job_costs(problem, {term: factors[term] for term in objective.job_terms})
    skip, money = (factors.get(TERMS[name], 0) for name in ("skip-cost", "setup-cost"))
    columns["skip_cost"] = _times(skip, problem, "skip_cost") if may_skip(problem) else None
    columns |= {name: _times(money, problem, name) if money else None for name in SETUP_COSTS}
    further = {name: factors.get(TERMS[name], 0) for name in ("setup-time", "changeovers")}
    further["skip-cost"] = int(may_skip(problem))
    further_terms = tuple((name, factor) for name, factor in further.items() if factor)
    problem = unchecked_copy(problem, **columns, then=(), _further_terms=further_terms)
    require_magnitude(problem, origin=distant_origin(problem))
    for name in columns.keys() & {"w", "earliness_weight"}:
        vars(problem)[name] = weights = columns[name].astype(np.int64)
        weights.flags.writeable = False
    return problem, unit


def _job_costs(problem: Problem, factors: Mapping[Term, int]) -> dict[str, Any]:
    """The attributes that state these terms as one. Weights may not fit in 64 bits."""
    if len(factors) > 1 or any("function" in term.shapes and x > 1 for term, x in factors.items()):
        summed = SummedCost(problem, factors)
        if TERMS["costs"] in factors:
            rows = _listed_with(problem, factors[TERMS["costs"]], summed)
            return {"objective": "costs", "start_costs": rows}
        # They guide the rules that know only weights, and show how large the costs can get.
        w = summed.late + summed.penalty + summed.early.clip(0)
        return {"objective": summed, "rising_from": summed.rising_from, "w": w}
    [(term, factor)] = factors.items() or [(TERMS["completion"], 0)]
    if "function" in term.shapes:
        return {}
    if "listed" in term.shapes:
        return {"objective": term.name, "start_costs": _times(factor, problem, "start_costs")}
    w, early = (factor * each.astype(object) for each in (problem.w, problem.earliness_weight))
    return {"objective": term.name, "w": w, "earliness_weight": early * ("early" in term.shapes)}


def _listed_with(
    problem: Problem, factor: int, others: Callable[[int, int], int]
) -> tuple[tuple[int | None, ...], ...]:
    end_after = TimeOff(problem.breaks or ()).end_after
    return tuple(
        tuple(
            None if cost is None else factor * cost + others(j, int(end_after(start, length)))
            for start, cost in enumerate(row)
        )
        for j, (row, length) in enumerate(
            zip(problem.start_costs or (), problem.p.tolist(), strict=True)
        )
    )


def _times(factor: int, problem: Problem, name: str) -> Any:
    def scaled(row: Any) -> tuple[int | None, ...]:
        return tuple(each and factor * each for each in row)

    if (values := getattr(problem, name)) is None or factor == 1:
        return values
    return tuple(map(scaled, values)) if FIELDS[name].has_rows else scaled(values)
