"""How a label search spends its memory, and its effort on the multipliers of overdue jobs."""

from typing import NamedTuple


class LabelTuning(NamedTuple):
    first_capacity: int = 3000
    """The arrays begin with room for so many labels."""
    labels_per_call: int = 200_000
    """The kernel returns after so many, so that the search can be stopped."""
    share_of_regret: float = 0.9
    """An overdue job's multiplier rises by this share of what would make it worth running again."""
    labels_per_raise: int = 3000
    """Those multipliers are raised anew after so many labels, which pay for Python's part in it."""
    work_per_label: int = 100
    """The raise waits for one more label for so many nanoseconds of its sweep."""
    live_per_label: int = 3
    """And for one more for so many live labels, whose values it must bring up to date."""
