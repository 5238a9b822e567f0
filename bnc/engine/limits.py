"""How long a solve may take, and what stops it."""

import math
import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from bnc.model.result import StopReason
from bnc.support.clock import Stopwatch

# Past its time limit, a solve may spend this long on its first schedules and bounds.
GRACE_SECONDS = 0.2


class StoppedError(BaseException):
    """A limit ends the solve early. Like Ctrl-C, it passes through Numba's and plug-ins' code."""

    def __init__(self, reason: StopReason) -> None:
        self.reason = reason


class Limits:
    """The clock of a run, its time limit, and Ctrl-C.

    Attributes:
        patience: Without a time limit, the estimated seconds that the stages may plan for.
        wall: Unlike `clock`, it goes on while kernels load, for a planner waits through that too.
    """

    def __init__(self, time_limit: float | None, interrupted: threading.Event | None) -> None:
        self.clock, self.wall = Stopwatch(), Stopwatch()
        self.interrupted = threading.Event() if interrupted is None else interrupted
        self._time_limit = math.inf if time_limit is None else time_limit
        self.patience, self._backstop = math.inf, math.inf

    def end_within(self, estimated_seconds: float, clock_seconds: float) -> None:
        """In place of a time limit. The clock only steps in if the estimates do not end the run."""
        self.patience, self._backstop = estimated_seconds, clock_seconds

    def within(self, share: float) -> AbstractContextManager[None]:
        """Meanwhile, only this share is left of each limit, also for the runs that begin."""
        left = self.seconds_to_stop
        return self.leaving((1 - share) * max(left, 0) if math.isfinite(left) else 0, share)

    @contextmanager
    def leaving(self, seconds: float, share_of_patience: float = 1) -> Iterator[None]:
        """Meanwhile, the clock stops the run so much sooner."""
        whole = self._time_limit, self.patience, self._backstop
        self._time_limit -= seconds
        self.end_within(share_of_patience * self.patience, self._backstop - seconds)
        try:
            yield
        finally:
            self._time_limit, self.patience, self._backstop = whole

    @property
    def seconds_left(self) -> float:
        """Of the time limit, so infinite without one."""
        return self._time_limit - self.clock.seconds()

    @property
    def seconds_to_plan_for(self) -> float:
        """Without a time limit, this does not depend on the clock."""
        return min(self.seconds_left, self.patience)

    @property
    def seconds_to_stop(self) -> float:
        return min(self.seconds_left, self._backstop - self.wall.seconds())

    def stop_reason(self) -> StopReason | None:
        if self.interrupted.is_set():
            return "interrupt"
        return "time-limit" if self.seconds_to_stop <= 0 else None

    def check_interrupt(self) -> None:
        if self.interrupted.is_set():
            raise StoppedError("interrupt")

    def check_limits(self) -> None:
        if reason := self.stop_reason():
            raise StoppedError(reason)

    def check_overrun(self) -> None:
        """For brief work that even the shortest limit allows, unless the problem is huge."""
        self.check_interrupt()
        if self.seconds_to_stop < -GRACE_SECONDS:
            self.check_limits()

    def _keep_within(self, outer: "Limits", until: float) -> None:
        """Go by the other's clocks, and stop when it must, or at this time."""
        self.clock, self.wall, self.interrupted = outer.clock, outer.wall, outer.interrupted
        self._time_limit = min(outer._time_limit, until)
        self.end_within(outer.patience, outer._backstop)

    def _stop_only_when_told(self) -> None:
        self.interrupted = threading.Event()
        self._time_limit = self._backstop = math.inf
