"""How much each part of the Lagrangian method may do. `bnc.routes` sets it."""

from typing import NamedTuple


class Effort(NamedTuple):
    least_gain: float
    """A dual is left after the first round that closes less than this share of the gap."""
    most_rounds: int
    ramps_per_arc: tuple[int, ...]
    """The time-indexed dual is solved with each of these in turn, if there is precedence."""
    longest_rounds: tuple[int, int]
    """From rough multipliers, a round of each dual is up to so many times as long."""
    calendar_gain_shares: tuple[float, float]
    """With breaks, a round of each dual need gain only this share of what it must otherwise."""
    heuristics_share: float
    """Of the time that the duals take."""
    heuristics_seconds_per_job: float
    """Their least in each round if SCIP comes next, because a schedule is then worth far more."""
    core_from_strips: int
    """With a smaller time-indexed network, the next stage is over before a core pays."""
    core_gap_shares: tuple[float, ...]
    """Each core holds the columns that have a path within this share of the gap."""
    core_rounds: int
    core_labels_per_strip: int
    attempts_share: float
    """Of the time so far, for each short label search during the arc-time-indexed dual."""
    attempt_seconds: tuple[float, float]
    """The least and the most of one such search."""
    sweeps_between_pauses: int
    """Labels get the time of this many sweeps before the network is tightened again."""
    beam_share: float
    """Of a search's labels, for the beam search that follows it."""
    lp_columns: int
    """Ahead of SCIP, the relaxation is tightened until it leaves at most this many columns."""
    most_augmented_nodes: int
    """Or until its network has this many nodes."""
    augmented_least_gain: float
    node_least_gain: float
    """Like `least_gain`: after each augmentation, and at each node of SCIP's tree."""
