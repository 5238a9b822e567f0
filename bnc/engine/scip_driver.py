"""Running SCIP so that limits hold and the exceptions of callbacks survive.

SCIP can spend minutes in one LP without looking at a limit. So it runs in a thread of its own,
which is left to finish and clean up by itself if it does not stop when asked.
"""

import ctypes
import threading
from collections.abc import Callable
from contextvars import copy_context
from functools import cache
from typing import Any, NamedTuple

import pyscipopt
from pyscipopt import SCIP_RESULT

from bnc.engine.run import Run, StoppedError

POLL_SECONDS = 0.05
GRACE_SECONDS = 0.3
SCIP_OKAY = 1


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
                    return {"result": callback()}
                except BaseException as error:
                    self._error, self._is_stopping = error, True
                    interrupt(self._scip)
            return {"result": on_stop}

    def optimize(self, collect: Callable[[], None] | None = None) -> Ending:
        """Solve, `collect` an optimum, and free the model. A limit raises StoppedError."""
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
        finally:
            self._stop()
            worker.join(GRACE_SECONDS)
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
        call_unwrapped(scip, "SCIPinterruptLP", ctypes.c_uint(1))


def call_unwrapped(scip: Any, name: str, *arguments: object) -> bool:
    """Call a function of SCIP that PySCIPOpt does not wrap. False if the platform hides it."""
    if (function := _exported(name)) is None:
        return False
    unwrap = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    pointer = unwrap(("PyCapsule_GetPointer", ctypes.pythonapi))(scip.to_ptr(False), b"scip")
    return bool(function(ctypes.c_void_p(pointer), *arguments) == SCIP_OKAY)


@cache
def _exported(name: str) -> Any:
    return getattr(ctypes.CDLL(pyscipopt.scip.__file__), name, None)
