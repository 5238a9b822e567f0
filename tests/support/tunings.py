"""Solving with other tuning than the default."""

from bnc import solver
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.labels.tuning import LabelTuning
from bnc.algorithms.lagrangian.ssdp.tuning import DualTuning, MemoryTuning, SublimationTuning
from bnc.engine.options import make_plan
from bnc.engine.tuning import StageChoice, Tuning
from bnc.plugins.discovery import CONSTRAINT, load_all
from bnc.support.threads.team import Sharing, Team

# Else these two would take every small problem that they can.
LAGRANGIAN_ONLY = StageChoice(without=("best-first", "late-jobs"))
POSITIONAL_ONLY = LAGRANGIAN_ONLY._replace(forced=("positional-search",))

# These leave the label search real work, with pauses and narrow beams, even on a small problem.
WEAK_BOUNDS = (
    LAGRANGIAN_ONLY,
    DualTuning(most_rounds=1, steps_per_round=1, most_round_factors=(1, 1)),
    SublimationTuning(seconds_per_label=1.5e-3),
    LabelTuning(first_capacity=2, labels_per_raise=1),
    ArcTuning(bundles_per_call=100, nodes_per_stretch=60),
)
# These treat any network as a large one.
REMEMBERING = (
    *WEAK_BOUNDS[:-1],
    WEAK_BOUNDS[-1]._replace(most_growth=30),
    MemoryTuning(from_nodes=0, jobs_per_width=3),
)

# These share out any work, however little, among as many threads as are asked for.
EAGER_SHARING = Sharing(nanoseconds_per_thread=1e-9, reach_per_thread=1e-9, cores=8)
EAGER_THREADS = (EAGER_SHARING, DualTuning(two_ends_from_seconds=0))


def eager_team(size):
    return Team(size, sharing=EAGER_SHARING)


def solve(problem, *records, constraints=(), plan=None, **keywords):
    """Like `bnc.solve`, with these records of tuning."""
    own = {name: keywords.pop(name) for name in solver.Options._fields if name in keywords}
    classes, tuning = load_all(CONSTRAINT, constraints), Tuning(*records)
    plan = plan or make_plan(**keywords)
    return solver.solve(problem, solver.Options(plan, classes, tuning=tuning, **own))
