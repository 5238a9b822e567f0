"""The dominance rules, each with its reason and the features under which that reason holds.

A search asks each rule whether it covers the problem, and runs without it if not.
"""

from bnc.model.features import Scope

# A job is not next if another could be completed before it starts: that one would end sooner and
# delay nothing.
EARLIER_COMPLETION = Scope(
    "the earlier-completion rule",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs arbitrary-costs",
)

# A job is not next if the one with the best w/p could start by then: moving that ahead cannot lose.
BEST_RATIO_FIRST = Scope("the best-ratio rule", "release-dates zero-lengths")

# Of two partial schedules of the same jobs, one that ends no later and costs no more is as good,
# whichever job it ends with.
SAME_JOBS = Scope(
    "the same-jobs rule",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs arbitrary-costs",
)

# So is one that ends later, if it is no dearer even after paying the weight of the jobs that are
# left for each unit of that delay.
COST_OF_DELAY = Scope("the cost-of-delay rule", "release-dates zero-lengths")

# Two neighbours are not run in the order that ranks worse: swapping them moves no other job.
# The networks leave jobs of zero length out, so a swap could break a precedence through one.
ADJACENT_SWAP = Scope(
    "the adjacent-swap rule",
    "release-dates deadlines precedence zero-lengths nonlinear-costs falling-costs arbitrary-costs",
)

# Nor are several, if another order of them ranks better and ends no later.
REORDERING = Scope(
    "the reordering rule",
    "release-dates deadlines precedence zero-lengths nonlinear-costs falling-costs arbitrary-costs",
)

# Once all jobs are released, the machine is idle only if all are done.
NO_LATE_IDLE_TIME = Scope(
    "the idle-time rule",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs arbitrary-costs",
)

# A job of zero length that has no precedence takes its cheapest start: it is in nobody's way.
CHEAPEST_START = Scope(
    "the cheapest-start rule",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs",
)
