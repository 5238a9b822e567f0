"""How large an instance `check-cuts` takes in full."""

from typing import NamedTuple


class Sizes(NamedTuple):
    most_enumeration_steps: float = 5e7
    """Sets × jobs × times, for one cut: about a twentieth of a second."""
    most_columns: int = 30_000
    most_nonzeros: int = 500_000
    """An LP of this size takes several seconds."""
