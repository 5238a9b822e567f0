"""The Lagrangian method for jobs with set-ups.

As in Tanaka and Araki's algorithm, the set-up lies on the arc from one job to the next, and the
multipliers price "each job exactly once". It reports two stages:

    level-two      solves the dual, and lets states remember the jobs that its paths repeat
    label-search   is dynamic programming over sets of jobs, in wider beams until one drops nothing

Of two schedules, one *ranks better* if it costs less. Ties are settled from the last place
backwards: by the earlier end, and then by the less urgent job. Each dominance rule here drops only
what another schedule outranks, so together they keep the first of all.

proof           the turns that the two stages and the heuristics take
relaxation      the dual, on the `network` with its `costs`, and the `prices` for precedence
refinement      the next network, with the jobs to remember that `neighbourhoods` chooses
beam            the label search, by the kernels of `labels`
"""

from typing import NamedTuple

from bnc.engine import grid
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.jit.compilation import loading

SCOPE = Scope(
    "the network with set-ups",
    "release-dates deadlines precedence zero-lengths "
    "nonlinear-costs falling-costs arbitrary-costs breaks setups",
)


class SetupEffort(NamedTuple):
    """How much each part may do."""

    least_gain: float = 0.03
    """A dual is left once two rounds close less than this share of the gap."""
    steps_per_round: tuple[int, int] = (25, 200)
    """The r-algorithm needs about a step for each multiplier to gain. These are least and most."""
    first_width: int = 200
    """The most labels of each size in the first beam."""
    width_growth: float = 4
    """Each beam is so many times as wide as the one before."""
    first_capacity: int = 1000
    """The memory of a layer begins with room for so many labels, beyond a few for each parent."""
    refinement_share: float = 0.7
    """The seconds for refining the network, as a share of those that the beams take."""
    heuristics_shares: tuple[float, float] = (0.1, 1.0)
    """Likewise for the heuristics. It rises from the first to the second with the gap."""
    first_heuristics_sweeps: int = 60
    """A good schedule prunes the whole network, so it first gets the time of so many sweeps."""
    segments_per_arc: tuple[int, ...] = (1, 6)
    """The first dual is solved with each of these in turn, if there is precedence."""
    least_sweeps: int = 300
    """With less time left than for so many sweeps, the method does not begin."""
    unlimited_seconds: float = 120
    """Without a time limit, it gives up after so long."""


def applies(run: Run) -> bool:
    return run.windows.setups is not None and run.is_open_to(SCOPE) and run.is_open_to(grid.SCOPE)


def solve(run: Run, primal: Primal) -> None:
    """Prove the optimum, or raise TooLargeError."""
    with loading():
        from bnc.algorithms.lagrangian.setups.proof import Proof

    Proof(run, primal, run.tuning[SetupEffort]).finish()
