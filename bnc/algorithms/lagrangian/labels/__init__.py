"""The label search: dynamic programming over sets of jobs, on the arcs that are left.

A *label* is a path from time 0 with the set of jobs that it has run, so it never runs one twice. As
in any label-setting algorithm, labels are made in order of their ends, and each is final once made.
One is dropped if its cost and the network's bound on the rest cannot beat the best schedule.
"""

from bnc.model.features import Scope

# Of the labels with the same jobs and end it keeps one, whichever job it ends with.
SCOPE = Scope(
    "the label search",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs breaks",
)
