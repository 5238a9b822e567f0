"""Each row of the table of terms must agree with itself, with the solver and with the check."""

import numpy as np
import pytest

import bnc
from bnc.model.features import MEANINGS
from bnc.model.objective import NAMED_OBJECTIVES, Objective, objective_of
from bnc.model.problem import arguments_of, cost_step
from bnc.model.problem.variants import converted
from bnc.model.terms import TERMS, ScheduledJob
from bnc.windows.time_windows import TimeWindows

pytestmark = pytest.mark.filterwarnings("ignore::bnc.InputWarning")

# The jobs end early, on time, late, and without a due date.
JOBS = {
    "p": [2, 3, 1, 2],
    "r": [0, 1, 4, 2],
    "w": [3, 2, 5, 7],
    "due": [6, 5, 3, None],
    "earliness_weight": [4, 1, 2, 6],
}
STARTS = [0, 2, 5, 6]
START_COSTS = [[(3 * j + start) % 5 for start in range(9)] for j in range(4)]
SHAPED = [name for name, objective in NAMED_OBJECTIVES.items() if not objective.is_arbitrary]


def function(job, end):
    return (job + 1) * end**2


def checked(problem, starts, p=JOBS["p"]):
    ends = [start + length for start, length in zip(starts, p, strict=True)]
    return bnc.check(problem, zip(problem.names, starts, ends, strict=True))


def scheduled(j):
    fields = {name: JOBS[name][j] for name in ("r", "w", "due", "earliness_weight")}
    return ScheduledJob(
        j, STARTS[j], STARTS[j] + JOBS["p"][j], **fields, start_costs=START_COSTS[j]
    )


@pytest.mark.parametrize("stated", [*NAMED_OBJECTIVES, function])
def test_the_formula_the_shapes_and_the_check_agree(stated):
    problem = bnc.Problem(**JOBS, start_costs=START_COSTS, objective=stated, rising_from=0)
    objective, windows = objective_of(problem), TimeWindows(problem)
    costs = [cost for j in range(4) if (cost := objective.job_cost(scheduled(j))) is not None]
    value = max(costs) if objective.is_min_max else sum(costs)
    assert value == windows.total(windows.cost(np.arange(4), np.array(STARTS)))
    assert value == checked(problem, STARTS)


@pytest.mark.parametrize("name", SHAPED)
def test_a_later_origin_adds_what_the_term_says(name):
    problem = bnc.Problem(**JOBS, objective=name)
    later = problem.replace(**converted(arguments_of(problem), "time", lambda time: time + 10))
    rise = checked(later, [start + 10 for start in STARTS]) - checked(problem, STARTS)
    assert rise == 10 * objective_of(problem).rise_with_origin(sum(JOBS["w"]))


@pytest.mark.parametrize("name", SHAPED)
def test_a_cost_scales_with_the_units_as_the_term_says(name):
    problem = bnc.Problem(**JOBS, objective=name)
    arguments = arguments_of(problem)
    for kind, divisor in (("time", 2), ("duration", 2), ("weight", 8)):
        arguments |= converted(arguments, kind, lambda value, divisor=divisor: value / divisor)
    finer = bnc.Problem(**arguments)
    value = checked(finer, [start / 2 for start in STARTS], arguments["p"])
    assert value == cost_step(finer) * checked(problem, STARTS)


@pytest.mark.parametrize("objective", NAMED_OBJECTIVES.values(), ids=NAMED_OBJECTIVES)
def test_a_term_declares_the_features_of_its_kind_and_shapes(objective):
    assert objective.features <= MEANINGS.keys()
    assert ("nonlinear-costs" in objective.features) != objective.is_linear
    assert ("min-max" in objective.features) == objective.is_min_max
    assert ("arbitrary-costs" in objective.features) == objective.is_arbitrary


def test_a_sum_has_a_property_only_if_its_terms_allow_it():
    objective = Objective({TERMS["tardiness"]: 1, TERMS["completion"]: 2})
    assert objective.job_cost(scheduled(2)) == 5 * 3 + 2 * 5 * 6
    assert objective.rise_with_origin(17) == 2 * 17
    assert objective.needs_due_dates
    assert objective.features == {"nonlinear-costs", "weighted-sum"}
    assert not (objective.is_linear or objective.is_tardiness)
    with pytest.raises(ValueError, match="too many"):
        _ = objective.term
