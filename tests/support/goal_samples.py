"""Small problems that mix sums of terms, goals in order, optional jobs and all else of a shop."""

import random

from goal_oracle import LARGEST, goal_values
from samples import random_precedence

import bnc
from bnc.checking.costs import objective_value
from bnc.engine.run import Run
from bnc.model.objective import goals_of
from bnc.model.solution import Solution

JOB_TERMS = ("completion", "flow", "tardiness", "tardiness", "earliness-tardiness", "late-jobs")
OTHER_TERMS = ("setup-time", "changeovers", "setup-cost", "skip-cost")
CHANCES = {
    "zeros": 0.2,
    "deadlines": 0.4,
    "precedence": 0.35,
    "breaks": 0.4,
    "pins": 0.15,
    "setups": 0.8,
    "setup_costs": 0.35,
    "forbidden": 0.3,
    "after_release": 0.3,
    "optional": 0.5,
    "mixed": 0.2,
    "listed": 0.05,
    "largest": 0.15,
    "then": 0.4,
    "far": 0.1,
}


def goal_arguments(seed, n=5, **chances):
    """For `Problem`. Each part comes with its chance, which a test can set to 0 or 1."""
    draw, chances = random.Random(f"goals {seed}"), CHANCES | chances

    def has(part):
        return draw.random() < chances[part]

    def each(low, high, share=1.0):
        return [draw.randint(low, high) if draw.random() < share else None for _ in range(n)]

    def goal():
        if has("largest"):
            return draw.choice(LARGEST)
        terms = draw.sample(JOB_TERMS, 2 if has("mixed") else draw.choice([0, 1, 1, 1]))
        terms += draw.sample(OTHER_TERMS, draw.choice([1, 1, 2] if not terms else [0, 1, 1, 2]))
        return " + ".join(
            draw.choice(["", "", "2*", "5*", "0.5*"]) + x for x in dict.fromkeys(terms)
        )

    p = each(1, 4)
    if has("zeros"):
        p[draw.randrange(n)] = 0
    span, origin = sum(p) + 6, 120 * has("far")
    given = {"p": p, "w": each(0, 4), "earliness_weight": each(0, 3), "objective": goal()}
    given["r"] = each(origin, origin + draw.choice([0, span // 2, span // 2, span]))
    given["due"] = [origin + 3, *each(origin - 2, origin + span, 0.9)[1:]]
    given["then"] = [goal() for _ in range(draw.choice([1, 1, 1, 2]) * has("then"))]
    if has("listed") and given["objective"] not in LARGEST and not origin:
        given["objective"] += " + costs"
        given["start_costs"] = list(zip(*(each(-9, 9, 0.9) for _ in range(7 * n)), strict=True))
    if has("deadlines"):
        given["deadline"] = each(origin + span // 3, origin + 2 * span, draw.choice([0.5, 1]))
    if has("precedence"):
        given["after"] = random_precedence(draw, n, 0.2)
    if has("breaks"):
        starts = [origin + draw.randint(0, span + 4) for _ in range(draw.randint(1, 3))]
        given["breaks"] = [(start, start + draw.randint(1, 3)) for start in starts]
        given["pausable"] = [draw.random() < draw.choice([0.5, 1]) for _ in range(n)]
    if has("optional"):
        given["skip_cost"] = each(0, draw.choice([3, 15, 60]), draw.choice([0.5, 1]))
    if has("pins"):
        j, given["fixed_start"] = draw.randrange(n), [None] * n
        given["fixed_start"][j] = given["r"][j] + draw.randint(0, span // 2)
        given.get("skip_cost", [None] * n)[j] = None
    return given | _changes(draw, n, has)


def _changes(draw, n, has):
    keys = draw.choice(["ab", "abc", None])
    given = {
        "setup_after_release": has("after_release"),
        "family": keys and draw.choices(keys, k=n),
    }

    def row(values):
        drawn = draw.choices(values, k=len(keys or range(n)))
        return dict(zip(keys, drawn, strict=True)) if keys else drawn

    def tables(name, values):
        given[name] = (
            {key: row(values) for key in keys} if keys else [row(values) for _ in range(n)]
        )
        given[f"initial_{name}"] = row(values) if draw.random() < 0.7 else None

    if has("setups"):
        tables("setups", [0, 0, 1, 1, 2, 5, *"x" * has("forbidden")])
        if draw.random() < 0.2:
            given["setup"] = draw.choices([0, 0, 1, 3], k=n)
    if has("setup_costs"):
        tables("setup_costs", [0, 0, 1, 3, 3, 20])
    return given


def goal_case(seed, n=5, **chances):
    """A problem, and the best value of each goal or None."""
    arguments = goal_arguments(seed, n, **chances)
    return bnc.Problem(**arguments), goal_values(arguments)


def values_of(problem, schedule):
    """What the check gives for each goal."""
    bnc.check(problem, schedule)
    solution = Solution.of_slots(problem, schedule)
    return [objective_value(problem, solution, goal) for goal in goals_of(problem)]


def in_steps(run: Run, value):
    return (value - run.translation.cost_offset) / run.translation.cost_unit
