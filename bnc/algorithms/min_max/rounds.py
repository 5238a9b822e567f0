"""How the route divides the effort of the min-max search."""

from collections.abc import Iterator
from typing import NamedTuple


class Rounds(NamedTuple):
    """In a round, each method gets about the same estimated seconds."""

    first_seconds: float
    growth: float
    longest_seconds: float
    """Without a time limit, the search ends there."""
    heuristics_share: float

    def seconds(self, has_time_limit: bool) -> Iterator[float]:
        seconds = self.first_seconds
        while has_time_limit or seconds <= self.longest_seconds:
            yield seconds
            seconds *= self.growth
