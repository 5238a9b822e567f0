"""How much the lot-sizing bound works out."""

from typing import NamedTuple


class LotSizingEffort(NamedTuple):
    most_groups: int = 200
    """The linear program for the moats cannot be interrupted."""
    seconds_per_arc: float = 2e-5
    """Of that program."""
    first_seconds: float = 5e-3
    """Shorter rounds go without the bound, which spares small problems the loading of SCIP."""
    share: float = 3
    """A target gets so many times the seconds of a round, since the bound soon has had enough."""
    visit_exponent: float = 0.25
    """The moats expect a group to be visited in proportion to this power of its work."""
    most_lots: int = 100
    """A moat with more due dates has them rounded up to so many."""
    seconds_per_iteration: float = 5e-5
    seconds_per_pair: float = 2e-9
    """An iteration takes this much longer for each two lots of a moat."""
    most_iterations: int = 500
    """For each target."""
    most_failures: int = 2
    """With fewer iterations, it gives up after so many targets that it cannot rule out."""
    step: float = 0.2
    """At first, an excess of one mean job changes the logarithm of a price by this much."""
