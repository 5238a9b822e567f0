"""How much each part of the method may do. Seconds are estimates for one core."""

from typing import NamedTuple


class DualTuning(NamedTuple):
    """The multipliers are improved in rounds of steps. Between two, the network may be pruned."""

    least_gain: float = 0.01
    """A dual is left after the first round that closes less than this share of the gap."""
    most_rounds: int = 100
    """Or after so many."""
    steps_per_round: int = 25
    """Each step sweeps the network once."""
    most_round_factors: tuple[int, int] = (8, 2)
    """A round is up to so many times as long: from rough multipliers, and else with precedence."""
    segments_per_arc: tuple[int, ...] = (1, 12)
    """With precedence, level one is solved with prices of so many segments, each count in turn."""
    calendar_gain_shares: tuple[float, float] = (0.01, 0.2)
    """With breaks, a round of level one and of level two need gain only this share of its least
    gain. Each break puts a step into the costs, and the dual then rests a while between gains."""
    heuristics_share: float = 0.3
    """Of the time that the duals take, for making schedules of their paths."""
    heuristics_seconds_per_job: float = 1e-4
    """The least for that in each round if SCIP comes next: a schedule is then worth far more."""
    two_ends_from_seconds: float = 0.02
    """Once the duals have taken so long, two threads share the steps of level two. A shorter solve
    gains next to nothing from that, and a first run would wait for more kernels to compile."""


class RelaxAndCutTuning(NamedTuple):
    """A pass chooses the inequalities to price, and solves the dual with them."""

    most_passes: int = 60
    rounds_per_pass: int = 8
    """New prices pay only once the jobs' multipliers have followed, so no round ends a pass."""
    least_gain: float = 0.01
    most_stalls: int = 3
    """It ends after so many passes in a row that close less than that share of the gap."""
    most_added: int = 100
    most_priced: int = 600
    """A step of the r-algorithm takes time with the square of their number."""
    first_width: int = 30
    widening: int = 3
    widest: int = 200_000
    """The label searches that follow keep so many labels at each time."""
    most_repeats: int = 8
    """Of a search at one width, while the classes reject its best schedule."""
    most_offered: int = 10
    label_share: float = 0.5
    label_seconds: float = 30.0
    """They get that share of the time left, and at most this, unless the gap is closing."""
    least_label_gain: float = 0.2
    brief_search: float = 0.3
    most_label_stalls: int = 2
    """SCIP takes over after so many widths in a row that take longer than that, close less than
    that share of the gap, and find no better schedule."""
    heuristics_share: float = 0.5
    """After each, the heuristics get this share of its time."""


class CoreTuning(NamedTuple):
    """See `core_heuristic`."""

    from_vectors: int = 70_000
    """With a smaller time-indexed network, level two is over before a core pays."""
    gap_shares: tuple[float, ...] = (0.125, 0.25)
    """One for each core. It holds the columns that have a path within this share of the gap."""
    most_rounds: int = 4
    """Of the dual in one core."""
    labels_per_vector: int = 8
    """For the beam search in a core, by the size of the time-indexed network."""
    settled_gains: float = 3
    """A round costs more outside a core, so it must promise this many times the least gain."""


class SublimationTuning(NamedTuple):
    """When label searches run, pause and give up."""

    seconds_per_label: float = 3e-7
    """Turns each time here into a count of labels."""
    attempts_share: float = 0.5
    """Of the time so far, for each short label search between the rounds of level two."""
    attempt_seconds: tuple[float, float] = (5e-4, 0.05)
    """The least and the most of one such search."""
    sweeps_between_pauses: int = 70
    """Labels get the time of this many sweeps before the network is tightened again."""
    beam_share: float = 0.6
    """Of a search's labels, for the beam search that follows it."""
    dive_share: float = 0.25
    """Of the open labels, for each stage of a dive."""
    dive_jobs: float = 3
    dive_narrowing: int = 3
    """Its first stage is so wide that it lasts for so many jobs, and each next so much narrower."""
    labels_per_live_label: int = 35
    """A search has the work of about so many labels ahead for each that it may yet extend. If the
    time left is too short for that, it aims at a lower bound."""
    closing_share: float = 0.1
    """A search that is cut off proves nothing. So when the time left is this share of that spent,
    it goes on as a beam search, whose least dropped value is still a bound."""
    closing_width_factor: float = 2
    """Labels seldom last to the horizon, so that beam is this much wider than the time allows."""


class MemoryTuning(NamedTuple):
    """See `remembering`. Times are in mean lengths of a job."""

    from_nodes: int = 400_000
    """A smaller network is augmented."""
    longest_repeat: float = 40
    margin: float = 3
    """A job is remembered between two starts that are at most so far apart, and so far around."""
    jobs_per_width: float = 12
    """The width of the memory is so many jobs' share of the room under the upper bound."""
    core_width: float = 1.6
    """In such widths."""
    rounds: int = 3
    """Of the dual in a core."""
    least_gain: float = 0.15
    """After a pause that closes less than this share of the room, the next waits twice as long,
    unless the open labels outnumber the nodes."""


class TighteningTuning(NamedTuple):
    """See `tightening`."""

    from_nodes: int = 30_000
    least_gain: float = 0.05
    """A smaller network is solved whole, with this in place of `DualTuning.least_gain`."""
    core_share: float = 0.2
    """A core holds the arcs that have a path within at least this share of the gap."""
    rounds: int = 8
    """Of the dual in a core."""
    most_cores: int = 2
    """After one augmentation. Another is made only if the last has misled the dual."""
    first_dive_nodes: int = 60_000
    dive_ratio: float = 3.5
    """A dive is due once the network has so many times its nodes. The next has twice as many."""


class HandOverTuning(NamedTuple):
    """Ahead of SCIP, and in its tree."""

    lp_columns: int = 3000
    """The relaxation is tightened until it leaves at most this many columns."""
    lp_arcs: int = 6000
    """With at most this many arcs left, the LP is a flow on them. With three times as many, it
    takes several times as long as the flow over time."""
    most_augmented_nodes: int = 6_000_000
    """Or until its network has this many nodes."""
    node_least_gain: float = 0.2
    """In place of `DualTuning.least_gain`, at each node of SCIP's tree."""
