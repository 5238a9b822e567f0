"""Observing how kernels are loaded and compiled, without importing Numba for it."""

import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

# Importing Numba or a module of kernels, or a kernel's first call. It is start-up, not solving.
LOADING = "bnc:loading"
# Numba's own, which also tell of a plug-in's use of it.
LOCKED, COMPILING, PASS = "numba:compiler_lock", "numba:compile", "numba:run_pass"

Callback = Callable[[], None]
_observers: ContextVar[tuple[tuple[str, Callback, Callback], ...]] = ContextVar(
    "observers", default=()
)
_events_relayed: set[str] = set()
_registering = threading.Lock()


@contextmanager
def observe(event: str, started: Callback, ended: Callback) -> Iterator[None]:
    """Report the start and the end of each `event` in this context. Events can nest.

    A thread has a context of its own, unless it runs in a copy of this one.
    """
    # Not just Numba: to import a part while another thread imports the whole can deadlock.
    if "numba.core.event" in sys.modules:
        relay_numbas_events()
    token = _observers.set((*_observers.get(), (event, started, ended)))
    try:
        yield
    finally:
        _observers.reset(token)


@contextmanager
def happening(event: str) -> Iterator[None]:
    _tell(event, has_ended=False)
    try:
        yield
    finally:
        _tell(event, has_ended=True)


def _tell(event: str, has_ended: bool) -> None:
    for kind, started, ended in _observers.get():
        if kind == event:
            (ended if has_ended else started)()


def relay_numbas_events() -> None:
    """Numba tells a listener of all threads' events. So there is one, which asks the context."""
    if (events := {LOCKED, COMPILING, PASS}) <= _events_relayed:
        return
    try:
        from numba.core.event import Listener, register
    except ImportError:
        return

    class Relay(Listener):
        def on_start(self, event: Any) -> None:
            _tell(event.kind, has_ended=False)

        def on_end(self, event: Any) -> None:
            _tell(event.kind, has_ended=True)

    with _registering:
        for event in events - _events_relayed:
            # Numba refuses an event that it does not know.
            with suppress(ValueError):
                register(event, Relay())
            _events_relayed.add(event)
