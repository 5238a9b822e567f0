"""A bound above that of the time-indexed LP, for grids too large for the Lagrangian networks.

Under any prices of machine time, a schedule costs the capacity dual's value, the reduced costs of
its starts and the price of its idle time. None of those is negative. So the horizon can be cut in
two stretches, and what each must add to the dual's value, its *gain*, can be bounded by itself.

reduced_costs   those of each start, in integers
opening         the first stretch, as a small problem that is solved exactly
remembering     the rest, as a path that must run each urgent job about when it is cheapest
paths           the kernel of that
"""

from collections.abc import Callable
from contextlib import suppress

from bnc.algorithms.stretches.tuning import StretchTuning
from bnc.engine.limits import StoppedError
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.arrays import Floats, Ints
from bnc.support.jit.compilation import loading
from bnc.support.memory import GIGABYTE, TooLargeError

SCOPE = Scope(
    "the bound over stretches",
    "release-dates deadlines zero-lengths nonlinear-costs falling-costs",
)
# At most: for the reduced costs, the path's copy of them, and their least for each length.
BYTES_PER_CELL = 12


def applies(run: Run) -> bool:
    cells = len(run.problem) * run.windows.horizon
    return run.is_open_to(SCOPE) and run.budget.fits(BYTES_PER_CELL * cells)


def solve(
    run: Run,
    cumulative_prices: Floats,
    gap: float,
    prove: Callable[[Run, Floats], object],
    seconds: float,
) -> Ints:
    """Raise the bound, and return the jobs with which a good schedule is likely to begin.

    Args:
        gap: About how far the prices' own bound is under the best schedule. No more is gained.
        prove: Solves the opening from its prices, within the `seconds`.
    """
    with loading():
        from bnc.algorithms.stretches.opening import choose_opening
        from bnc.algorithms.stretches.reduced_costs import ReducedCosts
        from bnc.algorithms.stretches.remembering import gain_after

    starts = run.starts
    assert starts is not None
    run.enter("stretches")
    tuning, reduced = run.tuning[StretchTuning], ReducedCosts(run, cumulative_prices, gap)
    opening, typical = choose_opening(reduced, starts, tuning)
    rest = gain_after(run, reduced, opening.cut, typical)
    run.raise_bound(reduced.bound(rest))
    if run.proved or not len(opening.jobs):
        return opening.jobs[:0]
    gigabytes = run.budget.gigabytes - reduced.bytes / GIGABYTE
    sub = run.sub_solve(
        opening.problem(), seconds=seconds, gigabytes=gigabytes, seed=run.next_seed()
    )
    with suppress(StoppedError, TooLargeError):
        sub.offer_starts(opening.starts)
        prove(sub, opening.cumulative_prices(sub.windows.horizon))
    run.raise_bound(reduced.bound(rest + opening.gain(sub.bound)))
    run.check_limits()
    order = opening.order(opening.starts if sub.starts is None else sub.starts)
    return order[: int(tuning.trusted_share * len(order))]
