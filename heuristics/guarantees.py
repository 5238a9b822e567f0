"""The problems for which the papers prove their guarantees."""

import bnc


def has_only_releases(problem: bnc.Problem) -> bool:
    """1|r_j|Σw_jC_j."""
    return problem.objective == "completion" and problem.after is None and problem.deadline is None


def has_only_precedence(problem: bnc.Problem) -> bool:
    """1|prec|Σw_jC_j."""
    return problem.objective == "completion" and problem.deadline is None and not problem.r.any()
