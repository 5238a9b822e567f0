"""The best order of jobs with precedence, by a minimum cut and a linear ordering model.

It applies to Σ w·C with precedence and one common release date, where only the order matters. The
half-integral relaxation of Chudak and Hochbaum (1999) splits the jobs into blocks. SCIP solves each
block that is still open, on the linear ordering model of Potts.
"""

from bnc.algorithms.linear_ordering.blocks import solve_by_blocks
from bnc.engine.run import Run
from bnc.model.features import Scope

SCOPE = Scope("linear ordering", "precedence zero-lengths zero-length-precedence")


def solve(run: Run, most_jobs: int) -> None:
    if "precedence" in run.features and len(run.problem) <= most_jobs and run.is_open_to(SCOPE):
        solve_by_blocks(run)
