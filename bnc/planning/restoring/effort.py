"""How long the steps around a replanning's search may take."""

import math
from typing import NamedTuple


class Effort(NamedTuple):
    """All are estimated seconds."""

    least_seconds: float = 0.02
    """For each step, however short the time limit."""
    fitting_share: float = 0.05
    """Of the limit, for fitting the new jobs into the old order, and again for mending that."""
    fitting_seconds: float = 1.0
    """At most."""
    keeping_share: float = 0.5
    """If the old order must stay, trying all places may end the solve, and so gets more."""
    keeping_seconds: float = 10.0
    restoring_share: float = 0.2
    """The search leaves at most this share of the time limit to restoring."""
    restoring_seconds: float = 3.0
    """It takes no more, even if the search has left more."""
    restoring_seconds_per_job: float = 3e-3
    """The search leaves no more than this."""
    mending_share: float = 0.6
    """Of that time. The rest is for undoing."""

    def fitting(self, limit: float) -> float:
        return min(self.least_seconds + self.fitting_share * limit, self.fitting_seconds)

    def keeping(self, limit: float) -> float:
        return min(self.least_seconds + self.keeping_share * limit, self.keeping_seconds)

    def reserve(self, limit: float, jobs: int) -> float:
        share = math.inf if math.isinf(limit) else self.restoring_share * max(limit, 0)
        return min(share, self.restoring_seconds_per_job * jobs, self.restoring_seconds)

    def restoring(self, left: float) -> float:
        return min(self.least_seconds + max(left, 0), self.restoring_seconds)
