"""What a schedule costs, by the definition of each term of the objective."""

from bnc.model.objective import objective_of
from bnc.model.problem import Problem, as_given
from bnc.model.solution import Solution
from bnc.model.units import Exact
from bnc.support.errors import InputError


def objective_value(problem: Problem, solution: Solution) -> Exact:
    """Of a schedule that has no violation."""
    terms = objective_of(problem).terms.items()
    return sum(factor * _term_value(term.name, problem, solution) for term, factor in terms)


def _term_value(name: str, problem: Problem, solution: Solution) -> Exact:
    """A term that has no formula here is refused."""
    w: list[Exact] = as_given(problem, "w")
    r: list[Exact] = as_given(problem, "r")
    due: list[Exact | None] = as_given(problem, "due")
    ends = {j: end for j, (_, end) in solution.spans.items()}
    lateness = {
        j: ends[j] - date for j, date in enumerate(due or ()) if date is not None and j in ends
    }
    match name:
        case "completion":
            return sum(w[j] * end for j, end in ends.items())
        case "flow":
            return sum(w[j] * (end - r[j]) for j, end in ends.items())
        case "tardiness":
            return sum(w[j] * by for j, by in lateness.items() if by > 0)
        case "earliness-tardiness":
            early: list[Exact] = as_given(problem, "earliness_weight")
            return sum(w[j] * by if by > 0 else early[j] * -by for j, by in lateness.items())
        case "late-jobs":
            return sum(w[j] for j, by in lateness.items() if by > 0)
        case "max-lateness":
            return max(lateness.values())
        case "makespan":
            return max(ends.values())
        case "costs":
            rows: list[list[Exact]] = as_given(problem, "start_costs")
            return sum(rows[j][int(start)] for j, (start, _) in solution.spans.items())
        case "function" if callable(function := problem.objective):
            return sum(int(function(j, int(end))) for j, end in ends.items())
    raise InputError(f"the check does not support {name}")
