"""The Lagrangian method for jobs with set-ups, and for optional jobs.

As in Tanaka and Araki's algorithm, the set-up lies on the arc from one job to the next, and the
multipliers price "each job is run or left out, exactly once". It reports three stages:

    level-one      solves the dual on a network that joins jobs only within a family
    level-two      stores and prunes the arcs, and lets states remember the jobs that paths repeat
    label-search   is dynamic programming over sets of jobs, in wider beams until one drops nothing

Of two schedules, one *ranks better* if it costs less. Ties are settled from the last place
backwards: by the earlier end, and then by the less urgent job. Each dominance rule here drops only
what another schedule outranks, so together they keep the first of all.

ends            what each job costs at each time
changes         the parts of the set-ups that belong to jobs, and to changes of family
time_prices     the price of machine time, from the best schedule
periods         a linear program by periods, which begins the first stage
families        the rest of it. Both give a bound at any size
size, proof     whether the other two can run, and the turns that they take
relaxation      the dual, on the `network` with its `costs`, `hubs`, and `prices` for precedence
successions     which job can follow which, and `exchanges` the rules on neighbours
refinement      the next network, with the jobs to remember that `neighbourhoods` chooses
labels          the label search, with `steeper` bounds
hand_over       in place of that search, what SCIP gets: the network, or its `parts`, as a `flow`
"""

from collections.abc import Callable
from typing import TYPE_CHECKING

from bnc.algorithms.lagrangian.setups.tuning import FamilyEffort
from bnc.algorithms.lagrangian.ssdp.reduced import Reduced
from bnc.engine.primal.heuristics import Primal
from bnc.engine.run import Run
from bnc.model.features import Scope
from bnc.support.jit.compilation import loading

if TYPE_CHECKING:
    from bnc.algorithms.lagrangian.setups.families.relaxation import FamilyRelaxation
    from bnc.algorithms.lagrangian.setups.parts import Splitting

SCOPE = Scope(
    "the networks with set-ups",
    "release-dates deadlines precedence zero-lengths nonlinear-costs falling-costs "
    "arbitrary-costs breaks setups setup-costs setup-after-release optional-jobs",
)
# On several machines it ignores precedence, but for the windows.
FAMILY_SCOPE = Scope("the network of families", {*SCOPE.features, "machines"})
# The network knows nothing of these. Without its dominance rules it is still a relaxation.
FIXING_SCOPE = Scope(
    "column fixing with set-ups", {*SCOPE.features, "side-constraints", "zero-length-precedence"}
)
# The other networks are faster, but run every job, and without a set-up.
OWN_FEATURES = frozenset({"setups", "setup-costs", "optional-jobs"})


def applies(run: Run, scope: Scope = SCOPE) -> bool:
    return bool(run.features & OWN_FEATURES) and run.is_open_to(scope)


def may_fix_columns(run: Run) -> bool:
    return bool(run.features & OWN_FEATURES) and run.may_use(FIXING_SCOPE)


def families_apply(run: Run) -> bool:
    """On several machines it also stands in for the other networks, if their grid is too long."""
    return run.is_open_to(FAMILY_SCOPE) if run.shop.has_several_machines else applies(run)


def has_room_for_arcs(run: Run) -> bool:
    """Whether the memory and the time allow the stored network."""
    with loading():
        from bnc.algorithms.lagrangian.setups.size import obstacle

    return obstacle(run) is None


def raise_bound(run: Run, primal: Primal) -> "FamilyRelaxation | None":
    """The first stage. None if it has not run."""
    with loading():
        from bnc.algorithms.lagrangian.setups.families.dual import solve_dual

    least_jobs = run.tuning[FamilyEffort].jobs_per_family
    has_families = run.windows.setups_or_zeros.has_families(least_jobs)
    is_needed = run.shop.p.any() and (has_families or not has_room_for_arcs(run))
    return solve_dual(run, primal) if is_needed else None


def branch(
    run: Run,
    primal: Primal,
    families: "FamilyRelaxation",
    least_seconds: float,
    most_seconds: float,
) -> None:
    """The tree alone, which is all that several machines have."""
    with loading():
        from bnc.algorithms.lagrangian.setups.proof import grow_tree

    grow_tree(run, primal, families, least_seconds, most_seconds)


def solve(run: Run, primal: Primal, families: "FamilyRelaxation | None" = None) -> None:
    """Prove the optimum, or raise TooLargeError."""
    with loading():
        from bnc.algorithms.lagrangian.setups.proof import prove

    prove(run, primal, families)


def fix_columns(
    run: Run,
    primal: Primal,
    families: "FamilyRelaxation | None",
    breaks_ties: bool,
    split: "Callable[[Run, Splitting], None]",
) -> Reduced:
    """As `lagrangian.fix_columns` does without set-ups. `split` visits the parts of a network."""
    with loading():
        from bnc.algorithms.lagrangian.setups.hand_over import to_small_lp

    return to_small_lp(run, primal, families, breaks_ties, split)
