"""What a solve reports, while it runs and when it ends."""

from dataclasses import dataclass
from typing import Literal

from bnc.schedule import Slot

Status = Literal["optimal", "feasible"]
StopReason = Literal["time-limit", "gap-limit", "memory-limit", "precision-limit", "interrupt"]


def relative_gap(objective: int, bound: int) -> float:
    return (objective - bound) / max(abs(objective), 1)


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
    """What ended the solve early, if anything did."""
    stage_seconds: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked schedule, its objective value, and a bound that no schedule can beat."""

    status: Status
    objective: int
    bound: int
    seconds: float
    schedule: tuple[Slot, ...]
    stats: Stats

    @property
    def gap(self) -> float:
        """(objective − bound) / objective."""
        return relative_gap(self.objective, self.bound)


@dataclass(frozen=True, kw_only=True)
class Progress:
    """The state of a solve that is still running."""

    stage: str
    objective: int
    bound: int
    seconds: float

    @property
    def gap(self) -> float:
        """(objective − bound) / objective."""
        return relative_gap(self.objective, self.bound)
