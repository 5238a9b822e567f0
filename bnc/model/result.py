"""What a solve reports, while it runs and when it ends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

from bnc.model.schedule import Slot
from bnc.model.units import Number

Status = Literal["optimal", "feasible", "infeasible", "unknown"]
StopReason = Literal[
    "time-limit", "gap-limit", "memory-limit", "precision-limit", "resolution", "interrupt"
]


def relative_gap(objective: Number, bound: Number) -> float:
    return (objective - bound) / (abs(objective) or 1)


class Guarantee(NamedTuple):
    """A heuristic's schedule costs at most `factor` times its bound, surely or on average."""

    factor: float
    in_expectation: bool = False


@dataclass(frozen=True, kw_only=True)
class Stats:
    """How a result came about."""

    nodes: int
    """Branch-and-cut nodes solved."""
    cuts: dict[str, int]
    """Cuts added, by the name of their separator."""
    finished_by: str
    """The last stage that ran."""
    stopped_by: StopReason | None
    """What ended the solve early, if anything did: "time-limit", "gap-limit", "memory-limit",
    "precision-limit", "resolution" or "interrupt"."""
    stage_seconds: dict[str, float]
    """The seconds in each stage that ran, by its name."""
    plugins: dict[str, dict[str, float]]
    """The "calls", "cuts" and "seconds" of each plug-in that ran, by its name."""


def stats_without_search(stage: str) -> Stats:
    return Stats(nodes=0, cuts={}, finished_by=stage, stopped_by=None, stage_seconds={}, plugins={})


@dataclass(frozen=True, kw_only=True)
class Standing:
    objective: Number | None
    """The cost of the best schedule. None if there is none."""
    bound: Number | None
    """No schedule costs less. None if the problem is infeasible."""
    seconds: float
    """Without start-up, and without compiling or loading kernels."""

    @property
    def gap(self) -> float | None:
        """(objective − bound) / |objective|."""
        if self.objective is None or self.bound is None:
            return None
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True, kw_only=True)
class Result(Standing):
    """A checked schedule, its objective value, and a bound that no schedule can beat."""

    status: Status
    """Is "optimal" only with a proof. Else it is "feasible", "infeasible" or "unknown"."""
    schedule: tuple[Slot, ...]
    """In order of time. Empty if there is none."""
    stats: Stats
    conflict: tuple[str, ...] = ()
    """If the problem is infeasible, the names of a small set of jobs that cannot all fit."""
    guarantee: Guarantee | None = None
    """If a heuristic ran alone, what is proved of it on this kind of problem."""
    note: str | None = None
    """If the memory limit prevented a proof, what did not fit. If the side constraints leave no
    schedule, which they are. If fixed starts clash, how."""


@dataclass(frozen=True, kw_only=True)
class Progress(Standing):
    """The state of a solve that is still running."""

    stage: str
    _make_schedule: Callable[[], tuple[Slot, ...]] = field(repr=False, compare=False)

    @cached_property
    def schedule(self) -> tuple[Slot, ...]:
        """The best so far. Empty if there is none."""
        return self._make_schedule()
