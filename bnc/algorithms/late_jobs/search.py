"""The two searches in turns, with a wider pass of the dynamic program each time."""

import math

import numpy as np

from bnc.algorithms.late_jobs import stretches
from bnc.algorithms.late_jobs.branch_and_check import BranchAndCheck
from bnc.algorithms.late_jobs.dynamic_program import DynamicProgram, least_seconds, widest
from bnc.algorithms.late_jobs.relaxation import FREE, layout_of, relax
from bnc.algorithms.late_jobs.selection import Selection
from bnc.engine.carlier import dispatched
from bnc.engine.run import Run

FIRST_WIDTH, WIDENING = 256, 4
# The time of the branch-and-check for each second of a pass: where no job can run ahead, where
# some can, and where so many can that a pass proves nothing.
SHARE_WITHOUT_BLOCKS, SHARE_WITH_BLOCKS, SHARE_WITHOUT_PROOF = 0.05, 0.5, 4.0
# Stretches grow from this many jobs, as long as the problem has enough jobs for several.
FIRST_STRETCH, STRETCH_GROWTH, LEAST_STRETCHES = 30, 1.5, 12
# The branch-and-check has this long before the first of them.
HEAD_START_SECONDS = 0.1


def search(run: Run, seconds: float) -> float:
    """Return the estimated seconds that it has taken."""
    selection = Selection(run)
    jobs = selection.candidates
    if not len(jobs.p):
        selection.offer(jobs.job)
        return 0
    root = relax(layout_of(jobs), np.full(len(jobs.p), FREE))
    selection.limit(math.floor(root.bound))
    whole = jobs.only(root.work == jobs.p)
    selection.offer(whole.job[dispatched(whole.p, whole.release, whole.due)])

    has_blocks = "release-dates" in run.features
    share = SHARE_WITH_BLOCKS if has_blocks else SHARE_WITHOUT_BLOCKS
    tree, width, stretch = BranchAndCheck(run, selection), FIRST_WIDTH, FIRST_STRETCH
    in_passes, in_stretches, next_pass = 0.0, 0.0, least_seconds(jobs)
    while not run.proved and (left := seconds - tree.seconds - in_passes - in_stretches) > 0:
        memory = run.budget.less(tree.held)
        may_pass = next_pass <= left and width <= widest(memory)
        may_stretch = has_blocks and stretch * LEAST_STRETCHES <= len(jobs.p)
        pass_at = (in_passes + next_pass) * share if may_pass else math.inf
        stretch_at = HEAD_START_SECONDS + in_stretches * share if may_stretch else math.inf
        if not tree.is_full and tree.seconds < min(pass_at, stretch_at):
            tree.advance_to(min(pass_at, stretch_at, tree.seconds + left))
        elif stretch_at < pass_at:
            in_stretches += stretches.improve(run, selection, root.gain, stretch, search)
            stretch = int(stretch * STRETCH_GROWTH)
        elif may_pass:
            # A job that loses more than the bound can spare is late in any better schedule.
            contenders = jobs.only(root.bound + root.gain >= selection.target)
            program = DynamicProgram(run, selection, contenders, width)
            width = width * WIDENING if program.search(memory) else widest(memory) * WIDENING
            in_passes, next_pass = in_passes + program.seconds(), program.seconds(WIDENING)
            share = share if program.can_prove else SHARE_WITHOUT_PROOF
        else:
            break
    return tree.seconds + in_passes + in_stretches
