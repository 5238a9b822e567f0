"""What a solve is told, beside its problem."""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from bnc.engine.options import Plan
from bnc.engine.tuning import DEFAULT_TUNING, Tuning
from bnc.model.problem import Moment
from bnc.model.result import Progress
from bnc.model.schedule import Slot
from bnc.plugins.protocols import Separator
from bnc.support.memory import DEFAULT_LIMIT


class Options(NamedTuple):
    """The arguments of `bnc.solve`, checked and with their plug-ins loaded."""

    plan: Plan
    constraints: Sequence[Separator] = ()
    horizon: Moment | None = None
    time_limit: float | None = None
    memory_limit: float = DEFAULT_LIMIT
    gap: float = 0.0
    seed: int = 0
    threads: int | None = None
    initial: Iterable[Slot] | None = None
    debug_solution: Iterable[Slot] | None = None
    on_progress: Callable[[Progress], None] | None = None
    tuning: Tuning = DEFAULT_TUNING
