"""How the methods of the min-max search divide their time."""

from collections.abc import Iterator
from typing import NamedTuple

YEAR = 3e7


class Rounds(NamedTuple):
    """In a round, a method gets its estimated seconds for each target, or a share of them."""

    first_seconds: float = 2e-3
    """Of the first round."""
    growth: float = 3
    """Each round is so many times as long as the one before."""
    longest_seconds: float = 5
    """Without a time limit, the search ends there."""
    plain_seconds: float = 2
    """Carlier's method gets these ahead of the rounds, if it is exact."""
    relaxed_share: float = 0.02
    """It gets this share of a round, if it is not."""
    dispatching_share: float = 20
    """The dispatching rule runs only a few times in all, so it may take more than a round."""
    salesman_share: float = 20
    """Where the best tour is the best schedule, SCIP begins once this share covers its root."""
    salesman_seconds: float = 60
    """Its nodes then get at least these seconds."""
    salesman_root_seconds: float = 0.03
    """SCIP takes at least this long for the root, so shorter rounds go without tours."""
    heuristics_from: float = 0.01
    """Shorter rounds go without the heuristics, which spares small problems their loading."""
    heuristics_jobs: int = 200
    """With so many jobs their share is 1, and else in proportion."""
    most_heuristics_share: float = 5
    """However many jobs there are."""
    heuristics_with_families: float = 3
    """With families they get so many times as much, since the other methods take more turns."""
    beside_from: float = 0.1
    """From a turn this long, they may get a thread. A short proof needs their schedules at once."""

    def heuristics_seconds(self, seconds: float, jobs: int, seconds_left: float) -> float:
        """A search that is cut short does worse than one that was planned shorter."""
        share = min(jobs / self.heuristics_jobs, self.most_heuristics_share)
        return min(share * seconds, max(seconds_left / 2, self.heuristics_from))

    def seconds(self, has_time_limit: bool) -> Iterator[float]:
        seconds = self.first_seconds
        while has_time_limit or seconds <= self.longest_seconds:
            yield seconds
            seconds = min(seconds * self.growth, YEAR)
