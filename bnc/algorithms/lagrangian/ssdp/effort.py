"""How much each part of the Lagrangian method may do."""

from typing import NamedTuple


class Effort(NamedTuple):
    least_gain: float = 0.01
    """A dual is left after the first round that closes less than this share of the gap."""
    most_rounds: int = 100
    segments_per_arc: tuple[int, ...] = (1, 12)
    """The time-indexed dual is solved with each of these in turn, if there is precedence."""
    longest_rounds: tuple[int, int] = (8, 2)
    """From rough multipliers, a round of each dual is up to so many times as long."""
    calendar_gain_shares: tuple[float, float] = (0.01, 0.2)
    """With breaks, a round of each dual need gain only this share of what it must otherwise."""
    heuristics_share: float = 0.3
    """Of the time that the duals take."""
    heuristics_seconds_per_job: float = 1e-4
    """Their least in each round if SCIP comes next, because a schedule is then worth far more."""
    core_from_vectors: int = 70_000
    """With a smaller time-indexed network, the next stage is over before a core pays."""
    core_gap_shares: tuple[float, ...] = (0.125, 0.25)
    """Each core holds the columns that have a path within this share of the gap."""
    core_rounds: int = 4
    core_labels_per_vector: int = 8
    attempts_share: float = 0.5
    """Of the time so far, for each short label search during the arc-time-indexed dual."""
    attempt_seconds: tuple[float, float] = (5e-4, 0.05)
    """The least and the most of one such search."""
    sweeps_between_pauses: int = 70
    """Labels get the time of this many sweeps before the network is tightened again."""
    beam_share: float = 0.6
    """Of a search's labels, for the beam search that follows it."""
    lp_columns: int = 3000
    """Ahead of SCIP, the relaxation is tightened until it leaves at most this many columns."""
    most_augmented_nodes: int = 2_000_000
    """Or until its network has this many nodes."""
    augmented_least_gain: float = 0.05
    node_least_gain: float = 0.2
    """Like `least_gain`: after each augmentation, and at each node of SCIP's tree."""
