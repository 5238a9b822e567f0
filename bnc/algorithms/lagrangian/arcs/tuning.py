"""How much is done at once in building, pruning and augmenting the network."""

from typing import NamedTuple


class ArcTuning(NamedTuple):
    bundles_per_call: int = 10**7
    """Building returns to Python after so many bundles of arcs, so that a solve can be stopped."""
    nodes_per_stretch: int = 100_000
    """Other passes go a stretch of time at a time, so short that its tables stay in the cache."""
    most_new_bits: int = 2
    """An augmentation adds so many bits to the states, each of which can double the network. Both
    one and three are slower."""
    most_growth: float = 3
    """A network with memory has at most so many times the nodes and the bundles."""


DEFAULT_ARC_TUNING = ArcTuning()
