"""Relaxing set-ups or a calendar away, for the methods that know neither.

A *surrogate* is a simpler problem of the same jobs, whose optimum bounds that of the true one.

    folding        makes each job's least set-up a part of its length
    straightening  replaces the wall clock by lines in working time
"""

from collections.abc import Callable

from bnc.engine.run import Run
from bnc.engine.turns import Dual
from bnc.model.features import Scope

FOLDING = Scope(
    "folding set-ups into lengths",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs breaks setups",
)
STRAIGHTENING = Scope(
    "straightening the wall clock",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs breaks",
)


def solve_folded(run: Run, route: Callable[[Run], object]) -> None:
    """If no set-up depends on the job before, follow `route` on the same problem without any."""
    if run.windows.setups is None or not run.is_open_to(FOLDING):
        return
    from bnc.algorithms.surrogates.folding import folded, is_foldable
    from bnc.algorithms.surrogates.inner_run import inner_run

    if is_foldable(run.windows) and (inner := inner_run(run, folded(run.windows))):
        try:
            route(inner)
        finally:
            run.note, run.nodes, run.cuts = inner.note, inner.nodes, inner.cuts


def has_surrogate(run: Run) -> bool:
    """Without set-ups, working time tells exactly which jobs are late."""
    if run.windows.setups is not None:
        return run.is_open_to(FOLDING)
    is_off = run.windows.wall_clock is not None and run.problem.objective != "late-jobs"
    return is_off and run.is_open_to(STRAIGHTENING)


def begin(run: Run, begin_dual: Callable[[Run], Dual | None]) -> Dual | None:
    """The dual of the surrogate. With both set-ups and a calendar, that has a surrogate again."""
    from bnc.algorithms.surrogates.folding import folded
    from bnc.algorithms.surrogates.inner_run import InnerDual, inner_run
    from bnc.algorithms.surrogates.straightening import straightened

    windows = run.windows
    if windows.setups is None:
        surrogate = straightened(windows, windows.earliest if run.starts is None else run.starts)
    else:
        surrogate = folded(windows)
    if (inner := inner_run(run, surrogate)) is None or (dual := begin_dual(inner)) is None:
        return None
    return InnerDual(dual)
