"""The state that the stages of one solve share: best schedule, bound, clock and limits."""

import math
import random
import signal
import threading
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

import numpy as np

from bnc import compilation
from bnc.objectives import best_starts, total_cost
from bnc.problem import Ints, Problem
from bnc.result import Progress, Result, Stats, StopReason, relative_gap
from bnc.schedule import Slot, check


class StoppedError(Exception):
    """A limit ends the solve early."""

    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Stopwatch:
    """Counts seconds from its creation, except while paused. Pauses can nest."""

    def __init__(self) -> None:
        self._origin = time.perf_counter()
        self._pauses = 0
        self._frozen = 0.0

    def seconds(self) -> float:
        return self._frozen if self._pauses else time.perf_counter() - self._origin

    def without_compilation(self) -> AbstractContextManager[None]:
        """Pause while Numba compiles a kernel or loads one from its cache."""
        return compilation.observe("numba:compiler_lock", self.pause, self.resume)

    def pause(self) -> None:
        self._frozen = self.seconds()
        self._pauses += 1

    def resume(self) -> None:
        self._origin = time.perf_counter() - self._frozen
        self._pauses -= 1


class Run:
    """Stages offer their schedules and bounds here, and ask whether to go on."""

    def __init__(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        gap: float = 0.0,
        seed: int = 0,
        on_progress: Callable[[Progress], None] | None = None,
        interrupted: threading.Event | None = None,
    ) -> None:
        self.problem, self.seed = problem, seed
        self.clock = Stopwatch()
        self.interrupted = threading.Event() if interrupted is None else interrupted
        self.nodes = 0
        self.cuts: Counter[str] = Counter()
        self.stage = "start"
        # Release order stands in until a schedule is offered, so there is always an answer.
        self.starts = best_starts(problem, np.argsort(problem.r, kind="stable"))
        self.objective = total_cost(problem, self.starts)
        self.has_offer = False
        self.bound = total_cost(problem, problem.r)
        self._time_limit = math.inf if time_limit is None else time_limit
        self._gap_limit = gap
        self._on_progress = on_progress
        self._seeds = random.Random(int(seed))
        self._stage_began = 0.0
        self._stage_seconds: defaultdict[str, float] = defaultdict(float)

    @property
    def order(self) -> Ints:
        return np.argsort(self.starts, kind="stable")

    @property
    def proved(self) -> bool:
        return self.bound >= self.objective

    @property
    def seconds_left(self) -> float:
        return self._time_limit - self.clock.seconds()

    def next_seed(self) -> int:
        return self._seeds.getrandbits(31)

    def enter(self, stage: str) -> None:
        self._book_stage()
        self.stage = stage
        self.report()

    def offer(self, order: Ints) -> int:
        """Time the jobs in `order`, keep the schedule if it is the best, and return its cost."""
        starts = best_starts(self.problem, order)
        cost = total_cost(self.problem, starts)
        if cost < self.bound:
            raise RuntimeError(f"a schedule costs {cost}, which contradicts the bound {self.bound}")
        if cost < self.objective or not self.has_offer:
            self.starts, self.objective, self.has_offer = starts, cost, True
            self.report()
        return cost

    def raise_bound(self, bound: int) -> None:
        """Take a bound on the optimum that holds unless the best schedule is already optimal."""
        if min(bound, self.objective) > self.bound:
            self.bound = min(bound, self.objective)
            self.report()

    def stop_reason(self) -> StopReason | None:
        if self.interrupted.is_set():
            return "interrupt"
        if self.seconds_left <= 0:
            return "time-limit"
        if 0 < relative_gap(self.objective, self.bound) <= self._gap_limit:
            return "gap-limit"
        return None

    def check_limits(self) -> None:
        if reason := self.stop_reason():
            raise StoppedError(reason)

    def report(self, stage: str | None = None) -> None:
        if self._on_progress is not None:
            self._on_progress(
                Progress(
                    stage=stage or self.stage,
                    objective=self.objective,
                    bound=self.bound,
                    seconds=self.clock.seconds(),
                )
            )

    def result(self, stopped_by: StopReason | None) -> Result:
        starts, ends = self.starts.tolist(), (self.starts + self.problem.p).tolist()
        slots = map(Slot, self.problem.names, starts, ends)
        schedule = tuple(sorted(slots, key=lambda slot: (slot.start, slot.end)))
        if (value := check(self.problem, schedule)) != self.objective:
            raise RuntimeError(f"the schedule costs {value}, not {self.objective}")
        if self.interrupted.is_set():
            stopped_by = "interrupt"
        elif self.proved:
            stopped_by = None
        self._book_stage()
        return Result(
            status="optimal" if self.proved else "feasible",
            objective=self.objective,
            bound=self.bound,
            seconds=self.clock.seconds(),
            schedule=schedule,
            stats=Stats(
                nodes=self.nodes,
                cuts=dict(self.cuts),
                finished_by=self.stage,
                stopped_by=stopped_by,
                stage_seconds=dict(self._stage_seconds),
            ),
        )

    def _book_stage(self) -> None:
        now = self.clock.seconds()
        self._stage_seconds[self.stage] += now - self._stage_began
        self._stage_began = now


@contextmanager
def catching_ctrl_c() -> Iterator[threading.Event]:
    """Turn Ctrl-C into an event, so that a solve stops only where its state is sound.

    A second Ctrl-C raises KeyboardInterrupt. A handler that the program installed is left alone.
    """
    pressed = threading.Event()

    def handle(*_: object) -> None:
        if pressed.is_set():
            raise KeyboardInterrupt
        pressed.set()

    is_ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if is_ours:
        signal.signal(signal.SIGINT, handle)
    try:
        yield pressed
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
