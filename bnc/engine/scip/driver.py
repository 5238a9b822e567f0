"""Running SCIP so that limits hold and the exceptions of callbacks survive.

SCIP can spend minutes in one LP without looking at a limit. So it runs in a thread of its own,
while the solve's thread watches the limits and interrupts the LP. Where the function for that
cannot be found, each LP is given the time that is left, and the solve waits for it.
"""

import ctypes
import threading
from collections.abc import Callable
from contextvars import copy_context
from typing import Any, NamedTuple

import pyscipopt
from pyscipopt import SCIP_RESULT

from bnc.engine.limits import StoppedError
from bnc.engine.run import Run
from bnc.engine.scip.library import call_unwrapped, exported

POLL_SECONDS = 0.05
# SCIP is deaf while it sets up a huge model. After this long, it is left to stop by itself.
GRACE_SECONDS = 0.3
# The highest time limit that SCIP takes.
MOST_SECONDS = 1e20
INTERRUPT_LP = "SCIPinterruptLP"


class Ending(NamedTuple):
    status: str
    nodes: int


class ScipDriver:
    def __init__(self, scip: Any, run: Run) -> None:
        self._scip, self._run = scip, run
        # Held by a callback while it uses the run, and by whoever frees or interrupts SCIP.
        self._lock = threading.Lock()
        self._done = threading.Event()
        self._is_stopping = False
        self._can_interrupt_lp = exported(INTERRUPT_LP) is not None
        self._error: BaseException | None = None
        self._ending = Ending("unknown", nodes=0)

    def guarded(
        self, callback: Callable[[], int], on_stop: int = SCIP_RESULT.DIDNOTRUN
    ) -> dict[str, int]:
        """A callback's result. SCIP would swallow an exception, so it is kept for later."""
        with self._lock:
            if not self._is_stopping:
                try:
                    self._run.check_limits()
                    result = callback()
                    self._pass_on_time_limit()
                    return {"result": result}
                except BaseException as error:
                    self._error, self._is_stopping = error, True
                    interrupt(self._scip)
            return {"result": on_stop}

    def optimize(self, collect: Callable[[], None] | None = None) -> Ending:
        """Solve, `collect` an optimum, and free the model. A limit raises StoppedError."""
        self._pass_on_time_limit()
        # In this context, so that what its callbacks compile stops the run's clock.
        worker = threading.Thread(
            target=copy_context().run, args=[self._work, collect], name="scip", daemon=True
        )
        try:
            worker.start()
        except RuntimeError:
            raise MemoryError("no room for the stack of SCIP's thread") from None
        try:
            while not self._done.wait(POLL_SECONDS):
                self._run.check_limits()
        except StoppedError:
            self._stop()
            # On Windows, a second Ctrl-C could not interrupt a wait without a timeout.
            while not (self._can_interrupt_lp or self._done.wait(POLL_SECONDS)):
                pass
            raise
        finally:
            self._stop()
            if self._done.wait(GRACE_SECONDS):
                worker.join()
        if self._error is not None:
            raise self._error
        if self._ending.status not in ("optimal", "infeasible", "nodelimit"):
            raise StoppedError(self._run.stop_reason() or "memory-limit")
        return self._ending

    def _work(self, collect: Callable[[], None] | None) -> None:
        scip = self._scip
        try:
            scip.optimizeNogil()
            self._ending = Ending(scip.getStatus(), scip.getNTotalNodes())
            if collect is not None and self._ending.status == "optimal":
                collect()
        except BaseException as error:
            self._error = self._error or error
        finally:
            with self._lock:
                self._done.set()
            scip.free()

    def _pass_on_time_limit(self) -> None:
        """Again after each callback, because SCIP's clock runs on while a kernel is compiled."""
        if not self._can_interrupt_lp:
            # A little later, so that the run knows why SCIP has stopped.
            limit = self._scip.getSolvingTime() + max(self._run.seconds_to_stop, 0) + POLL_SECONDS
            self._scip.setParam("limits/time", min(limit, MOST_SECONDS))

    def _stop(self) -> None:
        with self._lock:
            self._is_stopping = True
            if not self._done.is_set():
                interrupt(self._scip)


def interrupt(scip: Any) -> None:
    """Stop SCIP in whatever stage it is."""
    # It forgets an interrupt that comes before the solve, and rejects one while it sets that up.
    scip.setParam("limits/time", 0)
    if scip.getStage() == pyscipopt.SCIP_STAGE.SOLVING:
        scip.interruptSolve()
        call_unwrapped(scip, INTERRUPT_LP, ctypes.c_uint(1))
