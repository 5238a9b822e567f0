"""Level two: the network with an arc for each job that follows another."""

from bnc.model.features import Scope

SCOPE = Scope(
    "the arc-time-indexed relaxation",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks",
)
