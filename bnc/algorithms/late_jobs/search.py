"""The two searches in turns, with a wider pass of the dynamic program each time."""

import math

import numpy as np

from bnc.algorithms.late_jobs import stretches
from bnc.algorithms.late_jobs.branch_and_check import BranchAndCheck
from bnc.algorithms.late_jobs.dynamic_program import DynamicProgram, least_seconds, widest
from bnc.algorithms.late_jobs.relaxation import FREE, layout_of, relax
from bnc.algorithms.late_jobs.selection import Selection
from bnc.algorithms.late_jobs.tuning import LateJobsEffort
from bnc.engine.carlier import dispatched
from bnc.engine.run import Run


def search(run: Run, seconds: float) -> float:
    """Return the estimated seconds that it has taken."""
    selection = Selection(run)
    jobs = selection.candidates
    if not len(jobs.p):
        selection.offer(jobs.job)
        return 0
    if selection.is_required.any():
        # The other parts take every job to be optional.
        (tree := BranchAndCheck(run, selection)).advance_to(seconds)
        return tree.seconds
    root = relax(layout_of(jobs), np.full(len(jobs.p), FREE))
    selection.limit(math.floor(root.bound))
    whole = jobs.only(root.work == jobs.p)
    selection.offer(whole.job[dispatched(whole.p, whole.release, whole.due)])

    effort, has_blocks = run.tuning[LateJobsEffort], "release-dates" in run.features
    share = effort.share_with_blocks if has_blocks else effort.share_without_blocks
    if len(selection.stops):
        share = effort.share_without_proof
    tree, width, stretch = BranchAndCheck(run, selection), effort.first_width, effort.first_stretch
    in_passes, in_stretches, next_pass = 0.0, 0.0, least_seconds(jobs)
    while not run.proved and (left := seconds - tree.seconds - in_passes - in_stretches) > 0:
        memory = run.budget.less(tree.held)
        may_pass = next_pass <= left and width <= widest(memory)
        may_stretch = has_blocks and stretch * effort.least_stretches <= len(jobs.p)
        pass_at = (in_passes + next_pass) * share if may_pass else math.inf
        stretch_at = effort.head_start_seconds + in_stretches * share if may_stretch else math.inf
        if not tree.is_full and tree.seconds < min(pass_at, stretch_at):
            tree.advance_to(min(pass_at, stretch_at, tree.seconds + left))
        elif stretch_at < pass_at:
            in_stretches += stretches.improve(run, selection, root.gain, stretch, search)
            stretch = int(stretch * effort.stretch_growth)
        elif may_pass:
            # A job that loses more than the bound can spare is late in any better schedule.
            contenders = jobs.only(root.bound + root.gain >= selection.target)
            program = DynamicProgram(run, selection, contenders, width, memory)
            is_last = not program.search() or (program.is_exact and len(selection.stops) > 0)
            width = (widest(memory) if is_last else width) * effort.widening
            in_passes, next_pass = in_passes + program.seconds(), program.seconds(effort.widening)
            share = share if program.can_prove else effort.share_without_proof
        else:
            break
    return tree.seconds + in_passes + in_stretches
