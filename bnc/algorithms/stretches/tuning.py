"""How the horizon is cut, and how much a path remembers."""

from typing import NamedTuple


class StretchTuning(NamedTuple):
    most_opening_jobs: int = 90
    steepness: float = 5
    """The opening takes the best schedule's first jobs for as long as they pay so many times the
    mean of the later ones, in reduced costs and idle time."""
    margin_jobs: int = 6
    """It then takes so many more."""
    most_opening_cells: int = 3_000_000
    """With more jobs times starts, it is cut to half as many jobs, as often as need be."""
    trusted_share: float = 0.75
    """Of the opening's own best order. Its last jobs see nothing of those that follow."""
    path_seconds: float = 0.6
    most_bits: int = 10
    """A path remembers as many jobs at once as it can in that estimated time, and at most these."""
    levels: tuple[float, ...] = (0.5, 1, 2, 3, 5, 8, 12, 16)
    """A job is remembered over the starts whose reduced costs are within one of these multiples of
    that mean."""
    level_power: float = 0.2
    """Short spans get a bit first. Their lengths count less by this power of their level."""
    penalty_share: float = 0.7
    """Of a job's least reduced cost outside its span, for a path that does not run it inside. Its
    starts outside are cheaper by as much, so with the whole of it they would fill gaps for free."""
