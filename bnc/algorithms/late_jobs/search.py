"""The two searches in turns, with a wider pass of the dynamic program each time."""

import math

import numpy as np

from bnc.algorithms.late_jobs.branch_and_check import BranchAndCheck
from bnc.algorithms.late_jobs.carlier import dispatched
from bnc.algorithms.late_jobs.dynamic_program import DynamicProgram, least_seconds, widest
from bnc.algorithms.late_jobs.relaxation import FREE, Relaxed, layout_of, relax
from bnc.algorithms.late_jobs.selection import Candidates, Selection
from bnc.engine.run import Run

FIRST_WIDTH, WIDENING = 64, 4
# The time of the branch-and-check for each second of a pass: where no job can run ahead, where
# some can, and where so many can that a pass proves nothing.
SHARE_WITHOUT_BLOCKS, SHARE_WITH_BLOCKS, SHARE_WITHOUT_PROOF = 0.05, 0.5, 4.0


def search(run: Run, seconds: float) -> None:
    run.check_limits()
    run.enter("late-jobs")
    selection = Selection(run)
    jobs = selection.candidates
    if not len(jobs.p):
        selection.offer(jobs.job)
        return
    root = relax(layout_of(jobs), np.full(len(jobs.p), FREE))
    selection.limit(math.floor(root.bound))
    whole = jobs.only(root.work == jobs.p)
    selection.offer(whole.job[dispatched(whole.p, whole.release, whole.due)])
    tree, width, spent = BranchAndCheck(run, selection), FIRST_WIDTH, 0.0
    share = SHARE_WITH_BLOCKS if "release-dates" in run.features else SHARE_WITHOUT_BLOCKS
    next_pass, fits = least_seconds(jobs), True
    while not run.proved and (left := seconds - spent - tree.seconds) > 0:
        fits = fits and width <= widest(run.budget.less(tree.held))
        if not fits or next_pass * (1 + share) > left:
            tree.advance(left)
            return
        tree.advance(next_pass * share)
        if not run.proved:
            program = DynamicProgram(run, selection, _contenders(selection, root), width)
            fits = program.search(run.budget.less(tree.held))
            spent, next_pass = spent + program.seconds, program.seconds * WIDENING
            width = width * WIDENING
            share = share if program.can_prove else SHARE_WITHOUT_PROOF


def _contenders(selection: Selection, root: Relaxed) -> Candidates:
    """Without the jobs that lose more than the bound can spare."""
    return selection.candidates.only(root.bound + root.gain >= selection.target)
