"""The problems on which the heuristics run, and those for which their guarantees are proved."""

import bnc

# The solver times and checks every order, so a heuristic without a guarantee can do no harm.
ORDER_FEATURES = (
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks setups min-max"
)
# The two tests below tell these apart. Teach them a new feature before it joins this list.
GUARANTEE_FEATURES = (
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs"
)


def can_be_early(point: bnc.Point) -> bool:
    """Whether a job can complete before its due date."""
    return bool((point.costs.pivot > point.earliest + point.p).any())


def has_only_releases(problem: bnc.Problem) -> bool:
    """1|r_j|Σw_jC_j."""
    return problem.objective == "completion" and problem.after is None and problem.deadline is None


def has_only_precedence(problem: bnc.Problem) -> bool:
    """1|prec|Σw_jC_j."""
    return problem.objective == "completion" and problem.deadline is None and not problem.r.any()
