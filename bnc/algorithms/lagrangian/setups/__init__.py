"""The Lagrangian method for jobs with set-ups.

As in Tanaka and Araki's algorithm, the set-up lies on the arc from one job to the next, and the
multipliers price "each job exactly once". It reports three stages:

    level-one      solves the dual on a network that joins jobs only within a family
    level-two      stores and prunes the arcs, and lets states remember the jobs that paths repeat
    label-search   is dynamic programming over sets of jobs, in wider beams until one drops nothing

Of two schedules, one *ranks better* if it costs less. Ties are settled from the last place
backwards: by the earlier end, and then by the less urgent job. Each dominance rule here drops only
what another schedule outranks, so together they keep the first of all.

ends            what each job costs at each time
families        the first stage, which gives a bound at any size
size, proof     whether the other two can run, and the turns that they take
relaxation      the dual, on the `network` with its `costs`, `hubs`, and `prices` for precedence
refinement      the next network, with the jobs to remember that `neighbourhoods` chooses
beam            the label search, by the kernels of `labels`
"""

from typing import TYPE_CHECKING, NamedTuple

from bnc.engine import grid
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.setups.families.relaxation import FamilyRelaxation

SCOPE = Scope(
    "the network with set-ups",
    "release-dates deadlines precedence zero-lengths "
    "nonlinear-costs falling-costs arbitrary-costs breaks setups",
)


class FamilyEffort(NamedTuple):
    """For the first stage."""

    jobs_per_family: float = 2
    """With fewer, the stage saves nothing, and runs only if the next one cannot."""
    horizon_factor: float = 1.1
    """Its network is so many times as long as the best schedule."""
    sweeps: int = 300
    """Its first grid is coarse enough for so many in the time that is left."""
    least_length: float = 16
    ample_length: float = 250
    """On that grid, the mean job takes between so many steps."""
    refinement: int = 3
    """Each grid is so many times as fine as the one before."""
    first_steps: tuple[float, float] = (0.5, 0.1)
    """Of the r-algorithm, on the first grid and on the others."""
    patience: int = 30
    least_gain: float = 0.01
    """A grid is left once so many steps, and one for every two jobs, close so little of the gap."""
    share_of_patience: float = 0.7
    """Without a time limit, the most that the grids take of an order book's seconds."""
    weak_gap: float = 0.6
    weak_share: float = 0.6
    """With a wider gap after this share of a time limit, they give way to other bounds."""
    least_nodes: int = 100
    """With time for fewer, there is no tree."""
    steps_per_node: int = 50
    first_step_in_node: float = 0.15
    """Of the r-algorithm, in the tree."""
    heuristics_share: float = 1.0
    """On one thread, their seconds as a share of the dual's."""


class SetupEffort(NamedTuple):
    """For the other two stages."""

    jobs_per_hub: int = 6
    """A smaller family gets no hub, whose cell takes as long as several arcs."""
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
    most_refinement_share: float = 5
    """That share, while refining raises the bound faster than wider beams do."""
    tree_shares: tuple[float, float] = (0.25, 5)
    """The tree's seconds as a share of all these, while its bound is the lower and the higher."""
    width_in_node: int = 1000
    """Of the beam at each of its nodes."""
    lone_tree_share: float = 0.4
    """Its share of the time left, if these stages have no room."""
    heuristics_shares: tuple[float, float] = (0.1, 1.0)
    """The heuristics' share of the beams' seconds on one thread. It rises with the gap."""
    heuristics_share_in_tree: float = 0.5
    """Likewise of the tree's seconds."""
    first_heuristics_sweeps: int = 60
    """A good schedule prunes the whole network. If the first stage has not run, the heuristics
    first get the time of so many sweeps."""
    segments_per_arc: tuple[int, ...] = (1, 6)
    """The first dual is solved with each of these in turn, if there is precedence."""
    least_sweeps: int = 300
    """With less time left than for so many sweeps, the method does not begin."""
    unlimited_seconds: float = 120
    """Without a time limit, it gives up after so long."""


def applies(run: Run) -> bool:
    return run.windows.setups is not None and run.is_open_to(SCOPE) and run.is_open_to(grid.SCOPE)


def has_room_for_pairs(run: Run) -> bool:
    """Whether the memory and the time allow the network of all pairs."""
    with loading():
        from bnc.algorithms.lagrangian.setups.size import obstacle

    return obstacle(run) is None


def raise_bound(run: Run, primal: Primal) -> "FamilyRelaxation | None":
    """The first stage. None if it has not run."""
    with loading():
        from bnc.algorithms.lagrangian.setups.families.dual import solve_dual

    assert run.windows.setups is not None
    families = len(run.windows.setups.between) - 1
    has_families = len(run.problem) >= run.tuning[FamilyEffort].jobs_per_family * families
    return solve_dual(run, primal) if has_families or not has_room_for_pairs(run) else None


def solve(run: Run, primal: Primal, families: "FamilyRelaxation | None" = None) -> None:
    """Prove the optimum, or raise TooLargeError."""
    with loading():
        from bnc.algorithms.lagrangian.setups.proof import prove

    prove(run, primal, families)
