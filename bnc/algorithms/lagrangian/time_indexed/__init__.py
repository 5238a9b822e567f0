"""Level one: the network with a node for each time."""

from bnc.model.features import Scope

SCOPE = Scope(
    "the time-indexed relaxation",
    "release-dates deadlines precedence zero-lengths zero-length-precedence "
    "nonlinear-costs falling-costs arbitrary-costs side-constraints breaks",
)
