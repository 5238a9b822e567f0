"""What the dual solver must do differently on the two networks, and for each kind of problem."""

from typing import Protocol, TypeVar

from bnc.algorithms.lagrangian.arcs.network import ArcTimeIndexedNetwork
from bnc.algorithms.lagrangian.arcs.tuning import ArcTuning
from bnc.algorithms.lagrangian.arcs.two_ends import TwoEnds
from bnc.algorithms.lagrangian.dual.driver import Stepper
from bnc.algorithms.lagrangian.dual.r_algorithm import FIRST_STEP
from bnc.algorithms.lagrangian.network.partial_order import PartialOrder
from bnc.algorithms.lagrangian.ssdp.tuning import DualTuning
from bnc.algorithms.lagrangian.time_indexed.narrow_steps import NarrowSteps
from bnc.algorithms.lagrangian.time_indexed.network import TimeIndexedNetwork
from bnc.engine.run import Run
from bnc.support.arrays import Ints

# A second thread is started once for many steps, in which it saves about so many sweeps.
SWEEPS_PER_START = 10


class Paths(Protocol):
    @property
    def work(self) -> int:
        """About the nanoseconds of a sweep."""

    def sweep(self, multipliers: Ints) -> int:
        """The value of the best path."""


Network = TypeVar("Network", bound=Paths)


class Level(Protocol[Network]):
    first_step: float
    """The share of the way to the target that the r-algorithm's first step goes."""
    is_rough: bool
    """Whether the multipliers that it begins with are far from the best."""
    gain_share: float
    """Of the usual least gain, what a round must reach."""

    def stepper(self, network: Network, spent: float) -> Stepper:
        """The fastest way to take a round of steps, once the duals have `spent` so many seconds."""

    def pruned(self, network: Network, multipliers: Ints, threshold: int) -> Network:
        """With only the paths worth at most `threshold`. It may spoil `network`."""


class LevelOne:
    first_step = FIRST_STEP

    def __init__(self, run: Run, order: PartialOrder) -> None:
        windows, self._order = run.windows, order
        # The preemptive duals are a good start, but know nothing of deadlines or precedence.
        is_constrained = bool({"deadlines", "precedence"} & windows.features)
        self.is_rough = is_constrained or not windows.is_linear
        self.gain_share = gain_shares(run)[0]

    def stepper(self, network: TimeIndexedNetwork, spent: float) -> Stepper:
        return network.take_steps if network.prices.size else NarrowSteps(network).take_steps

    def pruned(
        self, network: TimeIndexedNetwork, multipliers: Ints, threshold: int
    ) -> TimeIndexedNetwork:
        if len(self._order.arcs):
            network = network.within_windows(self._order)
        return network.pruned(multipliers, threshold)


class LevelTwo:
    first_step, is_rough = 0.4, False

    def __init__(self, run: Run, order: PartialOrder) -> None:
        self._run, self._order, self.gain_share = run, order, gain_shares(run)[1]
        self.tuning = run.tuning[ArcTuning]
        self.is_volatile = "arbitrary-costs" in run.features
        """Whether an augmentation moves the best multipliers far, as it does in wide windows."""

    def stepper(self, network: ArcTimeIndexedNetwork, spent: float) -> Stepper:
        team = self._run.team.for_work(SWEEPS_PER_START * network.work)
        is_shared = team.size > 1 and spent >= self._run.tuning[DualTuning].two_ends_from_seconds
        return TwoEnds(network, team).take_steps if is_shared else network.take_steps

    def pruned(
        self, network: ArcTimeIndexedNetwork, multipliers: Ints, threshold: int
    ) -> ArcTimeIndexedNetwork:
        if len(self._order.arcs):
            network = network.within_windows(self._order)
        return network.pruned(multipliers, threshold, self._run.team, self.tuning)


def gain_shares(run: Run) -> tuple[float, float]:
    has_breaks = run.windows.wall_clock is not None
    return run.tuning[DualTuning].calendar_gain_shares if has_breaks else (1, 1)
