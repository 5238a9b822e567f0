"""How much the search over sets works out."""

from typing import NamedTuple


class SetSearchEffort(NamedTuple):
    seconds_per_job: float = 1.2e-8
    """Extending a state takes this long for each job of the problem, which sets the width."""
    most_toured_groups: int = 12
    """Up to so many groups, the shortest tour bounds the set-ups left. With more, `paths` do."""
    most_cells: int = 8000
    """`paths` round time down to at most so many cells."""
