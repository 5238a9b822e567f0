"""How much the search over sets works out."""

from typing import NamedTuple


class SetSearchEffort(NamedTuple):
    seconds_per_job: float = 1.2e-8
    """Extending a state takes this long for each job of the problem, which sets the width."""
    most_toured_groups: int = 12
    """Up to so many groups, the shortest tour bounds the set-ups left. With more, `paths` do."""
    most_toured_families: int = 21
    """So does the tour for so many groups of several jobs, once there is time for its table."""
    tour_share: float = 0.2
    """Of the seconds of a search and of the spare memory, for that table."""
    patiences: tuple[float, ...] = (3, 8, 0, 1.5, 20)
    """Each failure moves the `guide` on to the next of these. At 0 there is none."""
    most_cells: int = 8000
    """`paths` round time down to at most so many cells."""
